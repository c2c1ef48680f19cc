/* A network as chains: streets that run through their bends, from a junction or a dead end to the
 * next, or round a ring. Their order and direction follow from coordinates, not from numbering. */
#pragma once

#include "network/network.h"

typedef struct Step {
    Index segment;
    bool backwards;
    double start; /* the distance along the chain at which it begins */
} Step;

typedef struct Chain {
    Index from, to; /* vertices, which are the same in a loop */
    Step *steps;
    Index nsteps;
    double length;
} Chain;

typedef struct Chains {
    Chain *at;
    Index n;
} Chains;

/* If `section` is not NULL it has a number for each segment, and a chain also ends where that
 * changes. */
Status chains_build(Context *cx, Arena *arena, const Network *net, const Index *section,
                    Chains *out);

/* The place at a distance along a chain. At a vertex, it is on the earlier segment. */
Place chain_place(const Network *net, const Chain *chain, double distance);
