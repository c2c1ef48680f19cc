/* The algebra of the latent model in each of its forms, and the search. */
#include "check.h"

#include "base/dense.h"
#include "base/minimize.h"
#include "latent/model.h"

enum { SIDE = 14, N = SIDE * SIDE };

static Context cx = {.threads = 1};

/* A lattice with diagonals, and one link twice. */
static Index lattice_links(Link *links)
{
    Index n = 0;
    for (Index v = 0; v < N; v++) {
        if (v % SIDE > 0)
            links[n++] = (Link){v - 1, v, 1 + v % 3};
        if (v >= SIDE)
            links[n++] = (Link){v, v - SIDE, 2};
        if (v >= SIDE && v % SIDE > 0 && v % 2)
            links[n++] = (Link){v, v - SIDE - 1, 3};
    }
    links[n] = links[7];
    return n + 1;
}

/* Entries of both signs, so that it is no circuit. */
static void compare_with_dense_algebra(const Link *links, Index nlinks, double own)
{
    SCOPED_ARENA(arena);
    static double dense[N * N], draws[N][N], across[N * N];
    vector_fill(dense, COUNT_OF(dense), 0);
    SparseMatrix a;
    assert_ok(sparse_new(&cx, &arena, &SPARSE_SUPERNODAL, N, links, nlinks, &a));
    Rng rng;
    rng_open(&rng, (Stream){1});
    for (size_t v = 0; v < N; v++)
        dense[v * N + v] = a.by_node[v] = own + rng_uniform(&rng);
    for (Index k = 0; k < a.nlinks; k++) {
        a.by_link[k] = 2 * rng_uniform(&rng) - 1;
        dense[links[k].from * N + links[k].to] += a.by_link[k];
        dense[links[k].to * N + links[k].from] += a.by_link[k];
    }
    void *factor;
    assert_ok(a.form->analyse(&cx, &arena, &a, &factor));
    a.by_node[5] *= -1;
    assert_int_equal(a.form->factorize(&cx, factor, &a), STATUS_INDEFINITE);
    a.by_node[5] *= -1;
    assert_ok(a.form->factorize(&cx, factor, &a));

    assert_true(dense_invert_small(dense, N));
    double diagonal[N], x[N] = {[9] = 1}, spare[N], log_determinant = 0;
    assert_ok(a.form->invert(&cx, factor, diagonal, across));
    a.form->solve(factor, x, spare);
    for (size_t j = 0; j < N; j++) {
        vector_fill(spare, N, 0);
        spare[j] = 1;
        a.form->colour(factor, spare, draws[j]);
    }
    for (size_t v = 0; v < N; v++) {
        double covariance = 0;
        for (size_t j = 0; j < N; j++)
            covariance += draws[j][9] * draws[j][v];
        assert_close(diagonal[v], dense[v * N + v], 1e-14);
        assert_close(x[v], dense[v * N + 9], 1e-14);
        assert_close(covariance, dense[v * N + 9], 1e-14);
    }
    for (Index k = 0; k < a.nlinks; k++)
        assert_close(across[k], dense[links[k].from * N + links[k].to], 1e-14);
    assert_ok(dense_cholesky(&cx, dense, N));
    for (size_t v = 0; v < N; v++)
        log_determinant -= 2 * log(dense[v * N + v]);
    assert_close(a.form->log_determinant(factor), log_determinant, 1e-10);
}

/* A lattice has small blocks, and a clique large ones. */
static void supernodal_factor_matches_dense_algebra(void **state)
{
    static Link links[N * N];
    Index n = lattice_links(links);
    compare_with_dense_algebra(links, n, 7);
    for (Index v = 0; v < N - SIDE; v++)
        for (Index w = 0; w < v; w++)
            links[n++] = (Link){v, w, 1};
    compare_with_dense_algebra(links, n, 30);
}

