/* Streams all pairs of a centre and a target within some distance, one centre's pairs at a time.
 * Every second-order statistic is a visitor that adds to a vector of sums. The pairs are never
 * stored, and the sums have the same bits at any thread count. */
#pragma once

#include "network/ramps.h"

typedef enum Weighting {
    WEIGHTS_AUTO, /* exact while that is cheap */
    WEIGHTS_EXACT,
    WEIGHTS_SHELLS, /* see network/weights.h; geodesic weights are always exact */
    WEIGHTS_NONE,
} Weighting;

typedef struct Neighbours {
    Index centre, n;
    Index *target;
    double *distance;   /* exactly 0 for coincident places */
    double *weight;     /* w(centre, distance), unless WEIGHTS_NONE */
    const Ramps *ramps; /* of the ball, likewise */
    double *scratch;    /* the visitor's own */
} Neighbours;

typedef struct Sweep {
    const char *label;
    const Metric *metric;
    Places centres, targets;
    bool same; /* centre i is target i, and not its own neighbour */
    double radius;
    Weighting weighting;
    /* Called from any thread. It may add to the sums, and write what belongs to its centre. */
    Status (*visit)(Context *cx, void *data, const Neighbours *near, double *sums);
    void *data;
    size_t nsums, nscratch;
} Sweep;

/* Overwrites sums[0 .. nsums). */
Status sweep_run(Context *cx, const Sweep *sweep, double *sums);

/* Up to `most` of the places, evenly spread through their order. */
Status places_sample(Context *cx, Arena *arena, Places places, Index most, Places *out);
