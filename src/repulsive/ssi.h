/* Simple sequential inhibition: uniform proposals, each kept if no earlier point is within a
 * distance. */
#pragma once

#include "cox/simulator.h"
#include "network/metric.h"

Status ssi_simulator(Context *cx, Arena *arena, Metric metric, double distance, Index n,
                     Simulator *out);
