/* A third-order statistic, after Moller, Syversveen and Waagepetersen's for the plane:
 *     z(r) = 1 / (|L| r^2) * sum over events u, and v != v' within r of u, of
 *            w(u, d(u, v)) w(u, d(u, v')) / (rho(u) rho(v) rho(v') g(u, v) g(u, v') g(v, v')).
 * In an LGCP the denominator is the third-order product density. Each w then turns an integral over
 * the ball into one over (0, r), so the mean of z is 1. */
#pragma once

#include "cox/model.h"
#include "summary/pairs.h"

/* The events have an intensity, and r ascends. z(0) is NaN. */
Status triples_compute(Context *cx, const Metric *metric, const Model *model, const Events *events,
                       const double *r, size_t nr, double *z);
