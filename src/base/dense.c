#include "base/dense.h"

#include "base/blas.h"
#include "base/bounds.h"
#include "base/parallel.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* BLAS runs on one thread, since its own threads would make rounding depend on their number.
 * The work is cut into fixed tiles instead, and the tiles are shared out. */
enum { TILE = 256, STRIP = 128 };

typedef struct Panel {
    double *corner; /* the diagonal tile that was just factored */
    Index stride;
    Index below; /* rows under it */
} Panel;

static Status solve_tile(Context *cx, void *shared, void *workspace, size_t tile)
{
    const Panel *p = shared;
    Index first = (Index)tile * TILE;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                MIN(TILE, p->below - first), TILE, 1, p->corner, p->stride,
                p->corner + TILE + first, p->stride);
    return STATUS_OK;
}

static Status update_tiles(Context *cx, void *shared, void *workspace, size_t tile)
{
    const Panel *p = shared;
    Index first = (Index)tile * TILE, width = MIN(TILE, p->below - first);
    double *rows = p->corner + TILE + first;
    double *target = rows + (size_t)(TILE + first) * p->stride;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, width, TILE, -1, rows, p->stride, 1,
                target, p->stride);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, p->below - first - width, width, TILE, -1,
                rows + width, p->stride, rows, p->stride, 1, target + width, p->stride);
    return STATUS_OK;
}

Status dense_cholesky(Context *cx, double *a, Index n)
{
    TRY(blas_reserve(cx));
    for (Index k = 0; k < n; k += TILE) {
        Index width = MIN(TILE, n - k);
        Panel panel = {a + k + (size_t)k * n, n, n - k - width};
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', width, panel.corner, n) != 0)
            return FAIL(cx, STATUS_INDEFINITE, "the matrix is not positive definite");
        size_t tiles = batches_of(panel.below, TILE);
        TRY(parallel_run(cx, &(Job){.count = tiles, .shared = &panel, .run = solve_tile}));
        TRY(parallel_run(cx, &(Job){.count = tiles, .shared = &panel, .run = update_tiles}));
    }
    return STATUS_OK;
}

/* Columns from j on meet only the rows from j on, so each strip of them is a problem of its own. */
typedef struct Strips {
    const double *triangle;
    Index n;
    double *out;
} Strips;

static Status invert_strip(Context *cx, void *shared, void *workspace, size_t strip)
{
    const Strips *s = shared;
    const size_t first = strip * STRIP, corner = first * s->n + first;
    const Index height = s->n - (Index)first, width = MIN(STRIP, height);
    for (Index j = 0; j < width; j++) {
        double *column = s->out + corner + (size_t)j * s->n;
        memset(column, 0, height * sizeof *column);
        column[j] = 1;
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, height, width, 1,
                s->triangle + corner, s->n, s->out + corner, s->n);
    return STATUS_OK;
}

static Status square_strip(Context *cx, void *shared, void *workspace, size_t strip)
{
    const Strips *s = shared;
    const size_t first = strip * STRIP, corner = first * s->n + first;
    const Index height = s->n - (Index)first, width = MIN(STRIP, height);
    for (size_t at = corner; at < corner + (size_t)width * s->n; at += s->n)
        memcpy(s->out + at, s->triangle + at, height * sizeof *s->out);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, height, width, 1,
                s->triangle + corner, s->n, s->out + corner, s->n);
    return STATUS_OK;
}

Status dense_invert_triangle(Context *cx, const double *l, Index n, double *inverse)
{
    return parallel_run(
        cx, &(Job){NULL, batches_of(n, STRIP), &(Strips){l, n, inverse}, .run = invert_strip});
}

Status dense_square_triangle(Context *cx, const double *x, Index n, double *square)
{
    return parallel_run(
        cx, &(Job){NULL, batches_of(n, STRIP), &(Strips){x, n, square}, .run = square_strip});
}

Status dense_eigen(Context *cx, double *a, Index n, double *values)
{
    TRY(blas_reserve(cx));
    if (n > MAX_EIGEN)
        return FAIL(cx, STATUS_LIMIT,
                    "%d sites need an eigendecomposition, and its limit is %d; use a coarser grid",
                    n, MAX_EIGEN);
    SCOPED_ARENA(scratch);
    Index nwork = 1 + 64 * n + 2 * n * n, nindices = 3 + 5 * n;
    double *work = NEW(&scratch, double, nwork);
    lapack_int *indices = NEW(&scratch, lapack_int, nindices);
    TRY(arena_check(cx, &scratch));
    if (LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, a, MAX(n, 1), values, work, nwork,
                            indices, nindices) != 0)
        return FAIL(cx, STATUS_NO_CONVERGENCE, "the eigendecomposition did not converge");
    return context_poll(cx);
}

bool dense_invert_small(double *a, int n)
{
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, a, n) != 0 ||
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, a, n) != 0)
        return false;
    for (int j = 0; j < n; j++)
        for (int k = 0; k < j; k++)
            a[k * n + j] = a[j * n + k];
    return true;
}
