/* Dense symmetric matrices, stored by columns, of which only the lower triangle is read. */
#pragma once

#include "base/arena.h"

/* Overwrites the lower triangle with L, where L L' = A, or returns STATUS_INDEFINITE.
 * Interruptible and parallel, with the same bits at any thread count. */
Status dense_cholesky(Context *cx, double *a, Index n);

/* The next two are parallel too, and write nothing above the blocks on the diagonal. */

/* The inverse of the lower triangular L. */
Status dense_invert_triangle(Context *cx, const double *l, Index n, double *inverse);

/* The lower triangle of X' X, for a lower triangular X from the function above. */
Status dense_square_triangle(Context *cx, const double *x, Index n, double *square);

/* Overwrites A with its eigenvectors, one to a column, by ascending eigenvalue. */
Status dense_eigen(Context *cx, double *a, Index n, double *values);

/* Replaces a small matrix, of which the upper triangle is read, by all of its inverse. False if it
 * is not positive definite. */
bool dense_invert_small(double *a, int n);
