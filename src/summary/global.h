/* Global reweighting, after Shaw, Moller and Waagepetersen's for the plane. A pair at distance t is
 * divided not by its own rho(u) rho(v), but by the mean of that over all pairs of places at
 * distance t: gamma(t) = 1 / |L| * integral over u of the sum, over v at distance t, of rho(u)
 * rho(v) w(u, t) / |slope|. The weighted pairs at t have the mean g(t) |L| gamma(t), so K stays
 * unbiased. And no single event in a quiet street can dominate it, however small the intensity is
 * there. */
#pragma once

#include "summary/pairs.h"

typedef struct GlobalSpec {
    Events centres; /* evenly spread, with the intensity of the first type */
    Events sites;   /* of a fine grid, with that of the second */
    const double *cell;
} GlobalSpec;

/* Tabulates gamma up to `radius`. */
Status global_tabulate(Context *cx, const Metric *metric, const GlobalSpec *spec, double radius,
                       MeanProduct *out);
