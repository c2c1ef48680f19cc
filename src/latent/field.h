/* The latent field: a Gaussian vector Y with mean 0 and precision Q, and the same once the weights
 * of the observations, a diagonal W, have been added to Q. All vectors are by node. */
#pragma once

#include "gp/covariance.h"

typedef struct LatentField LatentField;

/* How the matrices are kept. Each function does as the one below that calls it. */
typedef struct Algebra {
    const char *name;
    Status (*set_prior)(Context *cx, LatentField *field, const Covariance *c);
    Status (*condition)(Context *cx, LatentField *field, const double *weight);
    void (*solve)(LatentField *field, double *x);
    Status (*variance)(Context *cx, LatentField *field, double *variance);
} Algebra;

/* The first serves a precision of any form in base/sparse.h, and the second a covariance matrix. */
extern const Algebra ALGEBRA_SPARSE, ALGEBRA_DENSE;

struct LatentField {
    const Algebra *algebra;
    void *state; /* the algebra's own */
    Index n;
    double *prior_variance; /* the diagonal of Q^-1 */
    double log_determinant; /* of I + Q^-1 W */
};

/* Sparse where the field is Markov, unless it is isotropic and `dense` is asked for. */
const Algebra *field_algebra(const Covariance *c, const Network *net, bool dense);

/* A field of c's family, whatever its parameters, with a node for each site and perhaps others.
 * Gives the node of each site. */
Status field_on_sites(Context *cx, Arena *arena, Network *net, Places sites, const Covariance *c,
                      bool dense, LatentField *out, const Index **node);

/* A Markov field at the nodes of a graph, whose links it borrows. */
Status field_on_graph(Context *cx, Arena *arena, const Family *family, Index n, const Link *links,
                      Index nlinks, LatentField *out);

/* A field whose nodes are the sites, in order. */
Status field_dense(Context *cx, Arena *arena, Network *net, Places sites, LatentField *out);

/* Sets Q. */
static inline Status field_set_prior(Context *cx, LatentField *field, const Covariance *c)
{
    return field->algebra->set_prior(cx, field, c);
}

/* Sets W, for all that follows. */
static inline Status field_condition(Context *cx, LatentField *field, const double *weight)
{
    return field->algebra->condition(cx, field, weight);
}

/* x := (Q + W)^-1 x */
static inline void field_solve(LatentField *field, double *x)
{
    field->algebra->solve(field, x);
}

/* The diagonal of (Q + W)^-1. */
static inline Status field_variance(Context *cx, LatentField *field, double *variance)
{
    return field->algebra->variance(cx, field, variance);
}
