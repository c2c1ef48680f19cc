/* The Poisson process whose log intensity is linear in some terms, by maximum likelihood. The rows
 * of the design are the cells of a grid. */
#pragma once

#include "cox/model.h"
#include "latent/design.h"
#include "network/grid.h"

/* The caller provides the arrays. */
typedef struct LogLinear {
    double *coefficients, *covariance;
    double *intensity; /* at the sites */
    double loglik;     /* the sum of log rho over the events, less the integral of rho */
} LogLinear;

/* `totals` holds the sum of each term over the events, of which there is at least one. If the
 * maximum lies at infinity, as for a category with no event, it stops far out along the way. */
Status loglinear_fit(Context *cx, const Basis *basis, const double *totals, LogLinear *out);

/* What clustering adds to the variance of the score: the double integral of
 * z(u) z(v)' rho(u) rho(v) (g(d(u, v)) - 1), for pairs within `radius`. */
Status loglinear_excess(Context *cx, const Grid *grid, Design design, const LogLinear *fit,
                        const Metric *metric, const Model *model, double radius, double *excess);
