/* Arrays and matrices of doubles: making, indexing and rearranging them. Their memory is Lua's
 * own, so the collector feels its weight. */
#include "bind/bind.h"

#include "base/bounds.h"
#include "base/linux.h"

#include <string.h>

#define ARRAY "lincox.Array"
#define MATRIX "lincox.Matrix"

static Array *allocate(lua_State *L, const char *type, size_t nrows, size_t ncols)
{
    if ((double)nrows * (double)ncols > MAX_ENTRIES)
        bind_fail(L, "%zu by %zu numbers are more than the limit of %d; work in smaller parts",
                  nrows, ncols, MAX_ENTRIES);
    Array *array = lua_newuserdatauv(L, sizeof *array + nrows * ncols * sizeof(double), 0);
    linux_prefer_huge_pages(array->at, nrows * ncols * sizeof(double));
    *array = (Array){nrows * ncols, nrows, ncols};
    luaL_setmetatable(L, type);
    return array;
}

double *array_new(lua_State *L, size_t n)
{
    return allocate(L, ARRAY, n, 1)->at;
}

double *matrix_new(lua_State *L, size_t nrows, size_t ncols)
{
    return allocate(L, MATRIX, nrows, ncols)->at;
}

Array *array_test(lua_State *L, int index)
{
    Array *array = luaL_testudata(L, index, ARRAY);
    return array ? array : luaL_testudata(L, index, MATRIX);
}

Array *array_check(lua_State *L, int index)
{
    Array *array = array_test(L, index);
    if (!array)
        bind_fail(L, "expected an array, got a %s", luaL_typename(L, index));
    return array;
}

void array_push_copy(lua_State *L, const double *values, size_t n)
{
    double *copy = array_new(L, n);
    if (n > 0)
        memcpy(copy, values, n * sizeof *copy);
}

void array_push_indices(lua_State *L, const Index *indices, size_t n)
{
    double *out = array_new(L, n);
    for (size_t i = 0; i < n; i++)
        out[i] = indices[i] + 1;
}

const Index *indices_check(lua_State *L, Arena *arena, const Array *numbers, int least, Index most)
{
    Index *indices = BIND_NEW(L, arena, Index, numbers->n);
    for (size_t i = 0; i < numbers->n; i++) {
        if (!(numbers->at[i] >= least && numbers->at[i] <= most))
            bind_fail(L, "index %g is not from %d to %d", numbers->at[i], least, most);
        indices[i] = (Index)numbers->at[i] - 1;
    }
    return indices;
}