static void check_cubes_and_colours(const Covariance *c)
{
    SCOPED_ARENA(arena);
    static Link links[3 * N];
    LatentField field;
    const Index nplaces = 4 * SIDE, nall = lattice_links(links);
    Index nlinks = 0;
    while (nlinks < nall && MAX(links[nlinks].from, links[nlinks].to) < nplaces)
        nlinks++;
    assert_ok(field_on_graph(&cx, &arena, c->family, nplaces, links, nlinks, &field));
    double *weight = NEW_ZEROED(&arena, double, field.n), *x = NEW(&arena, double, field.n);
    double *y = NEW(&arena, double, field.n), *variance = NEW(&arena, double, field.n);
    for (Index v = 0; v < field.n; v++)
        weight[v] = 0.1 * (v % 5);
    assert_ok(field_set_prior(&cx, &field, c));
    assert_ok(field_condition(&cx, &field, weight));
    assert_ok(field_variance(&cx, &field, variance));
    double sum, expected = 0;
    assert_ok(field_sum_of_cubes(&cx, &field, weight, &sum));
    for (Index v = 0; v < field.n; v++) {
        vector_fill(x, field.n, 0);
        x[v] = 1;
        field_colour_transposed(&field, x, y);
        field_colour(&field, y, x);
        assert_close(x[v], variance[v], 1e-10);
        for (Index w = 0; w < field.n; w++)
            expected += weight[v] * weight[w] * pow(x[w], 3);
    }
    assert_close(sum, expected, 1e-9 * expected);
}

static void the_sum_of_cubes_is_that_over_all_pairs(void **state)
{
    const Family *rough = family_named("whittle_matern");
    for (int k = 0; k < 4; k++)
        check_cubes_and_colours(&(Covariance){k < 2 ? rough : rough->smoother, .sigma2 = 1.3,
                                              .p = {0.4}, .stationary = k % 2});
}

/* Whittle-Matern again, as a family that states its matrix entry by entry. */
static Status entrywise_precision(Context *context, const double *p, double sigma2, SparseMatrix *q)
{
    vector_fill(q->by_node, q->n, 0);
    for (Index k = 0; k < q->nlinks; k++) {
        double x = p[0] * q->links[k].length;
        q->by_link[k] = -1 / sinh(x) / (2 * sigma2);
        q->by_node[q->links[k].from] += 1 / tanh(x) / (2 * sigma2);
        q->by_node[q->links[k].to] += 1 / tanh(x) / (2 * sigma2);
    }
    return STATUS_OK;
}

/* With `split`, each count stands as two rows that share its node and its exposure. */
static LatentModel *open_model(Arena *arena, const Family *family,
                               const Approximation *approximation, int split)
{
    static Link links[3 * N];
    const size_t n = (size_t)N * split;
    double *count = NEW(arena, double, n), *exposure = NEW(arena, double, n);
    double *terms = NEW(arena, double, 2 * n);
    Index *node = NEW(arena, Index, n);
    for (size_t i = 0; i < n; i++) {
        node[i] = (Index)(i % N);
        count[i] = i < N ? node[i] * node[i] % 7 : 0;
        exposure[i] = (1.0 + node[i] % 4) / split;
        terms[i] = 1;
        terms[n + i] = node[i] % SIDE;
    }
    Basis *basis = NEW(arena, Basis, 1);
    assert_ok(basis_build(&cx, arena, (Design){n, exposure, terms, 2}, basis));
    LatentModel *model = NEW(arena, LatentModel, 1);
    *model = (LatentModel){.data = {.n = n,
                                    .likelihood = likelihood_named("poisson"),
                                    .count = count,
                                    .exposure = exposure,
                                    .basis = basis,
                                    .node = node},
                           .approximation = approximation,
                           .tolerance = NEGLIGIBLE_GAIN};
    assert_ok(field_on_graph(&cx, arena, family, N, links, lattice_links(links), &model->field));
    assert_ok(latent_open(&cx, arena, model));
    return model;
}

static double likelihood_at(LatentModel *model, Covariance c)
{
    double loglik;
    assert_ok(latent_likelihood(&cx, model, &c, &loglik));
    return loglik;
}

static double likelihood_of(const Family *family, const Approximation *approximation, int split)
{
    SCOPED_ARENA(arena);
    return likelihood_at(open_model(&arena, family, approximation, split),
                         (Covariance){family, .sigma2 = 1.3, .p = {0.4}});
}

