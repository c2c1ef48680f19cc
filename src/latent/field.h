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
    Status (*sum_of_cubes)(Context *cx, LatentField *field, const double *weight, double *sum);
    Status (*ready_to_colour)(Context *cx, LatentField *field);
    void (*colour)(const LatentField *field, double *normals, double *draw);
    void (*colour_transposed)(const LatentField *field, double *x, double *out);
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

/* No field at all: one node, where Y is 0. */
Status field_absent(Context *cx, Arena *arena, LatentField *out);

/* For a sparse field that is not made stationary, with the `variance` S that field_variance last
 * gave, and a mean m. Moving the prior to each of n covariances close by changes E log N(Y; 0,
 * Q^-1) under N(m, S) by this much, to first order. */
Status field_prior_changes(Context *cx, const LatentField *field, const double *mean,
                           const double *variance, const Covariance *moved, int n, double *changes);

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

/* The sum over all pairs of nodes of weight[i] weight[j] times the cube of that matrix's entry. */
static inline Status field_sum_of_cubes(Context *cx, LatentField *field, const double *weight,
                                        double *sum)
{
    return field->algebra->sum_of_cubes(cx, field, weight, sum);
}

/* Prepares for the next two, which are then safe from any thread. A sparse field always is. */
static inline Status field_ready_to_colour(Context *cx, LatentField *field)
{
    return field->algebra->ready_to_colour(cx, field);
}

/* Writes a draw with covariance (Q + W)^-1, and uses up the standard normals. */
static inline void field_colour(const LatentField *field, double *normals, double *draw)
{
    field->algebra->colour(field, normals, draw);
}

/* The transpose of that linear map. It uses up x. */
static inline void field_colour_transposed(const LatentField *field, double *x, double *out)
{
    field->algebra->colour_transposed(field, x, out);
}
