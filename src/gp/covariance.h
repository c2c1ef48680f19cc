/* A covariance: a family, with values for its parameters. Every isotropic family is a mixture of
 * exponentials, r(t) = E exp(-S t), which is what makes it valid on networks. */
#pragma once

#include "gp/family.h"
#include "network/metric.h"

typedef struct Covariance {
    const Family *family;
    MetricKind metric;
    bool stationary; /* a field that is not isotropic is scaled to have the variance sigma2 */
    double sigma2;
    double p[MAX_FAMILY_PARAMETERS]; /* in the family's order, and within its valid ranges */
} Covariance;

static inline bool covariance_equals(const Covariance *a, const Covariance *b)
{
    bool equal = a->family == b->family && a->metric == b->metric && a->sigma2 == b->sigma2 &&
                 a->stationary == b->stationary;
    for (int k = 0; equal && k < a->family->nparameters; k++)
        equal = a->p[k] == b->p[k];
    return equal;
}

/* Replaces each distance, which may be infinite, by r(t). */
static inline void covariance_correlate(const Covariance *c, double *t, size_t n)
{
    c->family->correlate(c->p, t, n);
}

static inline bool covariance_is_markov(const Covariance *c, const Network *net)
{
    return c->family->markov == MARKOV_EVERYWHERE ||
           (c->family->markov == MARKOV_ON_FORESTS && net->is_forest);
}

/* For a Markov field: a precision matrix, whose first nodes are the places. It borrows the pieces.
 */
Status covariance_lay_out(Context *cx, Arena *arena, const Family *family, Index nplaces,
                          const Link *pieces, Index npieces, SparseMatrix *q);

/* Sets its numbers, for the field as it is before any scaling. */
static inline Status covariance_precision(Context *cx, const Covariance *c, SparseMatrix *q)
{
    return c->family->precision(cx, c->p, c->sigma2, q);
}

/* Replaces the variances of that field by those of c's, and writes what each node is scaled by. */
void covariance_standardize(const Covariance *c, double *variance, double *scale, Index n);

/* For a mixture: NULL if S can be drawn, and otherwise the parameters that prevent it, in words. */
static inline const char *covariance_unmixable(const Covariance *c)
{
    return c->family->unmixable ? c->family->unmixable(c->p) : NULL;
}

/* Refuses the geodesic metric on a network where it need not give a covariance. */
Status covariance_check(Context *cx, const Covariance *c, const Network *net);

/* The lower triangle, by columns, of the covariance matrix of the sites. */
Status covariance_matrix(Context *cx, const Covariance *c, Network *net, Places sites, double *out);
