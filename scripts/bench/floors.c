/* What no sampler can beat, on one thread. Prints the median seconds of
 *     floors dense N     N (N + 1) / 2 exponentials, LAPACK's Cholesky and one product
 *     floors fields N    the Cholesky factor and its products for 999 fields, with no time to fill
 * them in floors normals N   N standard normals */
#include "base/arena.h"
#include "base/random.h"
#include "base/sort.h"
#include "base/vector.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool run_dense(size_t n, double *x)
{
    SCOPED_ARENA(arena);
    double *a = NEW(&arena, double, n *n);
    if (!a)
        return false;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++)
            a[j * n + i] = -0.01 * (double)(i - j);
        vector_exp(a + j * n + j, n - j);
    }
    bool factored = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)n, a, (int)n) == 0;
    cblas_dtrmv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, a, (int)n, x, 1);
    return factored;
}

static double time_fields(int n)
{
    enum { FIELDS = 999, RUNS = 5 };
    SCOPED_ARENA(arena);
    double *a = NEW(&arena, double, (size_t)n *n), *x = NEW(&arena, double, (size_t)n *FIELDS);
    double times[RUNS];
    for (int run = 0; a && x && run < RUNS; run++) {
        vector_fill(a, (size_t)n * n, 0.5);
        vector_fill(x, (size_t)n * FIELDS, 1);
        for (size_t j = 0; j < (size_t)n; j++)
            a[j * n + j] = 1;
        const double start = omp_get_wtime();
        LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a, n);
        cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, FIELDS, 1,
                    a, n, x, n);
        times[run] = omp_get_wtime() - start;
    }
    return a && x ? quantile_of(times, RUNS, 0.5) : NAN;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    enum { RUNS = 9 };
    SCOPED_ARENA(arena);
    bool dense = strcmp(argv[1], "dense") == 0;
    size_t n = strtoul(argv[2], NULL, 10), repeats = dense ? 1 : 1 + 1000000 / (n + 1);
    double *x = NEW(&arena, double, n), times[RUNS];
    openblas_set_num_threads(1);
    if (strcmp(argv[1], "fields") == 0)
        return printf("%g\n", time_fields((int)n)) > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    for (uint32_t run = 0; run < RUNS; run++) {
        double start = omp_get_wtime();
        for (size_t k = 0; k < repeats; k++) {
            Rng rng;
            rng_open(&rng, (Stream){k, run});
            rng_normals(&rng, x, n);
            if (dense && !run_dense(n, x))
                return EXIT_FAILURE;
        }
        times[run] = (omp_get_wtime() - start) / (double)repeats;
    }
    printf("%g\n", quantile_of(times, RUNS, 0.5));
    return EXIT_SUCCESS;
}
