/* Fitting models. */
#include "bind/bind.h"

#include "estimate/bootstrap.h"

static const char *parameter_name(const Model *model, int i)
{
    return i == 0 ? "sigma2" : model->gp.family->parameters[i - 1].name;
}

/* { model, fixed, start, h_low, h_high }, where the model holds the values of the next two */
SearchSpec search_from(lua_State *L, int t)
{
    SearchSpec spec = {model_from(L, spec_table(L, t, "model")),
                       .h_low = (int)spec_number(L, t, "h_low"),
                       .h_high = (int)spec_number(L, t, "h_high")};
    int fixed = spec_table(L, t, "fixed"), start = spec_table(L, t, "start");
    for (int i = 0; i <= spec.model.gp.family->nparameters; i++) {
        spec.fixed[i] = spec_flag(L, fixed, parameter_name(&spec.model, i));
        spec.started[i] = spec_flag(L, start, parameter_name(&spec.model, i));
    }
    lua_pop(L, 3);
    return spec;
}

/* { values, bound, objective, settled } */
void fit_push(lua_State *L, Fit *fit)
{
    int last = fit->model.gp.family->nparameters;
    lua_newtable(L);
    set_number(L, "objective", fit->objective);
    set_flag(L, "settled", fit->settled);
    lua_newtable(L);
    set_integer(L, "h", fit->model.h);
    for (int i = 0; i <= last; i++)
        set_number(L, parameter_name(&fit->model, i), *model_parameter(&fit->model, i));
    lua_setfield(L, -2, "values");
    lua_newtable(L);
    for (int i = 0; i <= last; i++)
        if (fit->bound[i])
            set_integer(L, parameter_name(&fit->model, i), fit->bound[i]);
    lua_setfield(L, -2, "bound");
}

/* { r, p, q, on_k, match_smoothing, bandwidth, edge } */
static ContrastSpec contrast_from(lua_State *L, int t)
{
    const Array *r = spec_array_of(L, t, "r", ANY_LENGTH);
    if (r->n == 0)
        bind_fail(L, "there are no distances to compare at");
    return (ContrastSpec){r->at,
                          r->n,
                          spec_number(L, t, "p"),
                          spec_number(L, t, "q"),
                          spec_flag(L, t, "on_k"),
                          spec_flag(L, t, "match_smoothing"),
                          kernel_from(L, t),
                          spec_flag(L, t, "shrink")};
}

/* contrast(search, contrast, estimate) -> fit */
static int contrast(lua_State *L)
{
    SearchSpec search = search_from(L, 1);
    ContrastSpec spec = contrast_from(L, 2);
    const Array *estimate = array_check(L, 3);
    luaL_argcheck(L, estimate->n == spec.nr, 3, "one value for each r");
    Contrast prepared;
    Fit fit;
    bind_check(L, contrast_prepare(bind_context(L), bind_scratch(L), spec, &prepared));
    bind_check(L, contrast_fit(bind_context(L), &prepared, estimate->at, &search, &fit));
    fit_push(L, &fit);
    return 1;
}

/* { network, metric, criterion, search, weights, and contrast or rmin and rmax } */
static Estimator *estimator_from(lua_State *L, Arena *arena, int t)
{
    static const char *const CRITERIA[] = {"min_contrast", "composite_likelihood",
                                           "palm_likelihood", NULL};
    Estimator *e = BIND_NEW(L, arena, Estimator, 1);
    *e = (Estimator){.criterion = spec_choice(L, t, "criterion", CRITERIA),
                     .search = search_from(L, spec_table(L, t, "search")),
                     .metric = metric_check(L, spec_handle(L, t, "network", "network"), t),
                     .weighting = spec_choice(L, t, "weights", WEIGHTING_NAMES),
                     .rmin = spec_number(L, t, "rmin"),
                     .rmax = spec_number(L, t, "rmax")};
    if (e->criterion == BY_CONTRAST)
        e->contrast_spec = contrast_from(L, spec_table(L, t, "contrast"));
    bind_check(L, estimator_prepare(bind_context(L), arena, e));
    return e;
}

/* fit(estimator, events) -> fit, notes */
static int fit_events(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const Estimator *estimator = estimator_from(L, scratch, 1);
    Events events = events_check(L, scratch, estimator->metric.network, 2);
    Fit fit;
    PairNotes notes;
    bind_check(L, estimator_fit(bind_context(L), estimator, &events, &fit, &notes));
    fit_push(L, &fit);
    notes_push(L, notes);
    return 2;
}

/* mass(estimator of a likelihood, events) -> dK on its lattice, notes */
static int mass_of_pairs(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const Estimator *estimator = estimator_from(L, scratch, 1);
    Events events = events_check(L, scratch, estimator->metric.network, 2);
    luaL_argcheck(L, estimator->criterion != BY_CONTRAST, 1, "no likelihood");
    PairNotes notes;
    bind_check(L, pairs_tally(bind_context(L), &estimator->pairs, &events, NULL, NULL,
                              array_new(L, PAIR_NODES), &notes));
    notes_push(L, notes);
    return 2;
}

/* fit_mass(estimator of a likelihood, mass) -> fit */
static int fit_mass(lua_State *L)
{
    const Array *mass = array_check(L, 2);
    const Estimator *estimator = estimator_from(L, bind_scratch(L), 1);
    luaL_argcheck(L, estimator->criterion != BY_CONTRAST && mass->n == PAIR_NODES, 2, "no mass");
    Fit fit;
    bind_check(L, estimator_fit_mass(bind_context(L), estimator, mass->at, &fit));
    fit_push(L, &fit);
    return 1;
}

/* bootstrap({ simulator, nsim, estimator, trend, rho }, seed) -> a matrix as in
 * estimate/bootstrap.h */
static int bootstrap(lua_State *L)
{
    const Simulator *simulator = spec_handle(L, 1, "simulator", "simulator");
    uint64_t seed = luaL_checkinteger(L, 2);
    Index nsim = (Index)spec_number(L, 1, "nsim");
    int estimator = spec_table(L, 1, "estimator"), trend = spec_table(L, 1, "trend"),
        rho = spec_table(L, 1, "rho");
    Arena *scratch = bind_scratch(L);
    Basis basis = trend ? basis_from(L, scratch, trend) : (Basis){0};
    Intensity intensity = rho ? intensity_from(L, rho) : (Intensity){0};
    Bootstrap spec = {estimator ? estimator_from(L, scratch, estimator) : NULL,
                      trend ? &basis : NULL, rho ? &intensity : NULL,
                      trend ? design_grid(L, trend) : NULL};
    double *rows = matrix_new(L, nsim, REFIT_TREND + basis.design.nterms);
    bind_check(L, bootstrap_run(bind_context(L), &spec, simulator, seed, nsim, rows));
    return 1;
}

const luaL_Reg bind_estimate[] = {{"contrast", contrast},   {"fit", fit_events},
                                  {"bootstrap", bootstrap}, {"mass", mass_of_pairs},
                                  {"fit_mass", fit_mass},   {NULL, NULL}};
