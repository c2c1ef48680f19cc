/* An isotropic field, by its covariance matrix C = Q^-1 and the Cholesky factor of
 * B = I + W^(1/2) C W^(1/2). C itself is never inverted, and may be singular. */
#include "latent/field.h"

#include "base/bounds.h"
#include "base/dense.h"

#include <cblas.h>
#include <string.h>

static const double LEAST_WEIGHT = 1e-9; /* the variances divide by it */

typedef struct Dense {
    Network *network;
    Places sites;
    double *covariance, *factor;
    double *root_weight, *work;
    double *inverse; /* of the factor, if it `is_inverted` */
    bool is_inverted;
} Dense;

static Status set_prior(Context *cx, LatentField *field, const Covariance *c)
{
    const Dense *d = field->state;
    vector_fill(field->prior_variance, field->n, c->sigma2);
    return covariance_matrix(cx, c, d->network, d->sites, d->covariance);
}

static Status condition(Context *cx, LatentField *field, const double *weight)
{
    Dense *d = field->state;
    const size_t n = field->n;
    d->is_inverted = false;
    for (size_t i = 0; i < n; i++)
        d->root_weight[i] = sqrt(MAX(weight[i], LEAST_WEIGHT));
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            d->factor[j * n + i] =
                d->root_weight[i] * d->covariance[j * n + i] * d->root_weight[j] + (i == j);
    TRY(dense_cholesky(cx, d->factor, field->n));
    field->log_determinant = 0;
    for (size_t i = 0; i < n; i++)
        field->log_determinant += 2 * log(d->factor[i * n + i]);
    return context_poll(cx);
}

/* Woodbury's identity: (Q + W)^-1 = C (I - W^(1/2) B^-1 W^(1/2) C). */
static void solve(LatentField *field, double *x)
{
    const Dense *d = field->state;
    const Index n = field->n;
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, d->covariance, n, x, 1, 0, d->work, 1);
    for (Index i = 0; i < n; i++)
        d->work[i] *= d->root_weight[i];
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, d->factor, n, d->work, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, d->factor, n, d->work, 1);
    for (Index i = 0; i < n; i++)
        d->work[i] = x[i] - d->root_weight[i] * d->work[i];
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, d->covariance, n, d->work, 1, 0, x, 1);
}

static Status invert_factor(Context *cx, const LatentField *field)
{
    Dense *d = field->state;
    if (!d->is_inverted)
        TRY(dense_invert_triangle(cx, d->factor, field->n, d->inverse));
    d->is_inverted = true;
    return STATUS_OK;
}

/* (Q + W)^-1 = W^(-1/2) (I - B^-1) W^(-1/2) */
static Status variance(Context *cx, LatentField *field, double *out)
{
    const Dense *d = field->state;
    const size_t n = field->n;
    TRY(invert_factor(cx, field));
    for (size_t j = 0; j < n; j++) {
        const double *column = d->inverse + j * n + j;
        out[j] =
            MAX(1 - vector_dot(column, column, n - j), 0) / (d->root_weight[j] * d->root_weight[j]);
    }
    return STATUS_OK;
}

static Status sum_of_cubes(Context *cx, LatentField *field, const double *weight, double *sum)
{
    SCOPED_ARENA(scratch);
    const Dense *d = field->state;
    const size_t n = field->n;
    double *b_inverse = NEW(&scratch, double, n *n), *scaled = d->work;
    TRY(arena_check(cx, &scratch));
    TRY(invert_factor(cx, field));
    TRY(dense_square_triangle(cx, d->inverse, field->n, b_inverse));
    for (size_t i = 0; i < n; i++)
        scaled[i] = weight[i] / pow(d->root_weight[i], 3);
    *sum = 0;
    for (size_t j = 0; j < n; j++) {
        double *column = b_inverse + j * n + j;
        const double own = pow(1 - column[0], 3) * scaled[j];
        for (size_t i = 1; i < n - j; i++)
            column[i] *= column[i] * column[i];
        *sum += scaled[j] * (own - 2 * vector_dot(column + 1, scaled + j + 1, n - j - 1));
    }
    return STATUS_OK;
}

/* Replaces the factor of B by one of (Q + W)^-1 = C - V' V, for V = L^-1 W^(1/2) C, which unlike
 * the formula above loses nothing where W is small. Solves need field_condition again. */
static Status ready_to_colour(Context *cx, LatentField *field)
{
    Dense *d = field->state;
    const size_t n = field->n;
    double *v = d->inverse;
    d->is_inverted = false;
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            v[j * n + i] = d->root_weight[i] * d->covariance[MIN(i, j) * n + MAX(i, j)];
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, field->n,
                field->n, 1, d->factor, field->n, v, field->n);
    memcpy(d->factor, d->covariance, n * n * sizeof *v);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, field->n, field->n, -1, v, field->n, 1,
                d->factor, field->n);
    return dense_cholesky(cx, d->factor, field->n);
}

static void times_factor(const LatentField *field, CBLAS_TRANSPOSE side, const double *x,
                         double *out)
{
    const Dense *d = field->state;
    memcpy(out, x, field->n * sizeof *out);
    cblas_dtrmv(CblasColMajor, CblasLower, side, CblasNonUnit, field->n, d->factor, field->n, out,
                1);
}

static void colour(const LatentField *field, double *normals, double *draw)
{
    times_factor(field, CblasNoTrans, normals, draw);
}

static void colour_transposed(const LatentField *field, double *x, double *out)
{
    times_factor(field, CblasTrans, x, out);
}

const Algebra ALGEBRA_DENSE = {"dense",         set_prior, condition,
                               solve,           variance,  sum_of_cubes,
                               ready_to_colour, colour,    colour_transposed};

Status field_dense(Context *cx, Arena *arena, Network *net, Places sites, LatentField *out)
{
    const size_t n = sites.n;
    if (n > MAX_DENSE_LATENT)
        return FAIL(cx, STATUS_LIMIT,
                    "this covariance needs dense matrices here, and %zu sites are more than their "
                    "limit of %d; use a coarser grid, or whittle_matern",
                    n, MAX_DENSE_LATENT);
    Dense *d = NEW(arena, Dense, 1);
    *out = (LatentField){&ALGEBRA_DENSE, d, sites.n, NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    *d = (Dense){net,
                 sites,
                 NEW(arena, double, n *n),
                 NEW(arena, double, n *n),
                 NEW(arena, double, n),
                 NEW(arena, double, n),
                 NEW(arena, double, n *n)};
    return arena_check(cx, arena);
}