static void the_gradient_is_that_of_the_solved_bound(void **state)
{
    const Family *rough = family_named("whittle_matern");
    for (int k = 0; k < 4; k++) {
        SCOPED_ARENA(arena);
        const Covariance c = {k < 2 ? rough : rough->smoother, .sigma2 = 1.3, .p = {0.4},
                              .stationary = k % 2};
        LatentModel *model = open_model(&arena, c.family, &APPROXIMATION_VARIATIONAL, 1);
        model->mean_one = true;
        model->tolerance = 1e-12;
        Covariance moved[2] = {c, c};
        moved[0].sigma2 += 1e-5;
        moved[1].p[0] += 1e-5;
        double changes[2], before = likelihood_at(model, c);
        assert_ok(latent_bound_changes(&cx, model, moved, 2, changes));
        for (int j = 0; j < 2; j++)
            assert_close(changes[j] / (likelihood_at(model, moved[j]) - before), 1, 1e-3);
    }
}

static void a_model_starts_with_the_weights_of_another(void **state)
{
    SCOPED_ARENA(arena);
    const Covariance c = {family_named("whittle_matern"), .sigma2 = 1.3, .p = {0.4}};
    LatentModel *coarse = open_model(&arena, c.family, &APPROXIMATION_VARIATIONAL, 1);
    LatentModel *fine = open_model(&arena, c.family, &APPROXIMATION_VARIATIONAL, 2);
    const double expected = likelihood_at(coarse, c);
    latent_start_from(fine, coarse, fine->data.node);
    for (size_t i = 0; i < fine->data.n; i++)
        assert_close(2 * fine->weight[i] / coarse->weight[i % N], 1, 1e-2);
    assert_close(likelihood_at(fine, c), expected, 1e-5);
}

static void a_likelihood_depends_on_neither_form_nor_rows(void **state)
{
    const Family *circuit = family_named("whittle_matern");
    Family entrywise = *circuit;
    entrywise.form = &SPARSE_SUPERNODAL;
    entrywise.precision = entrywise_precision;
    const Approximation *both[] = {&APPROXIMATION_VARIATIONAL, &APPROXIMATION_CLASSICAL};
    for (size_t k = 0; k < 2; k++) {
        double expected = likelihood_of(circuit, both[k], 1);
        assert_close(likelihood_of(&entrywise, both[k], 1), expected, 1e-8);
        assert_close(likelihood_of(circuit, both[k], 2), expected, 1e-8);
    }
}

enum { NVARIABLES = 6 };

/* Least at x[k] = k / 2, but flat in the first. */
static Status bowl(Context *context, void *data, const double *x, double *value)
{
    *value = 1;
    for (int k = 1; k < NVARIABLES; k++)
        *value += pow(x[k] - k / 2.0, 2);
    return STATUS_OK;
}

static void the_search_heeds_bounds_and_priors(void **state)
{
    Variable variables[NVARIABLES];
    for (int k = 0; k < NVARIABLES; k++)
        variables[k] = (Variable){"x", -5, 2.25, 0};
    variables[0].prior = (Prior){.power = 0.5, .rate = 3};
    double x[NVARIABLES];
    Minimum minimum = {x};
    assert_ok(minimize(&cx, &(Minimization){variables, NVARIABLES, bowl}, &minimum));
    assert_true(minimum.settled);
    const double expected[] = {-2 * log(3), 0.5, 1, 1.5, 2, 2.25};
    for (int k = 0; k < NVARIABLES; k++) {
        assert_close(x[k], expected[k], 1e-4);
        assert_int_equal(variable_at_bound(&variables[k], x[k]), k == NVARIABLES - 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(supernodal_factor_matches_dense_algebra),
        cmocka_unit_test(the_sum_of_cubes_is_that_over_all_pairs),
        cmocka_unit_test(a_likelihood_depends_on_neither_form_nor_rows),
        cmocka_unit_test(the_gradient_is_that_of_the_solved_bound),
        cmocka_unit_test(a_model_starts_with_the_weights_of_another),
        cmocka_unit_test(the_search_heeds_bounds_and_priors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
