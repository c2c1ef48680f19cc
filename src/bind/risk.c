/* The risk model, and what is made of its fit. */
#include "bind/bind.h"

#include "risk/clusters.h"
#include "risk/drift.h"
#include "risk/posterior.h"

#include <gsl/gsl_cdf.h>

static const PartGraph *graph_if_any(lua_State *L, Arena *arena, int t, size_t nparts)
{
    int at = spec_table(L, t, "graph");
    const PartGraph *graph = at ? part_graph_from(L, arena, at) : NULL;
    if (graph && (size_t)graph->nparts != nparts)
        bind_fail(L, "the graph has %d parts, not %zu", graph->nparts, nparts);
    return graph;
}

/* fit{ graph, terms, exposure, beta_sd, count, group, ngroups, part_length, extent } ->
 * { sigma2, range, shapes, settled, beta, covariance, log_rate, variance } */
static int fit(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const Basis basis = basis_from(L, scratch, 1);
    const size_t n = basis.design.n, p = basis.design.nterms;
    const int ngroups = (int)spec_number(L, 1, "ngroups");
    luaL_argcheck(L, ngroups >= 1 && ngroups <= MAX_GROUPS, 1, "too many groups");
    const RiskSpec spec = {graph_if_any(L, scratch, 1, n),
                           &basis,
                           spec_array_of(L, 1, "beta_sd", p)->at,
                           spec_array_of(L, 1, "count", n)->at,
                           indices_check(L, scratch, spec_array_of(L, 1, "group", n), 1, ngroups),
                           ngroups,
                           spec_number(L, 1, "part_length"),
                           spec_number(L, 1, "extent")};
    lua_newtable(L);
    RiskFit found = {.beta = set_array(L, "beta", p),
                     .covariance = set_array(L, "covariance", p * p),
                     .log_rate = set_array(L, "log_rate", n),
                     .variance = set_array(L, "variance", n)};
    bind_check(L, risk_fit(bind_context(L), &spec, &found));
    if (spec.graph) {
        set_number(L, "sigma2", found.parameters.sigma2);
        set_number(L, "range", found.parameters.range);
    }
    array_push_copy(L, found.parameters.shape, ngroups);
    lua_setfield(L, -2, "shapes");
    set_flag(L, "settled", found.settled);
    return 1;
}

/* drift{ graph, count, nperiods, part_length, extent } -> the parameters, and { settled, next,
 * rise, next_variance, rise_variance, by_period } */
static int drift(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const Array *count = spec_array_of(L, 1, "count", ANY_LENGTH);
    const size_t nperiods = (size_t)spec_number(L, 1, "nperiods");
    luaL_argcheck(L, nperiods >= 2 && nperiods <= MAX_PERIODS, 1, "too few or too many periods");
    const size_t n = count->n / nperiods;
    const DriftSpec spec = {
        graph_if_any(L, scratch, 1, n), n, nperiods, count->at, spec_number(L, 1, "part_length"),
        spec_number(L, 1, "extent")};
    DriftFit found = {.mean = BIND_NEW(L, scratch, double, (DRIFT_PERIODS + nperiods) * n),
                      .variance = BIND_NEW(L, scratch, double, DRIFT_PERIODS *n)};
    bind_check(L, drift_fit(bind_context(L), &spec, &found));
    lua_newtable(L);
    set_flag(L, "settled", found.settled);
    set_number(L, "correlation", found.parameters.correlation);
    set_number(L, "own", found.parameters.own);
    set_number(L, "burst", found.parameters.burst);
    if (spec.graph) {
        set_number(L, "sigma2", found.parameters.sigma2);
        set_number(L, "range", found.parameters.range);
    }
    static const char *const NAMES[DRIFT_PERIODS][2] = {
        [DRIFT_NEXT] = {"next", "next_variance"}, [DRIFT_RISE] = {"rise", "rise_variance"}};
    for (size_t j = 0; j < DRIFT_PERIODS; j++) {
        array_push_copy(L, found.mean + j * n, n);
        lua_setfield(L, -2, NAMES[j][0]);
        array_push_copy(L, found.variance + j * n, n);
        lua_setfield(L, -2, NAMES[j][1]);
    }
    array_push_copy(L, found.mean + DRIFT_PERIODS * n, nperiods * n);
    lua_setfield(L, -2, "by_period");
    return 1;
}

/* f_quantile(probability, degrees above, degrees below). By bisection, since GSL's own gives up
 * where the degrees are many. */
static int f_quantile(lua_State *L)
{
    const double p = luaL_checknumber(L, 1), above = luaL_checknumber(L, 2),
                 below = luaL_checknumber(L, 3);
    double low = -50, high = 50;
    while (high - low > 1e-10) {
        const double middle = (low + high) / 2;
        *(gsl_cdf_fdist_P(exp(middle), above, below) < p ? &low : &high) = middle;
    }
    lua_pushnumber(L, exp(low));
    return 1;
}

