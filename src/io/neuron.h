/* A neuron's morphology, as its readers give it. */
#pragma once

#include "network/network.h"

/* The types of SWC. */
enum { NODE_SOMA = 1, NODE_AXON, NODE_DENDRITE, NODE_APICAL };

/* Each node but a root of the file gives the segment from its parent to itself. */
typedef struct Neuron {
    Drawing drawing;
    double *id, *type, *radius; /* by node; the ids ascend */
} Neuron;

static inline Status neuron_new(Context *cx, Arena *arena, Index nnodes, Neuron *out)
{
    *out = (Neuron){{NEW(arena, Point, nnodes), NEW(arena, Link, nnodes), nnodes, 0},
                    NEW(arena, double, nnodes),
                    NEW(arena, double, nnodes),
                    NEW(arena, double, nnodes)};
    return arena_check(cx, arena);
}
