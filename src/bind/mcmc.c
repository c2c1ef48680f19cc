/* Markov chain Monte Carlo, and what is made of its draws. */
#include "bind/bind.h"

#include "base/sort.h"
#include "estimate/mcmc.h"
#include "estimate/mixing.h"

/* run({ problem, network, grid, dense, search, typical_range, least_range, chains, warmup, draws,
 * fields }, seed) -> { draws, fields, the moments }. The draws come row after row, and `loglik`,
 * `parameters` and `trend` say at which columns those begin */
static int run(lua_State *L)
{
    static const char *const NAMES[MOMENTS] = {"eta", "eta_squared", "rate", "rate_squared"};
    const SearchSpec search = search_from(L, spec_table(L, 1, "search"));
    const McmcSpec spec = {
        .solved = spec_handle(L, 1, "problem", "latent model"),
        .network = spec_handle(L, 1, "network", "network"),
        .sites = ((const Grid *)spec_handle(L, 1, "grid", "grid"))->sites,
        .dense = spec_flag(L, 1, "dense"),
        .search = &search,
        .ranges = {spec_number(L, 1, "typical_range"), spec_number(L, 1, "least_range")},
        .seed = luaL_checkinteger(L, 2),
        .chains = (Index)spec_number(L, 1, "chains"),
        .warmup = (Index)spec_number(L, 1, "warmup"),
        .draws = (Index)spec_number(L, 1, "draws"),
        .fields = (Index)spec_number(L, 1, "fields")};
    const size_t n = spec.solved->data.n, width = DRAW_TREND + latent_nterms(spec.solved);
    luaL_argcheck(L, n == (size_t)spec.sites.n && spec.fields <= spec.draws, 1, "does not fit");
    lua_newtable(L);
    McmcOutput out = {set_array(L, "draws", width * spec.chains * spec.draws),
                      set_array(L, "fields", n * spec.chains * spec.fields)};
    for (int m = 0; m < MOMENTS; m++)
        out.moments[m] = set_array(L, NAMES[m], n);
    set_integer(L, "loglik", DRAW_LOGLIK + 1);
    set_integer(L, "parameters", DRAW_PARAMETERS + 1);
    set_integer(L, "trend", DRAW_TREND + 1);
    bind_check(L, mcmc_run(bind_context(L), &spec, &out));
    return 1;
}

/* mixing(draws, nchains) -> R-hat, effective size */
static int mixing(lua_State *L)
{
    const Array *draws = array_check(L, 1);
    const size_t nchains = luaL_checkinteger(L, 2);
    luaL_argcheck(L, nchains > 0 && draws->n / nchains >= 4, 2, "too many for the draws");
    Mixing found;
    bind_check(L, mixing_of(bind_context(L), draws->at, nchains, draws->n / nchains, &found));
    lua_pushnumber(L, found.rhat);
    lua_pushnumber(L, found.ess);
    return 2;
}

/* quantiles(fields, nsites, p) -> array by site */
static int quantiles(lua_State *L)
{
    const Array *fields = array_check(L, 1);
    const size_t n = luaL_checkinteger(L, 2);
    luaL_argcheck(L, n > 0 && fields->n >= n, 2, "too many for the fields");
    const size_t count = fields->n / n;
    const double p = luaL_checknumber(L, 3);
    double *own = BIND_NEW(L, bind_scratch(L), double, count), *out = array_new(L, n);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < count; k++)
            own[k] = fields->at[k * n + i];
        out[i] = quantile_of(own, count, p);
    }
    return 1;
}

const luaL_Reg bind_mcmc[] = {
    {"run", run}, {"mixing", mixing}, {"quantiles", quantiles}, {NULL, NULL}};
