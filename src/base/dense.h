/* Dense symmetric matrices, stored by columns, of which only the lower triangle is read. */
#pragma once

#include "base/arena.h"

/* Overwrites the lower triangle with L, where L L' = A, or returns STATUS_INDEFINITE.
 * Interruptible and parallel, with the same bits at any thread count. */
Status dense_cholesky(Context *cx, double *a, Index n);

/* Overwrites A with its eigenvectors, one to a column, by ascending eigenvalue. */
Status dense_eigen(Context *cx, double *a, Index n, double *values);

/* Replaces a small matrix, of which the upper triangle is read, by all of its inverse. False if it
 * is not positive definite. */
bool dense_invert_small(double *a, int n);
