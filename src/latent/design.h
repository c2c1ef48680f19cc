/* The design matrix of a log-linear model. */
#pragma once

#include "base/arena.h"
#include "base/bounds.h"

typedef struct Design {
    size_t n;               /* rows */
    const double *exposure; /* of each row: what its rate is multiplied by, such as a length */
    const double *terms;    /* each one's n values, a term after a term; the first is 1 */
    int nterms;             /* at most MAX_TERMS */
} Design;

/* The terms made orthonormal by exposure, in which Newton's method meets no bad scaling. */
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

/* The precision matrix, in the basis, of coefficients for the terms that are independent with these
 * precisions. */
void basis_prior(const Basis *basis, const double *by_term, double *precision);

/* out = the sum of coefficients[k] times vector k, in each row. */
void basis_combine(const Basis *basis, const double *coefficients, double *out);
