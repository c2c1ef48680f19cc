/* Estimating intensities: log-linear trends and kernel densities. */
#include "bind/bind.h"

#include "estimate/shares.h"

/* The terms are one array. */
Design design_from(lua_State *L, int t)
{
    const Array *exposure = spec_array_of(L, t, "exposure", ANY_LENGTH);
    const Array *terms = spec_array_of(L, t, "terms", ANY_LENGTH);
    size_t nterms = exposure->n > 0 ? terms->n / exposure->n : 0;
    if (nterms < 1 || nterms > MAX_TERMS || terms->n != nterms * exposure->n)
        bind_fail(L, "a trend has from 1 to %d terms, got %zu", MAX_TERMS, nterms);
    return (Design){exposure->n, exposure->at, terms->at, (int)nterms};
}

const Grid *design_grid(lua_State *L, int t)
{
    const Grid *grid = spec_handle(L, t, "grid", "grid");
    if (!grid || (size_t)grid->sites.n != design_from(L, t).n)
        bind_fail(L, "the trend is not on a grid");
    return grid;
}

Basis basis_from(lua_State *L, Arena *arena, int t)
{
    Basis basis;
    bind_check(L, basis_build(bind_context(L), arena, design_from(L, t), &basis));
    if (basis.dependent != NONE)
        bind_fail(L, "the terms of the trend are collinear");
    return basis;
}

/* dependence(design) -> nothing; or the multiples of the earlier terms that make up the next one */
static int dependence(lua_State *L)
{
    Basis basis;
    bind_check(L, basis_build(bind_context(L), bind_scratch(L), design_from(L, 1), &basis));
    if (basis.dependent == NONE)
        return 0;
    double *multiples = basis.factor + (size_t)basis.dependent * basis.design.nterms;
    basis_to_terms(&basis, basis.dependent, multiples);
    array_push_copy(L, multiples, basis.dependent);
    return 1;
}

/* loglinear(design, totals) -> { coefficients, covariance, intensity, loglik } */
static int loglinear(lua_State *L)
{
    const Array *totals = array_check(L, 2);
    Basis basis = basis_from(L, bind_scratch(L), 1);
    size_t p = basis.design.nterms;
    luaL_argcheck(L, totals->n == p, 2, "one total for each term");
    lua_newtable(L);
    LogLinear fit = {set_array(L, "coefficients", p), set_array(L, "covariance", p * p),
                     set_array(L, "intensity", basis.design.n)};
    bind_check(L, loglinear_fit(bind_context(L), &basis, totals->at, &fit));
    set_number(L, "loglik", fit.loglik);
    return 1;
}

/* excess(design, model, { network, metric, intensity, covariance, radius }) -> a square matrix, as
 * an array */
static int excess(lua_State *L)
{
    Design design = design_from(L, 1);
    Model model = isotropic_model_from(L, 2);
    Metric metric = metric_check(L, spec_handle(L, 3, "network", "network"), 3);
    const size_t square = (size_t)design.nterms * design.nterms;
    LogLinear fit = {.covariance = (double *)spec_array_of(L, 3, "covariance", square)->at,
                     .intensity = (double *)spec_array_of(L, 3, "intensity", design.n)->at};
    double *out = array_new(L, square);
    bind_check(L, loglinear_excess(bind_context(L), design_grid(L, 1), design, &fit, &metric,
                                   &model, spec_number(L, 3, "radius"), out));
    return 1;
}

/* { grid, bandwidth, steps, places, weights } */
static HeatSpec heat_from(lua_State *L, int t)
{
    const int places = spec_table(L, t, "places");
    HeatSpec spec = {spec_handle(L, t, "grid", "grid"), spec_number(L, t, "bandwidth"),
                     (int)spec_number(L, t, "steps")};
    spec.events = places_check(L, bind_scratch(L), spec.grid->network, places);
    if (spec_array(L, t, "weights"))
        spec.weights = spec_array_of(L, t, "weights", spec.events.n)->at;
    return spec;
}

/* heat(what, job) -> array */
static int heat(lua_State *L)
{
    static const char *const NAMES[] = {"density", "own", "held_out", NULL};
    static Status (*const JOBS[])(Context *, const HeatSpec *, double *) = {heat_density, heat_own,
                                                                            heat_held_out};
    const int job = luaL_checkoption(L, 1, NULL, NAMES);
    const HeatSpec spec = heat_from(L, 2);
    double *out = array_new(L, job == 0 ? spec.grid->sites.n : spec.events.n);
    bind_check(L, JOBS[job](bind_context(L), &spec, out));
    return 1;
}

/* shares(job, { is_case, least_density, nsim }, seed) -> scores by site, the greatest by shuffle */
static int shares(lua_State *L)
{
    SharesSpec spec = {.seed = luaL_checkinteger(L, 3)};
    spec.heat = heat_from(L, 1);
    spec.is_case = spec_array_of(L, 2, "is_case", spec.heat.events.n)->at;
    spec.least_density = spec_number(L, 2, "least_density");
    spec.nsim = (Index)spec_number(L, 2, "nsim");
    double *score = array_new(L, spec.heat.grid->sites.n), *greatest = array_new(L, spec.nsim);
    bind_check(L, shares_test(bind_context(L), &spec, score, greatest));
    return 2;
}

const luaL_Reg bind_intensity[] = {{"dependence", dependence}, {"loglinear", loglinear},
                                   {"excess", excess},         {"heat", heat},
                                   {"shares", shares},         {NULL, NULL}};
