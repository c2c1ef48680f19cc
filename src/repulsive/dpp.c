#include "repulsive/dpp.h"

#include "base/blas.h"
#include "base/bounds.h"
#include "base/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { LANCZOS_STEPS = 80 };

typedef struct Spectrum {
    const Grid *grid;
    double *values, *vectors;
} Spectrum;

/* The lower triangle of the kernel, as an operator on the cells. */
static Status kernel_matrix(Context *cx, Arena *arena, Network *net, const DppSpec *spec,
                            double **out)
{
    TRY(blas_reserve(cx));
    const size_t n = spec->grid->sites.n;
    if (n > MAX_EIGEN)
        return FAIL(cx, STATUS_LIMIT,
                    "a determinantal process needs the spectrum of its %zu sites, and the limit is "
                    "%d; use a "
                    "coarser grid or a smaller network",
                    n, MAX_EIGEN);
    double *kernel = *out = NEW(arena, double, n *n), *root = NEW(arena, double, n);
    TRY(arena_check(cx, arena));
    TRY(covariance_matrix(cx, &spec->correlation, net, spec->grid->sites, kernel));
    for (size_t i = 0; i < n; i++)
        root[i] = sqrt(spec->rho[i] * spec->grid->cell[i]);
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            kernel[j * n + i] *= root[i] * root[j];
    return STATUS_OK;
}

/* Lanczos's method. The kernel is positive, so a constant vector is a good start. */
Status dpp_largest_eigenvalue(Context *cx, Network *net, const DppSpec *spec, double *value)
{
    SCOPED_ARENA(scratch);
    const Index n = spec->grid->sites.n;
    double *kernel, *now = NEW(&scratch, double, n), *before = NEW_ZEROED(&scratch, double, n);
    TRY(kernel_matrix(cx, &scratch, net, spec, &kernel));
    vector_fill(now, n, 1 / sqrt(n));
    double diagonal[LANCZOS_STEPS], beside[LANCZOS_STEPS], norm = 0;
    int steps = 0;
    do {
        TRY(context_poll(cx));
        cblas_dsymv(CblasColMajor, CblasLower, n, 1, kernel, n, now, 1, -norm, before, 1);
        diagonal[steps] = vector_dot(before, now, n);
        vector_add_scaled(before, -diagonal[steps], now, n);
        beside[steps++] = norm = cblas_dnrm2(n, before, 1);
        cblas_dscal(n, 1 / norm, before, 1);
        cblas_dswap(n, before, 1, now, 1);
    } while (steps < LANCZOS_STEPS && norm > 1e-10 * diagonal[0]);
    if (!isfinite(diagonal[0]) || LAPACKE_dsterf_work(steps, diagonal, beside) != 0)
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the kernel's spectrum cannot be found; is rho sensible?");
    *value = diagonal[steps - 1];
    return STATUS_OK;
}

static Index pick(const double *chance, Index n, Rng *rng)
{
    double ahead = rng_uniform(rng) * vector_sum(chance, n);
    Index last = 0;
    for (Index i = 0; i < n && ahead >= 0; i++) {
        last = chance[i] > 0 ? i : last;
        ahead -= chance[i];
    }
    return last;
}

/* Hough, Krishnapur, Peres and Virag's algorithm. Each eigenvector is kept with its eigenvalue as
 * the chance. The points of the projection onto those are then drawn in turn, each taking its
 * direction out of the rest, as in a pivoted Cholesky factorization. */
static Status draw(Context *cx, Arena *arena, const Simulator *simulator, Stream first, Index count,
                   Sample *out)
{
    const Spectrum *s = simulator->state;
    const Index n = s->grid->sites.n;
    SCOPED_ARENA(scratch);
    Rng rng;
    rng_open(&rng, first);
    Index *chosen = NULL, k = 0;
    for (Index j = 0; j < n; j++)
        if (rng_uniform(&rng) < s->values[j])
            TRY(APPEND(cx, &scratch, chosen, k, j));
    double *kept = NEW(&scratch, double, (size_t)n *k),
           *taken = NEW(&scratch, double, (size_t)n *k);
    double *chance = NEW_ZEROED(&scratch, double, n);
    Place *points = NEW(arena, Place, k);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    for (Index j = 0; j < k; j++) {
        const double *vector =
            memcpy(kept + (size_t)j * n, s->vectors + (size_t)chosen[j] * n, n * sizeof *kept);
        for (Index i = 0; i < n; i++)
            chance[i] += vector[i] * vector[i];
    }

    for (Index j = 0; j < k; j++) {
        TRY(context_poll(cx));
        Index site = pick(chance, n, &rng);
        double *direction = taken + (size_t)j * n, scale = 1 / sqrt(chance[site]);
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, k, scale, kept, n, kept + site, n, 0, direction,
                    1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, j, -scale, taken, n, taken + site, n, 1,
                    direction, 1);
        for (Index i = 0; i < n; i++)
            chance[i] = i == site ? 0 : MAX(chance[i] - direction[i] * direction[i], 0);
        points[j] = s->grid->sites.at[site];
        points[j].tp += (rng_uniform(&rng) - 0.5) / grid_stretches(s->grid, points[j].segment);
        points[j].tp = MAX(0, MIN(points[j].tp, 1));
    }
    out->points = (Places){points, k};
    return STATUS_OK;
}

Status dpp_simulator(Context *cx, Arena *arena, Network *net, const DppSpec *spec, Simulator *out)
{
    Spectrum *s = NEW(arena, Spectrum, 1);
    TRY(arena_check(cx, arena));
    *s = (Spectrum){spec->grid, NEW(arena, double, spec->grid->sites.n)};
    *out = (Simulator){net, 1, s, draw};
    TRY(kernel_matrix(cx, arena, net, spec, &s->vectors));
    return dense_eigen(cx, s->vectors, spec->grid->sites.n, s->values);
}
