/* Reading the tables in which Lua describes a job, and filling those that describe its result. */
#include "bind/bind.h"

static int push_field(lua_State *L, int t, const char *key)
{
    if (t == 0)
        bind_fail(L, "the table that should hold %s is missing", key);
    return lua_getfield(L, t, key);
}

/* What these return stays alive, because the table holds it. */

double spec_number(lua_State *L, int t, const char *key)
{
    push_field(L, t, key);
    double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

bool spec_flag(lua_State *L, int t, const char *key)
{
    push_field(L, t, key);
    bool value = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return value;
}

const char *spec_string(lua_State *L, int t, const char *key)
{
    const char *value = push_field(L, t, key) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
    lua_pop(L, 1);
    return value;
}

int spec_choice(lua_State *L, int t, const char *key, const char *const names[])
{
    push_field(L, t, key);
    int choice = luaL_checkoption(L, lua_gettop(L), names[0], names);
    lua_pop(L, 1);
    return choice;
}

Array *spec_array(lua_State *L, int t, const char *key)
{
    Array *array = push_field(L, t, key) == LUA_TNIL ? NULL : array_check(L, lua_gettop(L));
    lua_pop(L, 1);
    return array;
}

Array *spec_array_of(lua_State *L, int t, const char *key, size_t n)
{
    Array *array = spec_array(L, t, key);
    if (!array || (n != ANY_LENGTH && array->n != n))
        bind_fail(L, "%s has %zu values where %zu are needed", key, array ? array->n : 0, n);
    return array;
}

void *spec_handle(lua_State *L, int t, const char *key, const char *kind)
{
    void *object = push_field(L, t, key) == LUA_TNIL ? NULL : handle_check(L, -1, kind);
    lua_pop(L, 1);
    return object;
}

int spec_table(lua_State *L, int t, const char *key)
{
    luaL_checkstack(L, 8, NULL);
    if (push_field(L, t, key) == LUA_TTABLE)
        return lua_gettop(L);
    lua_pop(L, 1);
    return 0;
}

void set_number(lua_State *L, const char *key, double value)
{
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void set_integer(lua_State *L, const char *key, lua_Integer value)
{
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void set_flag(lua_State *L, const char *key, bool value)
{
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

void set_string(lua_State *L, const char *key, const char *value)
{
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

double *set_array(lua_State *L, const char *key, size_t n)
{
    double *values = array_new(L, n);
    lua_setfield(L, -2, key);
    return values;
}
