/* The kernels of src/base, each against a plain version or a published value. */
#include "check.h"

#include "base/circuit.h"
#include "base/dense.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "base/sort.h"

#include <Random123/philox.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static void vector_functions_match_libm(void **state)
{
    enum { N = 1003 };
    void (*const fast[])(double *, size_t) = {vector_exp, vector_expm1, vector_log, vector_cos,
                                              vector_sin};
    long double (*const plain[])(long double) = {expl, expm1l, logl, cosl, sinl};
    for (size_t f = 0; f < COUNT_OF(fast); f++) {
        double x[N];
        for (int i = 0; i < N; i++)
            x[i] = pow(1.03, i - 800);
        fast[f](x, N);
        for (int i = 0; i < N; i++) {
            double exact = (double)plain[f](pow(1.03, i - 800));
            assert_close(x[i], exact, 1e-15 * fabs(exact));
        }
    }
}

static void uniforms_are_philox(void **state)
{
    Rng rng;
    rng_open(&rng, (Stream){0x500000007, 11, 13, 17});
    for (uint32_t i = RNG_BUFFER; i-- > 0;) {
        uint32_t half = RNG_BUFFER / 2, word = i < half ? 0 : 2;
        philox4x32_ctr_t bits = philox4x32_R(10, (philox4x32_ctr_t){{i % half, 17, 13, 11}},
                                             (philox4x32_key_t){{7, 5}});
        assert_close(rng_uniform(&rng), bits.v[word] * 0x1p-32 + bits.v[word + 1] * 0x1p-64,
                     0x1p-52);
    }
}

/* Kolmogorov's statistic exceeds 2 / sqrt(n) once in 1,500 samples. */
static void normals_are_normal(void **state)
{
    enum { N = 200003 };
    SCOPED_ARENA(arena);
    double *x = NEW(&arena, double, N);
    Keyed *sorted = NEW(&arena, Keyed, 2 * (size_t)N);
    Rng rng;
    rng_open(&rng, (Stream){1});
    rng_normals(&rng, x, N);
    for (Index i = 0; i < N; i++)
        sorted[i] = (Keyed){x[i], i};
    sort_keyed(sorted, sorted + N, N);
    for (Index i = 0; i < N; i++)
        assert_close(gsl_cdf_ugaussian_P(sorted[i].key), (i + 0.5) / N, 2 / sqrt(N));
    assert_close(vector_dot(x, x + 256, N - 256) / N, 0, 4 / sqrt(N)); /* a cosine and its sine */
}

static void sorting_is_stable_and_searching_counts(void **state)
{
    enum { MOST = 70 };
    for (Index n = 0; n <= MOST; n++) {
        Keyed items[2 * MOST];
        double keys[MOST];
        for (Index i = 0; i < n; i++)
            items[i] = (Keyed){i * 7 % 11, i};
        sort_keyed(items, items + n, n);
        size_t below = 0;
        for (Index i = 0; i < n; i++) {
            assert_true(i == 0 || items[i - 1].key < items[i].key ||
                        (items[i - 1].key == items[i].key && items[i - 1].index < items[i].index));
            below += (keys[i] = items[i].key) < 5;
        }
        assert_int_equal(count_below(keys, n, 5), below);
    }
}

