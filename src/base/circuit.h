/* Sparse factorization of a circuit: nodes joined by conductances, each with a leak to the ground.
 * Its matrix, the graph Laplacian plus the diagonal of leaks, is that of the resistance metric, of
 * a step of the heat equation and of every Markov precision that we use.
 *
 * CHOLMOD orders the nodes. The numbers come from star-mesh elimination, which forms each pivot
 * as a sum of the conductances that remain (Grassmann, Taksar and Heyman's device). Cholesky forms
 * it by subtraction, and loses as many digits as the lengths of neighbouring segments differ by. */
#pragma once

#include "base/arena.h"
#include "base/vector.h"

typedef struct Link {
    Index from, to;
    double length;
} Link;

/* The matrix is P' (I - S) D (I - S)' P. Columns are numbered in elimination order. */
typedef struct Circuit {
    Index n, nlinks;
    Index *position; /* the column of each node */
    size_t *start;   /* column j is entries start[j] .. start[j + 1] */
    Index *row;      /* ascending within a column */
    double *share;   /* S: the part of column j's current that flows on to that row */
    double *pivot;   /* D */
    size_t *entry;   /* of each link */
} Circuit;

/* The column above j in the elimination tree, or NONE. A subtree is a run of columns. */
static inline Index circuit_parent(const Circuit *c, Index j)
{
    return c->start[j] < c->start[j + 1] ? c->row[c->start[j]] : NONE;
}

/* Orders the nodes and lays out the factor. Links join different nodes; lengths are not read. */
Status circuit_analyse(Context *cx, Arena *arena, Index n, const Link *links, Index nlinks,
                       Circuit *out);

/* Factors, as often as the numbers change. With no leaks (NULL), the last node of each component
 * is tied to the ground, which makes the inverse the covariance of a pinned Brownian field. */
Status circuit_factor(Context *cx, Circuit *c, const double *conductance, const double *leak);

/* Replaces x by the solution of A y = x. Both are by node; `spare` has room for n. */
void circuit_solve(const Circuit *c, double *x, double *spare);

/* The same for one or LANES right-hand sides that are stored by column: x[position[node]]. */
void circuit_solve_ordered(const Circuit *c, double *x);
void circuit_solve_lanes(const Circuit *c, double (*x)[LANES]);

/* Turns standard normals into draws with covariance A^-1, stored by column. */
void circuit_colour(const Circuit *c, double *x);
void circuit_colour_transposed(const Circuit *c, double *x); /* the transpose of that map */
void circuit_colour_lanes(const Circuit *c, double (*x)[LANES]);

/* Selected inversion (Takahashi's equations): A^-1 on the diagonal, by node, and across each
 * link. `across` may be NULL. Costs about two factorizations. */
Status circuit_invert(Context *cx, const Circuit *c, double *diagonal, double *across);

/* The same at every entry of the factor, which must be 0 beforehand, and on the diagonal by column.
 */
Status circuit_invert_entries(Context *cx, const Circuit *c, double *inverse, double *diagonal);

/* The sum over all pairs of nodes of weight[i] weight[j] (A^-1)[i][j]^3. Exact on a forest and on a
 * town; on a city it lacks the few pairs that lie across the widest cuts. */
Status circuit_sum_of_cubes(Context *cx, const Circuit *c, const double *weight, double *sum);

double circuit_log_determinant(const Circuit *c);
