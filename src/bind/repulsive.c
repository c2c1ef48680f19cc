/* Repulsive models. */
#include "bind/bind.h"

#include "repulsive/dpp.h"
#include "repulsive/ssi.h"

/* { gp, grid, rho } */
static DppSpec dpp_from(lua_State *L, int t)
{
    DppSpec spec = {covariance_from(L, spec_table(L, t, "gp")), spec_handle(L, t, "grid", "grid")};
    spec.rho = spec_array_of(L, t, "rho", spec.grid->sites.n)->at;
    return spec;
}

/* largest_eigenvalue{ network, gp, grid, rho } -> number */
static int largest_eigenvalue(lua_State *L)
{
    DppSpec spec = dpp_from(L, 1);
    double value;
    bind_check(L, dpp_largest_eigenvalue(bind_context(L), spec_handle(L, 1, "network", "network"),
                                         &spec, &value));
    lua_pushnumber(L, value);
    return 1;
}

/* dpp{ network, gp, grid, rho } -> simulator */
static int dpp(lua_State *L)
{
    DppSpec spec = dpp_from(L, 1);
    Network *net = spec_handle(L, 1, "network", "network");
    Handle *handle = handle_new(L, "simulator", sizeof(Simulator), 1);
    bind_check(L, dpp_simulator(bind_context(L), &handle->arena, net, &spec, handle->object));
    handle_account(L, handle);
    return 1;
}

/* ssi(network, { metric, distance, n }) -> simulator */
static int ssi(lua_State *L)
{
    Metric metric = metric_check(L, network_check(L, 1), 2);
    Handle *handle = handle_new(L, "simulator", sizeof(Simulator), 1);
    bind_check(L,
               ssi_simulator(bind_context(L), &handle->arena, metric, spec_number(L, 2, "distance"),
                             (Index)spec_number(L, 2, "n"), handle->object));
    handle_account(L, handle);
    return 1;
}

const luaL_Reg bind_repulsive[] = {
    {"largest_eigenvalue", largest_eigenvalue}, {"dpp", dpp}, {"ssi", ssi}, {NULL, NULL}};
