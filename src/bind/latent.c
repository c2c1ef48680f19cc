/* Latent Gaussian models. One is a handle, so that each solution starts the next. */
#include "bind/bind.h"

#include "estimate/marginal.h"

#include <string.h>

static const double POSTERIOR_TOLERANCE = 1e-9;

static const Approximation *approximation_from(lua_State *L, int t)
{
    const Approximation *const all[] = {&APPROXIMATION_VARIATIONAL, &APPROXIMATION_CLASSICAL,
                                        &APPROXIMATION_CORRECTED};
    const char *names[] = {all[0]->name, all[1]->name, all[2]->name, NULL};
    return all[spec_choice(L, t, "approximation", names)];
}

/* { likelihood, count, exposure, offset, terms }; the last two are optional */
static Observations observations_from(lua_State *L, Arena *arena, int t, size_t n)
{
    const char *name = spec_string(L, t, "likelihood");
    Observations data = {n, likelihood_named(name ? name : ""), spec_array_of(L, t, "count", n)->at,
                         spec_array_of(L, t, "exposure", n)->at};
    if (!data.likelihood)
        bind_fail(L, "unknown likelihood");
    if (spec_array(L, t, "offset"))
        data.offset = spec_array_of(L, t, "offset", n)->at;
    if (spec_array(L, t, "terms")) {
        Basis *basis = BIND_NEW(L, arena, Basis, 1);
        *basis = basis_from(L, arena, t);
        data.basis = basis;
    }
    return data;
}

/* algebra(process, network, dense) -> the name of the one that open would use */
static int algebra(lua_State *L)
{
    Covariance c = covariance_from(L, 1);
    lua_pushstring(L, field_algebra(&c, network_check(L, 2), lua_toboolean(L, 3))->name);
    return 1;
}

/* open{ network, grid, gp, dense, approximation, and the observations, one for each site } -> the
 * model of an LGCP */
static int open_model(lua_State *L)
{
    Network *net = spec_handle(L, 1, "network", "network");
    const Grid *grid = spec_handle(L, 1, "grid", "grid");
    Covariance c = covariance_from(L, spec_table(L, 1, "gp"));
    Handle *handle = handle_new(L, "latent model", sizeof(LatentModel), 1);
    LatentModel *model = handle->object;
    *model = (LatentModel){.data = observations_from(L, &handle->arena, 1, grid->sites.n),
                           .approximation = approximation_from(L, 1),
                           .mean_one = true,
                           .tolerance = NEGLIGIBLE_GAIN};
    bind_check(L, field_on_sites(bind_context(L), &handle->arena, net, grid->sites, &c,
                                 spec_flag(L, 1, "dense"), &model->field, &model->data.node));
    bind_check(L, latent_open(bind_context(L), &handle->arena, model));
    handle_account(L, handle);
    return 1;
}

static LatentModel *model_check(lua_State *L)
{
    return handle_check(L, 1, "latent model");
}

static LatentModel *const *models_check(lua_State *L, Arena *arena)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    LatentModel **models = BIND_NEW(L, arena, LatentModel *, lua_rawlen(L, 1));
    for (size_t k = 0; k < lua_rawlen(L, 1); k++, lua_pop(L, 1)) {
        lua_rawgeti(L, 1, (lua_Integer)k + 1);
        models[k] = handle_check(L, lua_gettop(L), "latent model");
    }
    return models;
}

static const double *by_row_check(lua_State *L, const LatentModel *model, int index)
{
    const Array *values = array_check(L, index);
    luaL_argcheck(L, values->n == model->data.n, index, "one for each observation");
    return values->at;
}

/* start_from(model, other, the other's row that is most like each of the model's) */
static int start_from(lua_State *L)
{
    LatentModel *model = model_check(L);
    const LatentModel *other = handle_check(L, 2, "latent model");
    by_row_check(L, model, 3);
    luaL_argcheck(L, other->is_solved, 2, "not solved");
    latent_start_from(
        model, other,
        indices_check(L, bind_scratch(L), array_check(L, 3), 1, (Index)other->data.n));
    return 0;
}

/* { search, typical_range, least_range, aim } */
static MarginalSearch marginal_search_from(lua_State *L, int t)
{
    return (MarginalSearch){
        search_from(L, spec_table(L, t, "search")),
        {spec_number(L, t, "typical_range"), spec_number(L, t, "least_range")},
        spec_choice(L, t, "aim", (const char *[]){"top", "rough", "refine", NULL})};
}

/* fit(models, marginal search) -> the fit of the covariance that they share */
static int fit(lua_State *L)
{
    const MarginalSearch search = marginal_search_from(L, 2);
    LatentModel *const *models = models_check(L, bind_scratch(L));
    Fit found;
    bind_check(L, marginal_fit(bind_context(L), models, lua_rawlen(L, 1), &search, &found));
    fit_push(L, &found);
    return 1;
}

/* likelihoods(models, process) -> an array, as marginal_likelihoods gives it */
static int likelihoods(lua_State *L)
{
    const Covariance c = covariance_from(L, 2);
    LatentModel *const *models = models_check(L, bind_scratch(L));
    const size_t n = lua_rawlen(L, 1);
    bind_check(L, marginal_likelihoods(bind_context(L), models, n, &c, array_new(L, n)));
    return 1;
}

