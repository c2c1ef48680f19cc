/* A ball cut into ramps, on each of which the distance from the centre rises from `low` to `high`
 * with slope^2 = steepness - bend (t - low). Geodesic ramps have slope 1, or on a network of costs
 * their pace. */
#pragma once

#include "network/ball.h"

typedef struct Ramps {
    const Ball *ball;
    double *low, *high, *steepness, *bend;
    Index n;
    bool has_slopes; /* if not, all are 1, and the last two arrays are not set */
    double reach;    /* how far the ball's component extends from the centre, up to the radius */
} Ramps;

Status ramps_open(Context *cx, Arena *arena, const Ball *ball, Ramps *out);

/* Cuts up the ball as it is now. */
void ramps_trace(Ramps *ramps);

/* The length of the ball of radius t. */
double ramps_length(const Ramps *ramps, double t);

/* The length of a ramp up to where it has risen so much, given the slope at its foot. */
static inline double ramp_covered(double risen, double foot, double bend)
{
    return 2 * risen / (foot + sqrt(MAX(foot * foot - bend * risen, 0)));
}
