/* A source of random patterns, as envelopes and the bootstrap see it. Pattern number i depends on
 * the seed and on i alone. */
#pragma once

#include "base/random.h"
#include "network/network.h"

typedef struct Sample {
    Places points;
    Places others;          /* a second type of point, if the simulator has one */
    const double *residual; /* at the sites of the simulator's grid, if it has one */
    Index nsites;
} Sample;

typedef struct Simulator Simulator;
struct Simulator {
    const Network *network;
    Index batch; /* how many patterns are best drawn at once */
    void *state;
    /* Draws n <= batch patterns, numbered from first.replicate. Safe from any thread. */
    Status (*draw)(Context *cx, Arena *arena, const Simulator *simulator, Stream first, Index n,
                   Sample *out);
};

typedef struct Replication {
    const Simulator *simulator;
    uint64_t seed;
    Index count;
    /* Called from any thread with pattern number i + 1. */
    Status (*visit)(Context *cx, void *data, Index i, const Sample *sample);
    void *data;
} Replication;

/* Draws and visits the patterns on all threads. */
Status simulator_replicate(Context *cx, const Replication *replication);
