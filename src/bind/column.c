/* Columns of text, kept as codes into a list of levels, and rows as Lua tables. See
 * lua/lincox/internal/frame.lua. */
#include "bind/bind.h"

#include <stdlib.h>
#include <string.h>

/* Whole numbers are integers, and NaN is nil. */
static void push_value(lua_State *L, double x)
{
    if (fabs(x) < 0x1p53 && x == (double)(lua_Integer)x)
        lua_pushinteger(L, (lua_Integer)x);
    else if (isnan(x))
        lua_pushnil(L);
    else
        lua_pushnumber(L, x);
}

/* numbers(list, n) -> an array with NaN for nil; or nil and the position of the first that is no
 * number */
static int numbers(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    const lua_Integer n = luaL_checkinteger(L, 2);
    double *out = array_new(L, n);
    for (lua_Integer i = 0; i < n; i++, lua_pop(L, 1)) {
        const int type = lua_geti(L, 1, i + 1);
        if (type != LUA_TNUMBER && type != LUA_TNIL) {
            lua_pushnil(L);
            lua_pushinteger(L, i + 1);
            return 2;
        }
        out[i] = type == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    }
    return 1;
}

/* encode(list, n, [what stands for missing, besides nil]) -> codes, levels in order of appearance
 */
static int encode(lua_State *L)
{
    enum { LIST = 1, COUNT, MISSING, CODE_OF, CODES, LEVELS };
    luaL_checktype(L, LIST, LUA_TTABLE);
    const lua_Integer n = luaL_checkinteger(L, COUNT);
    lua_settop(L, MISSING);
    lua_newtable(L);
    double *codes = array_new(L, n);
    lua_newtable(L);
    for (lua_Integer i = 0, nlevels = 0; i < n; i++, lua_settop(L, LEVELS)) {
        if (lua_geti(L, LIST, i + 1) == LUA_TNUMBER)
            push_value(L, lua_tonumber(L, -1));
        const int value = lua_gettop(L);
        codes[i] = 0;
        if (lua_isnil(L, value) || lua_rawequal(L, value, MISSING))
            continue;
        lua_pushvalue(L, value);
        if (lua_rawget(L, CODE_OF) == LUA_TNIL) {
            lua_pushvalue(L, value);
            lua_rawseti(L, LEVELS, ++nlevels);
            lua_pushinteger(L, nlevels);
            lua_pushvalue(L, value);
            lua_pushinteger(L, nlevels);
            lua_rawset(L, CODE_OF);
        }
        codes[i] = lua_tonumber(L, -1);
    }
    return 2;
}

/* decode(codes, levels, [missing]) -> list. With no levels, the numbers themselves. */
static int decode(lua_State *L)
{
    const Array *codes = array_check(L, 1);
    const bool has_levels = lua_istable(L, 2);
    lua_settop(L, 3);
    lua_createtable(L, (int)codes->n, 0);
    for (size_t i = 0; i < codes->n; i++) {
        if (!has_levels)
            push_value(L, codes->at[i]);
        else if (codes->at[i] == 0)
            lua_pushvalue(L, 3);
        else
            lua_rawgeti(L, 2, (lua_Integer)codes->at[i]);
        lua_rawseti(L, 4, (lua_Integer)i + 1);
    }
    return 1;
}

typedef struct Level {
    int type;
    Index index;
    double number;
    const char *text;
} Level;

static int compare_levels(const void *left, const void *right)
{
    const Level *a = left, *b = right;
    if (a->type != b->type)
        return a->type - b->type;
    if (a->type == LUA_TSTRING)
        return strcmp(a->text, b->text);
    return (a->number > b->number) - (a->number < b->number);
}