/* fit_many(models, marginal search) -> for each its fit, or false */
static int fit_many(lua_State *L)
{
    const MarginalSearch search = marginal_search_from(L, 2);
    Arena *scratch = bind_scratch(L);
    LatentModel *const *models = models_check(L, scratch);
    const size_t n = lua_rawlen(L, 1);
    Fit *fits = BIND_NEW(L, scratch, Fit, n);
    bind_check(L, marginal_fit_many(bind_context(L), models, n, &search, fits));
    lua_createtable(L, (int)n, 0);
    for (size_t k = 0; k < n; k++) {
        if (fits[k].objective < INFINITY)
            fit_push(L, &fits[k]);
        else
            lua_pushboolean(L, false);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    return 1;
}

/* likelihood(model, process) -> { loglik, beta, covariance } */
static int likelihood(lua_State *L)
{
    LatentModel *model = model_check(L);
    Covariance c = covariance_from(L, 2);
    double loglik;
    bind_check(L, latent_likelihood(bind_context(L), model, &c, &loglik));
    lua_newtable(L);
    set_number(L, "loglik", loglik);
    const size_t m = latent_nterms(model);
    if (m > 0) {
        double *beta = set_array(L, "beta", m), *covariance = set_array(L, "covariance", m * m);
        latent_coefficients(model, beta, covariance);
    }
    return 1;
}

/* calibrate(model, process) */
static int calibrate(lua_State *L)
{
    Covariance c = covariance_from(L, 2);
    bind_check(L, latent_calibrate(bind_context(L), model_check(L), &c));
    return 0;
}

/* neighbours(models, processes) -> { loglik, beta } for each process, after likelihood */
static int neighbours(lua_State *L)
{
    luaL_checktype(L, 2, LUA_TTABLE);
    Arena *scratch = bind_scratch(L);
    LatentModel *const *models = models_check(L, scratch);
    const size_t nmodels = lua_rawlen(L, 1), n = lua_rawlen(L, 2);
    luaL_argcheck(L, nmodels > 0 && models[0]->is_solved && models[0]->data.basis, 1,
                  "not solved, or without a trend");
    Covariance *near = BIND_NEW(L, scratch, Covariance, n);
    Neighbour *found = BIND_NEW(L, scratch, Neighbour, n);
    for (size_t k = 0; k < n; k++, lua_pop(L, 1)) {
        lua_rawgeti(L, 2, (lua_Integer)k + 1);
        near[k] = covariance_from(L, lua_gettop(L));
    }
    bind_check(L, latent_neighbours(bind_context(L), models, nmodels, near, n, found));
    lua_createtable(L, (int)n, 0);
    for (size_t k = 0; k < n; k++) {
        lua_newtable(L);
        set_number(L, "loglik", found[k].loglik);
        array_push_copy(L, found[k].beta, latent_nterms(models[0]));
        lua_setfield(L, -2, "beta");
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    return 1;
}

/* posterior(model) -> { mean, variance, weight, shifts }, after likelihood */
static int posterior(lua_State *L)
{
    LatentModel *model = model_check(L);
    const size_t n = model->data.n;
    lua_newtable(L);
    double *mean = set_array(L, "mean", n), *variance = set_array(L, "variance", n);
    double *shifts = set_array(L, "shifts", latent_nterms(model) * n);
    bind_check(
        L, latent_posterior(bind_context(L), model, POSTERIOR_TOLERANCE, mean, variance, shifts));
    memcpy(set_array(L, "weight", n), model->weight, n * sizeof *mean);
    return 1;
}

/* condition(model, process, weight): readies it for solve */
static int condition(lua_State *L)
{
    LatentModel *model = model_check(L);
    Covariance c = covariance_from(L, 2);
    model->is_current = false;
    latent_sum_by_node(model, by_row_check(L, model, 3), model->node_weight);
    bind_check(L, field_set_prior(bind_context(L), &model->field, &c));
    bind_check(L, field_condition(bind_context(L), &model->field, model->node_weight));
    return 0;
}

/* solve(model, x) -> (Q + W)^-1 x, both by observation */
static int solve(lua_State *L)
{
    LatentModel *model = model_check(L);
    double *by_node = model->trial.y;
    latent_sum_by_node(model, by_row_check(L, model, 2), by_node);
    field_solve(&model->field, by_node);
    double *out = array_new(L, model->data.n);
    for (size_t i = 0; i < model->data.n; i++)
        out[i] = by_node[model->data.node[i]];
    return 1;
}

const luaL_Reg bind_latent[] = {{"algebra", algebra},
                                {"open", open_model},
                                {"start_from", start_from},
                                {"fit", fit},
                                {"fit_many", fit_many},
                                {"likelihood", likelihood},
                                {"calibrate", calibrate},
                                {"neighbours", neighbours},
                                {"posterior", posterior},
                                {"condition", condition},
                                {"solve", solve},
                                {"likelihoods", likelihoods},
                                {NULL, NULL}};
