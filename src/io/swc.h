/* Neuron morphologies in SWC: a line for each node, with its id, type, x, y, z, radius and parent.
 */
#pragma once

#include "io/text.h"
#include "network/network.h"

/* The nodes are in the order of their ids, whatever the order of the file. Each but a root gives
 * the segment from its parent to itself. */
typedef struct Neuron {
    Drawing drawing;
    double *id; /* by node, as are the rest */
    double *type, *radius;
    double *order; /* 0 in the soma, 1 on a stem, and one more after each branching */
} Neuron;

Status swc_parse(Context *cx, Arena *arena, const Text *text, Neuron *out);
