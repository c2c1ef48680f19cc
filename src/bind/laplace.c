/* The Laplace approximation. A problem is a handle, so that one solution starts the next. */
#include "bind/bind.h"

#include "estimate/laplace.h"

#include <string.h>

/* open{ network, grid, gp, dense, places, and design or offset } -> problem, whether it is sparse
 */
static int open_problem(lua_State *L)
{
    Network *net = spec_handle(L, 1, "network", "network");
    Covariance c = covariance_from(L, spec_table(L, 1, "gp"));
    int design = spec_table(L, 1, "design"), places = spec_table(L, 1, "places");
    Handle *handle = handle_new(L, "laplace", sizeof(Laplace), 1);
    Laplace *p = handle->object;
    p->grid = spec_handle(L, 1, "grid", "grid");
    bind_check(L, latent_open(bind_context(L), &handle->arena, net, p->grid->sites, &c,
                              spec_flag(L, 1, "dense"), &p->latent));

    double *counts = BIND_NEW(L, &handle->arena, double, p->grid->sites.n);
    Places events = places ? places_check(L, &handle->arena, net, places) : (Places){0};
    for (Index i = 0; i < events.n; i++)
        counts[grid_site(p->grid, events.at[i])]++;
    p->counts = counts;
    p->classical = spec_flag(L, 1, "classical");
    if (design) {
        Basis *basis = BIND_NEW(L, &handle->arena, Basis, 1);
        *basis = basis_from(L, &handle->arena, design);
        p->basis = basis;
    } else {
        p->offset = spec_array_of(L, 1, "offset", p->grid->sites.n)->at;
    }
    bind_check(L, laplace_open(bind_context(L), &handle->arena, p));
    handle_account(L, handle);
    lua_pushboolean(L, p->latent.sparse);
    return 2;
}

/* fit(problem, search, length, least_range) -> fit */
static int fit_problem(lua_State *L)
{
    SearchSpec spec = search_from(L, 2);
    Fit fit;
    bind_check(L, laplace_fit(bind_context(L), handle_check(L, 1, "laplace"), &spec,
                              luaL_checknumber(L, 3), luaL_checknumber(L, 4), &fit));
    fit_push(L, &fit);
    return 1;
}

/* likelihood(problem, process) -> { loglik, beta, covariance } */
static int likelihood(lua_State *L)
{
    Laplace *p = handle_check(L, 1, "laplace");
    Covariance c = covariance_from(L, 2);
    double loglik;
    bind_check(L, laplace_likelihood(bind_context(L), p, &c, &loglik));
    lua_newtable(L);
    set_number(L, "loglik", loglik);
    if (p->basis) {
        size_t m = p->basis->design.nterms;
        basis_to_terms(p->basis, (int)m,
                       memcpy(set_array(L, "beta", m), p->beta, m * sizeof *p->beta));
        basis_covariance_to_terms(p->basis, memcpy(set_array(L, "covariance", m * m), p->covariance,
                                                   m * m * sizeof *p->beta));
    }
    return 1;
}

/* posterior(problem) -> { mean, variance, weight, shifts }, after likelihood. Independent standard
 * normal multiples of the shifts, which stand one after another, are what beta adds to the log
 * intensity. */
static int posterior(lua_State *L)
{
    Laplace *p = handle_check(L, 1, "laplace");
    const size_t n = p->grid->sites.n, m = p->basis ? p->basis->design.nterms : 0;
    lua_newtable(L);
    double *mean = set_array(L, "mean", n), *variance = set_array(L, "variance", n);
    bind_check(L, laplace_posterior(bind_context(L), p, mean, variance));
    memcpy(set_array(L, "weight", n), p->weight, n * sizeof *mean);
    bind_check(L, laplace_shifts(bind_context(L), p, set_array(L, "shifts", m * n)));
    return 1;
}

/* condition(problem, process, weight): readies it for solve */
static int condition(lua_State *L)
{
    Laplace *p = handle_check(L, 1, "laplace");
    Covariance c = covariance_from(L, 2);
    const Array *weight = array_check(L, 3);
    luaL_argcheck(L, weight->n == (size_t)p->grid->sites.n, 3, "one for each site");
    bind_check(L, latent_set_prior(bind_context(L), &p->latent, &c));
    bind_check(L, latent_condition(bind_context(L), &p->latent, weight->at));
    return 0;
}

/* solve(problem, x) -> (Q + W)^-1 x */
static int solve(lua_State *L)
{
    Laplace *p = handle_check(L, 1, "laplace");
    const Array *x = array_check(L, 2);
    luaL_argcheck(L, x->n == (size_t)p->grid->sites.n, 2, "one for each site");
    array_push_copy(L, x->at, x->n);
    latent_solve(&p->latent, array_check(L, -1)->at);
    return 1;
}

const luaL_Reg bind_laplace[] = {{"open", open_problem},
                                 {"fit", fit_problem},
                                 {"likelihood", likelihood},
                                 {"posterior", posterior},
                                 {"condition", condition},
                                 {"solve", solve},
                                 {NULL, NULL}};
