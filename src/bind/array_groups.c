/* Rows that belong together. Groups are numbered from 1. */
#include "bind/bind.h"

#include "base/sort.h"

/* NaN, which is missing, has to equal itself. */
static double key_of(double x)
{
    return isnan(x) ? INFINITY : x;
}

static bool same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

/* first_alike(a, b) -> for each row, the first that has the same a and the same b */
static int first_alike(lua_State *L)
{
    const Array *a = array_check(L, 1), *b = array_check(L, 2);
    luaL_argcheck(L, a->n == b->n, 2, "of another length");
    Keyed *rows = BIND_NEW(L, bind_scratch(L), Keyed, 2 * a->n);
    for (size_t i = 0; i < a->n; i++)
        rows[i] = (Keyed){key_of(b->at[i]), (Index)i};
    sort_keyed(rows, rows + a->n, a->n);
    for (size_t k = 0; k < a->n; k++)
        rows[k].key = key_of(a->at[rows[k].index]);
    sort_keyed(rows, rows + a->n, a->n);
    double *out = array_new(L, a->n);
    Index first = NONE;
    for (size_t k = 0; k < a->n; k++) {
        Index i = rows[k].index;
        if (first == NONE || !same(a->at[i], a->at[first]) || !same(b->at[i], b->at[first]))
            first = i;
        out[i] = first + 1;
    }
    return 1;
}

static size_t group_at(lua_State *L, const Array *group, size_t i, size_t ngroups)
{
    luaL_argcheck(L, group->at[i] >= 1 && group->at[i] <= (double)ngroups, 2, "no such group");
    return (size_t)group->at[i] - 1;
}

/* sum_by(a, group, ngroups) -> the sum of a within each group; a may be a number */
static int sum_by(lua_State *L)
{
    const Array *a = lua_type(L, 1) == LUA_TNUMBER ? NULL : array_check(L, 1);
    const Array *group = array_check(L, 2);
    const size_t ngroups = luaL_checkinteger(L, 3);
    luaL_argcheck(L, !a || group->n == a->n, 2, "one group for each value");
    double *out = array_new(L, ngroups), constant = lua_tonumber(L, 1);
    vector_fill(out, ngroups, 0);
    for (size_t i = 0; i < group->n; i++)
        out[group_at(L, group, i, ngroups)] += a ? a->at[i] : constant;
    return 1;
}

/* best_by(a, group, ngroups) -> for each group the first row with its greatest a, or 0. NaN is
 * least. */
static int best_by(lua_State *L)
{
    const Array *a = array_check(L, 1), *group = array_check(L, 2);
    const size_t ngroups = luaL_checkinteger(L, 3);
    luaL_argcheck(L, group->n == a->n, 2, "one group for each value");
    double *out = array_new(L, ngroups);
    vector_fill(out, ngroups, 0);
    for (size_t i = 0; i < a->n; i++) {
        double *best = &out[group_at(L, group, i, ngroups)];
        if (*best == 0 || a->at[i] > a->at[(size_t)*best - 1] || isnan(a->at[(size_t)*best - 1]))
            *best = (double)i + 1;
    }
    return 1;
}

/* running_sum(a) -> a[1], a[1] + a[2], ... */
static int running_sum(lua_State *L)
{
    const Array *a = array_check(L, 1);
    double *out = array_new(L, a->n);
    long double sum = 0;
    for (size_t i = 0; i < a->n; i++)
        out[i] = (double)(sum += a->at[i]);
    return 1;
}

const luaL_Reg bind_array_groups[] = {{"first_alike", first_alike},
                                      {"sum_by", sum_by},
                                      {"best_by", best_by},
                                      {"running_sum", running_sum},
                                      {NULL, NULL}};
