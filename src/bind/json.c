/* Lua values to JSON and back, through Jansson. A table with [1], or with nothing, is an array. */
#include "bind/bind.h"

#include <jansson.h>

enum { DEEPEST = 40 };

static void release_tree(void *root)
{
    json_decref(*(json_t **)root);
}

/* The tree belongs to a handle from its first node on, so an error part way leaks nothing. */
static json_t **tree_new(lua_State *L)
{
    Handle *handle = handle_new(L, "json", sizeof(json_t *), 0);
    handle->close = release_tree;
    lua_toclose(L, -1);
    return handle->object;
}

static json_t *attach(lua_State *L, json_t *parent, const char *key, json_t *child)
{
    if ((key ? json_object_set_new(parent, key, child) : json_array_append_new(parent, child)) != 0)
        bind_fail(
            L,
            "cannot store a value as JSON: its text is not UTF-8, or there is not enough memory");
    return child;
}

/* Adds the value on top of the stack to `parent`, and pops it. */
// NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST
static void add_value(lua_State *L, json_t *parent, const char *key, int depth)
{
    int at = lua_gettop(L), type = lua_type(L, at);
    const Array *array = array_test(L, at);
    luaL_checkstack(L, 6, NULL);
    if (type == LUA_TBOOLEAN) {
        attach(L, parent, key, json_boolean(lua_toboolean(L, at)));
    } else if (type == LUA_TNUMBER) {
        attach(L, parent, key,
               lua_isinteger(L, at) ? json_integer(lua_tointeger(L, at))
                                    : json_real(lua_tonumber(L, at)));
    } else if (type == LUA_TSTRING) {
        attach(L, parent, key, json_stringn(lua_tostring(L, at), lua_rawlen(L, at)));
    } else if (array) {
        json_t *list = attach(L, parent, key, json_array());
        for (size_t i = 0; i < array->n; i++)
            attach(L, list, NULL, json_real(array->at[i]));
    } else if (type != LUA_TTABLE || depth == DEEPEST) {
        bind_fail(L, "cannot store a %s as JSON",
                  depth == DEEPEST ? "nest of tables so deep" : luaL_typename(L, at));
    } else {
        lua_pushnil(L);
        bool is_list = lua_rawlen(L, at) > 0 || !lua_next(L, at);
        json_t *node = attach(L, parent, key, is_list ? json_array() : json_object());
        lua_settop(L, at);
        for (lua_Unsigned i = 1; is_list && i <= lua_rawlen(L, at); i++) {
            lua_rawgeti(L, at, (lua_Integer)i);
            add_value(L, node, NULL, depth + 1);
        }
        for (lua_pushnil(L); !is_list && lua_next(L, at);) {
            if (lua_type(L, -2) != LUA_TSTRING)
                bind_fail(L, "cannot store a table with a %s for a key as JSON",
                          luaL_typename(L, -2));
            add_value(L, node, lua_tostring(L, -2), depth + 1);
        }
    }
    lua_settop(L, at - 1);
}

static int collect(const char *bytes, size_t length, void *buffer)
{
    buffer_add(buffer, bytes, length);
    return ((Buffer *)buffer)->arena->failed ? -1 : 0;
}

/* encode(value, [indented]) -> text with sorted keys; numbers must be finite */
static int encode(lua_State *L)
{
    size_t layout = lua_toboolean(L, 2) ? JSON_INDENT(1) : JSON_COMPACT;
    Buffer out = {bind_scratch(L)};
    json_t **holder = tree_new(L);
    *holder = json_array();
    lua_pushvalue(L, 1);
    add_value(L, *holder, NULL, 0);
    if (json_dump_callback(json_array_get(*holder, 0), collect, &out,
                           layout | JSON_SORT_KEYS | JSON_ENCODE_ANY) != 0)
        bind_check(L, FAIL(bind_context(L), STATUS_NO_MEMORY, "not enough memory"));
    lua_pushlstring(L, out.bytes, out.length);
    return 1;
}

// NOLINTNEXTLINE(misc-no-recursion): Jansson limits the depth
static void push_value(lua_State *L, json_t *node)
{
    luaL_checkstack(L, 3, "JSON nested too deep");
    if (json_is_object(node) || json_is_array(node))
        lua_createtable(L, (int)json_array_size(node), (int)json_object_size(node));
    else if (json_is_string(node))
        lua_pushlstring(L, json_string_value(node), json_string_length(node));
    else if (json_is_integer(node))
        lua_pushinteger(L, json_integer_value(node));
    else if (json_is_real(node))
        lua_pushnumber(L, json_real_value(node));
    else
        lua_pushboolean(L, json_is_true(node)); /* null is false, which keeps lists whole */
    for (size_t i = 0; i < json_array_size(node); i++) {
        push_value(L, json_array_get(node, i));
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    for (void *at = json_object_iter(node); at; at = json_object_iter_next(node, at)) {
        push_value(L, json_object_iter_value(at));
        lua_setfield(L, -2, json_object_iter_key(at));
    }
}

/* decode(text) -> value; or nil and what is wrong */
static int decode(lua_State *L)
{
    size_t length;
    const char *text = luaL_checklstring(L, 1, &length);
    json_t **root = tree_new(L);
    json_error_t error;
    *root = json_loadb(text, length, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
    if (*root) {
        push_value(L, *root);
        return 1;
    }
    if (json_error_code(&error) == json_error_out_of_memory)
        bind_check(L, FAIL(bind_context(L), STATUS_NO_MEMORY, "not enough memory"));
    lua_pushnil(L);
    lua_pushfstring(L, "line %d: %s", error.line, error.text);
    return 2;
}

const luaL_Reg bind_json[] = {{"encode", encode}, {"decode", decode}, {NULL, NULL}};
