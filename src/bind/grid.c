/* Grids, and the values of fields on them. */
#include "bind/bind.h"

static GridSpec grid_spec(lua_State *L, int t)
{
    return (GridSpec){spec_number(L, t, "density"), spec_number(L, t, "spacing"),
                      spec_flag(L, t, "centred"), (Index)spec_number(L, t, "least")};
}

/* size(network, spec) -> the number of sites */
static int size(lua_State *L)
{
    lua_pushnumber(L, grid_size(network_check(L, 1), grid_spec(L, 2)));
    return 1;
}

/* build(network, spec) -> grid, places, cells. In place of the usual spec, { cuts } gives the
 * places at which uneven cells begin. */
static int build(lua_State *L)
{
    const Network *net = network_check(L, 1);
    const int cuts = spec_table(L, 2, "cuts");
    const Places starts = cuts ? places_check(L, bind_scratch(L), net, cuts) : (Places){0};
    Handle *handle = handle_new(L, "grid", sizeof(Grid), 1);
    Grid *grid = handle->object;
    if (cuts)
        bind_check(L, grid_of_cuts(bind_context(L), &handle->arena, net, starts, grid));
    else
        bind_check(L, grid_build(bind_context(L), &handle->arena, net, grid_spec(L, 2), grid));
    handle_account(L, handle);
    places_push(L, grid->sites);
    array_push_copy(L, grid->cell, grid->sites.n);
    return 3;
}

/* integrate(grid, values, another grid) -> their integral over each of its cells */
static int integrate(lua_State *L)
{
    const Grid *grid = handle_check(L, 1, "grid"), *onto = handle_check(L, 3, "grid");
    const Array *values = array_check(L, 2);
    luaL_argcheck(L, values->n == (size_t)grid->sites.n, 2, "one value for each site");
    luaL_argcheck(L, onto->network->nsegments == grid->network->nsegments, 3, "another network's");
    grid_integrate(grid, values->at, onto, array_new(L, onto->sites.n));
    return 1;
}

/* values_at(grid, values, places, smooth) -> array */
static int values_at(lua_State *L)
{
    const Grid *grid = handle_check(L, 1, "grid");
    const Array *values = array_check(L, 2);
    bool smooth = lua_toboolean(L, 4);
    luaL_argcheck(L, values->n == (size_t)grid->sites.n, 2, "one value for each site");
    Places places = places_check(L, bind_scratch(L), grid->network, 3);
    double *out = array_new(L, places.n);
    for (Index i = 0; i < places.n; i++)
        out[i] = smooth ? grid_interpolate(grid, values->at, places.at[i])
                        : values->at[grid_site(grid, places.at[i])];
    return 1;
}

/* count(grid, places, weights) -> their sum in each cell */
static int count(lua_State *L)
{
    const Grid *grid = handle_check(L, 1, "grid");
    Places places = places_check(L, bind_scratch(L), grid->network, 2);
    const Array *weights = array_check(L, 3);
    luaL_argcheck(L, weights->n == (size_t)places.n, 3, "one for each place");
    double *counts = array_new(L, grid->sites.n);
    vector_fill(counts, grid->sites.n, 0);
    for (Index i = 0; i < places.n; i++)
        counts[grid_site(grid, places.at[i])] += weights->at[i];
    return 1;
}

/* stretches(grid) -> { seg, from, to, site }: the parts of the cells, segment by segment */
static int stretches(lua_State *L)
{
    const Grid *grid = handle_check(L, 1, "grid");
    size_t n = 0;
    for (Index s = 0; s < grid->network->nsegments; s++)
        n += grid_stretches(grid, s);
    lua_newtable(L);
    double *seg = set_array(L, "seg", n), *site = set_array(L, "site", n);
    double *from = set_array(L, "from", n), *to = set_array(L, "to", n);
    for (Index s = 0; s < grid->network->nsegments; s++) {
        for (Index k = 0; k < grid_stretches(grid, s); k++) {
            Stretch stretch = grid_stretch(grid, s, k);
            *seg++ = s + 1;
            *site++ = stretch.site + 1;
            *from++ = stretch.begin;
            *to++ = stretch.end;
        }
    }
    return 1;
}

const luaL_Reg bind_grid[] = {{"size", size},   {"build", build},         {"values_at", values_at},
                              {"count", count}, {"integrate", integrate}, {"stretches", stretches},
                              {NULL, NULL}};
