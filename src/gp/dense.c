/* The paper's Algorithm 1: a square root of the covariance matrix times standard normals. */
#include "gp/sampler.h"

#include "base/bounds.h"
#include "base/dense.h"

#include <cblas.h>

/* With this many fields at once, the product runs at the speed of the processor, not of memory. */
enum { BATCH = 32 };

typedef struct Dense {
    Index n;    /* distinct sites */
    Index *row; /* of each site */
    double *root;
    bool triangular;
} Dense;

static Status draw(Context *cx, const Sampler *sampler, const Stream *streams, Index count,
                   double *out)
{
    const Dense *d = sampler->state;
    const size_t n = d->n;
    SCOPED_ARENA(scratch);
    double *normals = NEW(&scratch, double, n *count);
    double *fields = d->triangular ? normals : NEW(&scratch, double, n *count);
    TRY(arena_check(cx, &scratch));
    for (Index k = 0; k < count; k++) {
        Rng rng;
        rng_open(&rng, streams[k]);
        rng_normals(&rng, normals + k * n, n);
    }
    Index stride = MAX(d->n, 1);
    if (d->triangular && count == 1)
        cblas_dtrmv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, d->n, d->root, stride,
                    fields, 1);
    else if (d->triangular)
        cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, d->n, count,
                    1, d->root, stride, fields, stride);
    else
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d->n, count, d->n, 1, d->root,
                    stride, normals, stride, 0, fields, stride);
    for (Index k = 0; k < count; k++)
        for (Index i = 0; i < sampler->nsites; i++)
            *out++ = fields[k * n + d->row[i]];
    return STATUS_OK;
}

/* For a matrix that rounding has left only semidefinite, as a very long range does. */
static Status root_by_eigenvalues(Context *cx, Dense *d)
{
    SCOPED_ARENA(scratch);
    double *values = NEW(&scratch, double, d->n);
    TRY(arena_check(cx, &scratch));
    TRY(dense_eigen(cx, d->root, d->n, values));
    if (!(values[0] >= -1e-8 * values[d->n - 1]))
        return FAIL(cx, STATUS_INDEFINITE, "the covariance matrix has the negative eigenvalue %g",
                    values[0]);
    for (Index j = 0; j < d->n; j++)
        cblas_dscal(d->n, sqrt(MAX(values[j], 0)), d->root + (size_t)j * d->n, 1);
    return STATUS_OK;
}

Status dense_prepare(Context *cx, Arena *arena, Network *net, Places sites, Sampler *sampler)
{
    SCOPED_ARENA(scratch);
    Index *row_of_node = NEW_ZEROED(&scratch, Index, sampler->mesh.nnodes); /* counted from 1 */
    Place *distinct = NEW(&scratch, Place, sites.n);
    Dense *d = NEW(arena, Dense, 1);
    Index *row = NEW(arena, Index, sites.n), n = 0;
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < sites.n; i++) {
        Index *known = &row_of_node[sampler->mesh.node[i]];
        if (*known == 0) {
            distinct[n] = sites.at[i];
            *known = ++n;
        }
        row[i] = *known - 1;
    }
    if (n > MAX_DENSE)
        return FAIL(cx, STATUS_LIMIT,
                    "%d sites are more than the dense method's limit of %d; use a coarser grid, or "
                    "method = \"spectral\" where it applies",
                    n, MAX_DENSE);
    *d = (Dense){n, row, NEW(arena, double, (size_t)n *n), true};
    TRY(arena_check(cx, arena));
    sampler->state = d;
    sampler->draw = draw;
    sampler->batch = BATCH;

    const Covariance *c = &sampler->spec.covariance;
    TRY(covariance_matrix(cx, c, net, (Places){distinct, n}, d->root));
    Status status = dense_cholesky(cx, d->root, n);
    if (status != STATUS_INDEFINITE)
        return status;
    d->triangular = false;
    TRY(covariance_matrix(cx, c, net, (Places){distinct, n}, d->root));
    return root_by_eigenvalues(cx, d);
}
