/* Neuron morphologies in SWC: a line for each node, with its id, type, x, y, z, radius and parent.
 */
#pragma once

#include "io/neuron.h"
#include "io/text.h"

Status swc_parse(Context *cx, Arena *arena, const Text *text, Neuron *out);
