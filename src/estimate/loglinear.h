/* The Poisson process whose log intensity is linear in some terms, by maximum likelihood. */
#pragma once

#include "cox/model.h"
#include "network/grid.h"

enum { MAX_TERMS = 200 };

typedef struct Design {
    const Grid *grid;    /* over whose cells the intensity is integrated */
    const double *terms; /* each one's values at the sites, a term after a term; the first is 1 */
    int nterms;
} Design;

/* The terms made orthonormal over the network, in which Newton's method meets no bad scaling. */
typedef struct Basis {
    Design design;
    double *vectors; /* laid out as the terms are */
    double *factor; /* upper triangular, by columns: term j = sum over k of factor[j][k] vector k */
    int dependent;  /* the first term that the earlier ones span, or NONE; the basis ends there */
} Basis;

Status basis_build(Context *cx, Arena *arena, Design design, Basis *out);

/* Replaces a coefficient for each of the first n vectors by one for each term. */
void basis_to_terms(const Basis *basis, int n, double *coefficients);

/* The same for their covariance matrix. */
void basis_covariance_to_terms(const Basis *basis, double *covariance);

/* out = the sum of coefficients[k] times vector k, at each site. */
void basis_combine(const Basis *basis, const double *coefficients, double *out);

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
Status loglinear_excess(Context *cx, Design design, const double *intensity, const Metric *metric,
                        const Model *model, double radius, double *excess);
