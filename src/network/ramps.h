/* The geometric weight w(u, t) = 1 / (sum of 1 / |slope| over the places at distance t from u),
 * which is the reciprocal of the rate at which the ball around u gains length.
 *
 * A ball is cut into ramps, on each of which the distance rises from `low` to `high` with
 *     slope^2 = steepness - bend (t - low).
 * Geodesic ramps have slope 1. At a vertex or a turning point w is the limit from below. */
#pragma once

#include "network/metric.h"

typedef struct Ramps {
    const Ball *ball;
    double *low, *high, *steepness, *bend;
    Index n;
    double reach; /* how far the ball's component extends from the centre, up to the radius */

    double *shells;
    Index *buckets;
    Keyed *steps;
} Ramps;

Status ramps_open(Context *cx, Arena *arena, const Ball *ball, Ramps *out);

/* Cuts up the ball as it is now, after ball_list. */
void ramps_trace(Ramps *ramps);

/* The length of the ball of radius t. */
double ramps_length(const Ramps *ramps, double t);

/* The exact w at n distances within the ball. Linear in n + ramps if geodesic; otherwise in
 * their product. */
void ramps_weigh(Ramps *ramps, const double *t, Index n, double *weight);

/* In place of w, the thickness of the thin shell that holds t over the shell's exact length. That
 * is the harmonic mean of w over the shell, so K stays unbiased. Linear in n + ramps.
 * Uses up the ramps: trace them again before weighing more. */
void ramps_weigh_by_shells(Ramps *ramps, const double *t, Index n, double *weight);