/* order(levels) -> the indices that sort them: booleans, numbers, and then text by its bytes */
static int order(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    const size_t n = lua_rawlen(L, 1);
    Level *levels = BIND_NEW(L, bind_scratch(L), Level, n);
    for (size_t i = 0; i < n; i++, lua_pop(L, 1)) {
        levels[i] = (Level){lua_rawgeti(L, 1, (lua_Integer)i + 1), (Index)i};
        if (levels[i].type == LUA_TSTRING)
            levels[i].text = lua_tostring(L, -1);
        else
            levels[i].number = lua_isboolean(L, -1) ? lua_toboolean(L, -1) : lua_tonumber(L, -1);
    }
    qsort(levels, n, sizeof *levels, compare_levels);
    double *out = array_new(L, n);
    for (size_t i = 0; i < n; i++)
        out[i] = levels[i].index + 1;
    return 1;
}

typedef enum CellKind { CELL_VALUE, CELL_REAL, CELL_CODE } CellKind;

typedef struct RowMaker {
    size_t nrows;
    int ncells;
    struct {
        CellKind kind;
        const double *at;
    } cells[];
} RowMaker;

/* The upvalues of a row maker. SPEC keeps the arrays alive. */
enum { MAKER = 1, SPEC, NAMES, LEVELS_OF, METATABLE, UPVALUES = METATABLE };

static int make_row(lua_State *L)
{
    const RowMaker *maker = lua_touserdata(L, lua_upvalueindex(MAKER));
    const lua_Unsigned i = lua_tointeger(L, 1) - 1;
    if (i >= maker->nrows)
        return 0;
    lua_createtable(L, 0, maker->ncells);
    for (int k = 0; k < maker->ncells; k++) {
        const double x = maker->cells[k].at[i];
        lua_rawgeti(L, lua_upvalueindex(NAMES), k + 1);
        if (maker->cells[k].kind == CELL_REAL) {
            lua_pushnumber(L, x);
        } else if (maker->cells[k].kind == CELL_VALUE) {
            push_value(L, x);
        } else {
            lua_rawgeti(L, lua_upvalueindex(LEVELS_OF), k + 1);
            lua_rawgeti(L, -1, (lua_Integer)x);
            lua_replace(L, -2);
        }
        lua_rawset(L, -3);
    }
    lua_pushvalue(L, lua_upvalueindex(METATABLE));
    lua_setmetatable(L, -2);
    return 1;
}

/* row_maker({ { name, numbers, [levels or is_real] }, ... }, nrows, metatable) -> a function from i
 * to a new table of row i, or nil */
static int row_maker(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 3, LUA_TTABLE);
    const int ncells = (int)lua_rawlen(L, 1), base = 3;
    lua_settop(L, base);
    RowMaker *maker = lua_newuserdatauv(L, sizeof *maker + ncells * sizeof *maker->cells, 0);
    *maker = (RowMaker){luaL_checkinteger(L, 2), ncells};
    lua_pushvalue(L, 1);
    lua_createtable(L, ncells, 0);
    lua_createtable(L, ncells, 0);
    lua_pushvalue(L, 3);
    for (int k = 0, cell = base + UPVALUES + 1; k < ncells; k++, lua_settop(L, cell - 1)) {
        lua_rawgeti(L, 1, k + 1);
        maker->cells[k].at = spec_array_of(L, cell, "numbers", maker->nrows)->at;
        maker->cells[k].kind = spec_flag(L, cell, "is_real") ? CELL_REAL : CELL_VALUE;
        lua_getfield(L, cell, "name");
        lua_rawseti(L, base + NAMES, k + 1);
        if (spec_table(L, cell, "levels")) {
            maker->cells[k].kind = CELL_CODE;
            lua_rawseti(L, base + LEVELS_OF, k + 1);
        }
    }
    lua_pushcclosure(L, make_row, UPVALUES);
    return 1;
}

const luaL_Reg bind_column[] = {{"numbers", numbers}, {"encode", encode},       {"decode", decode},
                                {"order", order},     {"row_maker", row_maker}, {NULL, NULL}};