/* { count, exposure, group, log_rate, variance, sigma2, range, shapes, further_variance } */
static RiskPosterior posterior_from(lua_State *L, Arena *arena, int t)
{
    const Array *count = spec_array_of(L, t, "count", ANY_LENGTH);
    const Array *shapes = spec_array_of(L, t, "shapes", ANY_LENGTH);
    const size_t n = count->n, ngroups = MIN(shapes->n, MAX_GROUPS);
    RiskPosterior p = {n,
                       count->at,
                       spec_array_of(L, t, "exposure", n)->at,
                       indices_check(L, arena, spec_array_of(L, t, "group", n), 1, (Index)ngroups),
                       spec_array_of(L, t, "log_rate", n)->at,
                       spec_array_of(L, t, "variance", n)->at,
                       {spec_number(L, t, "sigma2"), spec_number(L, t, "range")}};
    for (size_t g = 0; g < ngroups; g++)
        p.parameters.shape[g] = shapes->at[g];
    if (spec_array(L, t, "further_variance"))
        p.further_variance = spec_array_of(L, t, "further_variance", n)->at;
    return p;
}

/* mean(posterior) -> array */
static int mean(lua_State *L)
{
    RiskPosterior p = posterior_from(L, bind_scratch(L), 1);
    double *weight = array_new(L, p.n), *out = array_new(L, p.n);
    risk_expand(&p, out, weight);
    for (size_t i = 0; i < p.n; i++)
        out[i] = p.count[i] - out[i];
    return 1;
}

/* quantile(posterior, probability) -> array */
static int quantile(lua_State *L)
{
    double probability = luaL_checknumber(L, 2);
    RiskPosterior p = posterior_from(L, bind_scratch(L), 1);
    risk_quantile(&p, probability, array_new(L, p.n));
    return 1;
}

/* exceedance(posterior, levels) -> array */
static int exceedance(lua_State *L)
{
    const Array *level = array_check(L, 2);
    RiskPosterior p = posterior_from(L, bind_scratch(L), 1);
    luaL_argcheck(L, level->n == p.n, 2, "one for each part");
    risk_exceedance(&p, level->at, array_new(L, p.n));
    return 1;
}

/* contest(posterior, { graph, scale, shift, takes_part, nwinners, ndraws }, seed) -> array */
static int contest(lua_State *L)
{
    uint64_t seed = luaL_checkinteger(L, 3);
    Arena *scratch = bind_scratch(L);
    RiskPosterior p = posterior_from(L, scratch, 1);
    Contest spec = {graph_if_any(L, scratch, 2, p.n),
                    spec_array_of(L, 2, "scale", p.n)->at,
                    spec_array_of(L, 2, "shift", p.n)->at,
                    spec_array_of(L, 2, "takes_part", p.n)->at,
                    (Index)spec_number(L, 2, "nwinners"),
                    (Index)spec_number(L, 2, "ndraws"),
                    seed};
    bind_check(L, risk_contest(bind_context(L), &p, &spec, array_new(L, p.n)));
    return 1;
}

/* hotspots(graph, { probability, fdr }) -> for each part the first of its set, or 0 */
static int hotspots(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const PartGraph *graph = part_graph_from(L, scratch, 1);
    Index *set = BIND_NEW(L, scratch, Index, graph->nparts);
    bind_check(L, clusters_of_hot_parts(bind_context(L), graph,
                                        spec_array_of(L, 2, "probability", graph->nparts)->at,
                                        spec_number(L, 2, "fdr"), set));
    array_push_indices(L, set, graph->nparts);
    return 1;
}

/* corridors(graph, { value, length, budget, least_length }) -> likewise */
static int corridors(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    const PartGraph *graph = part_graph_from(L, scratch, 1);
    Index *set = BIND_NEW(L, scratch, Index, graph->nparts);
    CorridorSpec spec = {spec_array_of(L, 2, "value", graph->nparts)->at,
                         spec_array_of(L, 2, "length", graph->nparts)->at,
                         spec_number(L, 2, "budget"), spec_number(L, 2, "least_length")};
    bind_check(L, clusters_of_corridors(bind_context(L), graph, spec, set));
    array_push_indices(L, set, graph->nparts);
    return 1;
}

const luaL_Reg bind_risk[] = {
    {"fit", fit},         {"drift", drift},       {"f_quantile", f_quantile},
    {"mean", mean},       {"quantile", quantile}, {"exceedance", exceedance},
    {"contest", contest}, {"hotspots", hotspots}, {"corridors", corridors},
    {NULL, NULL}};
