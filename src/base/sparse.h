/* A sparse symmetric positive definite matrix, with a number for each node and one for each link.
 * Its form says what those numbers are, and how the matrix is factored. */
#pragma once

#include "base/circuit.h"

typedef struct SparseForm SparseForm;

typedef struct SparseMatrix {
    const SparseForm *form;
    Index n, nlinks;
    const Link *links; /* each joins two different nodes; those that repeat add up */
    double *by_link;
    double *by_node;    /* in any form, what is added here is added to the diagonal */
    const void *layout; /* for whoever sets the numbers */
} SparseMatrix;

/* All vectors are by node, and `spare` has room for n. */
struct SparseForm {
    /* Lays out a factor, in the arena, for all matrices with these links. */
    Status (*analyse)(Context *cx, Arena *arena, const SparseMatrix *a, void **factor);
    Status (*factorize)(Context *cx, void *factor, const SparseMatrix *a);
    double (*log_determinant)(const void *factor);
    /* x := A^-1 x */
    void (*solve)(const void *factor, double *x, double *spare);
    /* Writes a draw with covariance A^-1, and uses up the n standard normals. */
    void (*colour)(const void *factor, double *normals, double *draw);
    /* A^-1 on the diagonal and, unless `across` is NULL, across each link. */
    Status (*invert)(Context *cx, const void *factor, double *diagonal, double *across);
    /* The derivative of trace(A M) in a link's number, from M at its two ends and across it. In a
     * node's number it is M there. */
    double (*link_trace)(double at_from, double at_to, double across);
    /* As circuit_sum_of_cubes. */
    Status (*sum_of_cubes)(Context *cx, const void *factor, const double *weight, double *sum);
    /* The transpose of `colour`. */
    void (*colour_transposed)(const void *factor, const double *x, double *out);
};

/* A Laplacian plus a diagonal: the conductances and the leaks of base/circuit.h. */
extern const SparseForm SPARSE_CIRCUIT;

/* Any other: the entries off and on the diagonal. Factored by CHOLMOD's supernodal Cholesky. */
extern const SparseForm SPARSE_SUPERNODAL;

/* A matrix on these links, whose numbers are not yet set. */
Status sparse_new(Context *cx, Arena *arena, const SparseForm *form, Index n, const Link *links,
                  Index nlinks, SparseMatrix *out);