/* from(list) -> array, or nil and the position of what is no number */
static int from_list(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    size_t n = lua_rawlen(L, 1);
    double *out = array_new(L, n);
    for (size_t i = 0; i < n; i++) {
        if (lua_rawgeti(L, 1, (lua_Integer)i + 1) != LUA_TNUMBER) {
            lua_pushnil(L);
            lua_pushinteger(L, (lua_Integer)i + 1);
            return 2;
        }
        out[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    return 1;
}

static int to_list(lua_State *L)
{
    const Array *a = array_check(L, 1);
    lua_createtable(L, (int)a->n, 0);
    for (size_t i = 0; i < a->n; i++) {
        lua_pushnumber(L, a->at[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* range(first, last, n) -> n evenly spaced numbers */
static int range(lua_State *L)
{
    double first = luaL_checknumber(L, 1), last = luaL_checknumber(L, 2);
    size_t n = luaL_checkinteger(L, 3);
    double *out = array_new(L, n);
    for (size_t i = 0; i < n; i++)
        out[i] = i == 0 || first == last ? first
                 : i == n - 1            ? last
                                         : first + (last - first) * (double)i / (double)(n - 1);
    return 1;
}

/* take(a, indices) -> a[indices[1]], ... */
static int take(lua_State *L)
{
    const Array *a = array_check(L, 1), *indices = array_check(L, 2);
    double *out = array_new(L, indices->n);
    for (size_t i = 0; i < indices->n; i++) {
        double at = indices->at[i];
        if (!(at >= 1 && at <= (double)a->n && at == floor(at)))
            bind_fail(L, "index %g is not a whole number from 1 to %zu", at, a->n);
        out[i] = a->at[(size_t)at - 1];
    }
    return 1;
}

/* which(a) -> the indices where a is not 0 */
static int which(lua_State *L)
{
    const Array *a = array_check(L, 1);
    size_t n = 0;
    for (size_t i = 0; i < a->n; i++)
        n += a->at[i] != 0;
    double *out = array_new(L, n);
    for (size_t i = 0; i < a->n; i++)
        if (a->at[i] != 0)
            *out++ = (double)i + 1;
    return 1;
}

/* order(a) -> the indices that sort it, stably, with NaN last */
static int order(lua_State *L)
{
    const Array *a = array_check(L, 1);
    Keyed *items = BIND_NEW(L, bind_scratch(L), Keyed, 2 * a->n);
    for (size_t i = 0; i < a->n; i++)
        items[i] = (Keyed){isnan(a->at[i]) ? INFINITY : a->at[i], (Index)i};
    sort_keyed(items, items + a->n, a->n);
    double *out = array_new(L, a->n);
    for (size_t i = 0; i < a->n; i++)
        out[i] = items[i].index + 1;
    return 1;
}

/* locate(sorted, a) -> for each number in a, how many of the sorted ones are at most that */
static int locate(lua_State *L)
{
    const Array *sorted = array_check(L, 1), *a = array_check(L, 2);
    double *out = array_new(L, a->n);
    for (size_t i = 0; i < a->n; i++)
        out[i] = (double)count_below(sorted->at, sorted->n, nextafter(a->at[i], INFINITY));
    return 1;
}

/* choose(test, a, b) -> a where the test is not 0 and b elsewhere; either may be a number */
static int choose(lua_State *L)
{
    const Array *test = array_check(L, 1), *sides[] = {array_test(L, 3), array_test(L, 2)};
    const double numbers[] = {lua_tonumber(L, 3), lua_tonumber(L, 2)};
    double *out = array_new(L, test->n);
    for (size_t i = 0; i < test->n; i++) {
        bool side = test->at[i] != 0;
        luaL_argcheck(L, !sides[side] || i < sides[side]->n, 3 - side, "too short");
        out[i] = sides[side] ? sides[side]->at[i] : numbers[side];
    }
    return 1;
}

/* join(parts, [nrows]) -> an array of the parts in turn; or, reading each as a matrix of nrows
 * rows, the matrix of them side by side */
static int join(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    bool as_matrix = !lua_isnoneornil(L, 2);
    size_t nrows = luaL_optinteger(L, 2, 1), ncols = 0;
    lua_Integer nparts = (lua_Integer)lua_rawlen(L, 1);
    luaL_argcheck(L, nrows > 0, 2, "no rows");
    for (lua_Integer k = 1; k <= nparts; k++, lua_pop(L, 1)) {
        lua_rawgeti(L, 1, k);
        ncols += array_check(L, -1)->n / nrows;
    }
    double *out = as_matrix ? matrix_new(L, nrows, ncols) : array_new(L, ncols);
    for (lua_Integer k = 1; k <= nparts; k++, lua_pop(L, 1)) {
        lua_rawgeti(L, 1, k);
        const Array *part = array_check(L, -1);
        size_t width = part->n / nrows;
        for (size_t i = 0; i < nrows; i++)
            memcpy(out + i * ncols, part->at + i * width, width * sizeof *out);
        out += width;
    }
    return 1;
}

/* slice(a, first, n, [step]) -> a[first], a[first + step], ... */
static int slice(lua_State *L)
{
    const Array *a = array_check(L, 1);
    size_t first = luaL_checkinteger(L, 2) - 1, n = luaL_checkinteger(L, 3);
    size_t step = luaL_optinteger(L, 4, 1);
    luaL_argcheck(L, n == 0 || (double)first + (double)(n - 1) * (double)step < (double)a->n, 3,
                  "out of range");
    double *out = array_new(L, n);
    for (size_t i = 0; i < n; i++)
        out[i] = a->at[first + i * step];
    return 1;
}

/* columns(matrix, first, n) -> a matrix of those columns */
static int columns(lua_State *L)
{
    const Array *m = array_check(L, 1);
    size_t first = luaL_checkinteger(L, 2) - 1, n = luaL_checkinteger(L, 3);
    luaL_argcheck(L, first <= m->ncols && n <= m->ncols - first, 3, "out of range");
    double *out = matrix_new(L, m->nrows, n);
    for (size_t i = 0; i < m->nrows; i++)
        memcpy(out + i * n, m->at + i * m->ncols + first, n * sizeof *out);
    return 1;
}

/* entry(a, i) -> the i-th number in storage order, or nil */
static int entry(lua_State *L)
{
    const Array *a = array_check(L, 1);
    lua_Unsigned i = lua_tointeger(L, 2);
    if (i - 1 >= a->n)
        return 0;
    lua_pushnumber(L, a->at[i - 1]);
    return 1;
}

/* The upvalue is the table of methods. */
static int index_array(lua_State *L)
{
    if (lua_type(L, 2) == LUA_TNUMBER)
        return entry(L);
    lua_rawget(L, lua_upvalueindex(1));
    return 1;
}

static int count_rows(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)array_check(L, 1)->nrows);
    return 1;
}

static int count_columns(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)array_check(L, 1)->ncols);
    return 1;
}

/* indexer(methods) -> a fast __index for arrays */
static int indexer(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    lua_pushcclosure(L, index_array, 1);
    return 1;
}

const luaL_Reg bind_array[] = {
    {"from", from_list},  {"totable", to_list},  {"range", range},         {"take", take},
    {"which", which},     {"order", order},      {"locate", locate},       {"choose", choose},
    {"join", join},       {"slice", slice},      {"columns", columns},     {"entry", entry},
    {"indexer", indexer}, {"nrows", count_rows}, {"ncols", count_columns}, {NULL, NULL}};

/* lua/lincox/array.lua fills in the metatables. */
void bind_open_arrays(lua_State *L)
{
    luaL_newmetatable(L, ARRAY);
    lua_setfield(L, -2, "array_metatable");
    luaL_newmetatable(L, MATRIX);
    lua_setfield(L, -2, "matrix_metatable");
}