static void tiled_cholesky_matches_lapack(void **state)
{
    enum { N = 600 };
    const size_t size = (size_t)N * N;
    SCOPED_ARENA(arena);
    double *ours = NEW(&arena, double, size), *theirs = NEW(&arena, double, size);
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            ours[i * N + j] = theirs[i * N + j] = exp(-0.01 * abs(i - j));
    assert_ok(dense_cholesky(&(Context){.threads = 2}, ours, N));
    assert_int_equal(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', N, theirs, N), 0);
    for (size_t k = 0; k < size; k++)
        assert_close(ours[k], theirs[k], 1e-11);
    assert_int_equal(dense_cholesky(&(Context){.threads = 1}, (double[]){1, 2, 2, 1}, 2),
                     STATUS_INDEFINITE);
}

static void circuit_matches_the_dense_inverse(void **state)
{
    enum { N = 60, LINKS = 130 };
    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Rng rng;
    rng_open(&rng, (Stream){2});
    Link links[LINKS];
    double conductance[LINKS], leak[N], dense[N][N] = {0}, log_determinant = 0;
    for (int v = 0; v < N; v++)
        dense[v][v] = leak[v] = rng_uniform(&rng);
    for (int k = 0; k < LINKS; k++) {
        Index a = (Index)(N * rng_uniform(&rng)),
              b = (a + 1 + (Index)((N - 1) * rng_uniform(&rng))) % N;
        links[k] = (Link){a, b};
        conductance[k] = 1 / rng_uniform(&rng);
        dense[a][a] += conductance[k];
        dense[b][b] += conductance[k];
        dense[b][a] = dense[a][b] -= conductance[k];
    }
    assert_int_equal(LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', N, *dense, N), 0);
    for (int v = 0; v < N; v++)
        log_determinant += 2 * log(dense[v][v]);
    assert_int_equal(LAPACKE_dpotri(LAPACK_ROW_MAJOR, 'L', N, *dense, N), 0);

    Circuit c;
    double diagonal[N], across[LINKS], x[N] = {1}, spare[N], lanes[N][LANES] = {0};
    assert_ok(circuit_analyse(&cx, &arena, N, links, LINKS, &c));
    assert_ok(circuit_factor(&cx, &c, conductance, leak));
    assert_ok(circuit_invert(&cx, &c, diagonal, across));
    assert_close(circuit_log_determinant(&c), log_determinant, 1e-10);
    circuit_solve(&c, x, spare);
    lanes[c.position[0]][3] = 1;
    circuit_solve_lanes(&c, lanes);
    for (int v = 0; v < N; v++) {
        assert_close(diagonal[v], dense[v][v], 1e-12);
        assert_close(x[v], dense[v][0], 1e-12);
        assert_close(lanes[c.position[v]][3], dense[v][0], 1e-12);
    }
    for (int k = 0; k < LINKS; k++)
        assert_close(across[k],
                     dense[MAX(links[k].from, links[k].to)][MIN(links[k].from, links[k].to)],
                     1e-12);
}

static Status fail_from_five(Context *cx, void *shared, void *workspace, size_t item)
{
    return item >= 5 ? FAIL(cx, STATUS_INVALID, "item %zu", item) : STATUS_OK;
}

static void a_job_reports_its_first_failure_or_an_interrupt(void **state)
{
    atomic_int interrupt = 0;
    Context cx = {.threads = 4, .interrupt = &interrupt};
    assert_int_equal(parallel_run(&cx, &(Job){.count = 100, .run = fail_from_five}),
                     STATUS_INVALID);
    assert_string_equal(cx.message, "item 5");
    interrupt = 1;
    assert_int_equal(parallel_run(&cx, &(Job){.count = 3, .run = fail_from_five}),
                     STATUS_INTERRUPTED);
}

static void an_arena_refuses_an_overflowing_size(void **state)
{
    SCOPED_ARENA(arena);
    assert_null(NEW(&arena, double, SIZE_MAX / 4));
    assert_int_equal(arena_check(&(Context){0}, &arena), STATUS_NO_MEMORY);
}

/* What is said of a job of so many seconds, with quick ones inside it, and when the first word
 * comes. */
static char *told_of(double seconds, double *when)
{
    char *text;
    size_t length;
    Progress progress = {open_memstream(&text, &length)};
    *when = INFINITY;
    for (int step = 0; step <= 1000; step++) {
        const double now = 5000 + seconds * step / 1000;
        progress_report(&progress, "testing refits", step / 1000.0, now);
        for (int inner = 0; inner <= 2; inner++)
            progress_report(&progress, "simulating", inner / 2.0, now);
        fflush(progress.out);
        if (length > 0)
            *when = MIN(*when, now - 5000);
    }
    fclose(progress.out);
    return text;
}

static void a_job_of_over_a_minute_says_so_once_and_early(void **state)
{
    double when;
    char *text = told_of(55, &when);
    assert_string_equal(text, "");
    free(text);
    text = told_of(600, &when);
    assert_string_equal(text,
                        "lincox: note: this will take about 10 minutes (testing refits); Ctrl-C "
                        "stops it. Quicker: a smaller nsim, since the time goes with its square\n");
    assert_true(when < 3);
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vector_functions_match_libm),
        cmocka_unit_test(a_job_of_over_a_minute_says_so_once_and_early),
        cmocka_unit_test(uniforms_are_philox),
        cmocka_unit_test(normals_are_normal),
        cmocka_unit_test(sorting_is_stable_and_searching_counts),
        cmocka_unit_test(tiled_cholesky_matches_lapack),
        cmocka_unit_test(circuit_matches_the_dense_inverse),
        cmocka_unit_test(a_job_reports_its_first_failure_or_an_interrupt),
        cmocka_unit_test(an_arena_refuses_an_overflowing_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
