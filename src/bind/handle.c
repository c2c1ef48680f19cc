/* A handle exists before what it owns does, so an error at any point leaks nothing. */
#include "bind/bind.h"

#include <string.h>

#define HANDLE "lincox.handle"

static int release(lua_State *L)
{
    Handle *handle = luaL_checkudata(L, 1, HANDLE);
    if (handle->close)
        handle->close(handle->object);
    arena_release(&handle->arena);
    bind_account(L, -(ptrdiff_t)handle->accounted);
    *handle = (Handle){.kind = "released handle"};
    return 0;
}

void *bind_alloc(lua_State *L, Arena *arena, size_t count, size_t size)
{
    void *memory = arena_alloc(arena, count, size, true);
    bind_check(L, arena_check(bind_context(L), arena));
    return memory;
}

Handle *handle_new(lua_State *L, const char *kind, size_t size, int anchor)
{
    Handle *handle = lua_newuserdatauv(L, sizeof *handle, 1);
    *handle = (Handle){.kind = kind};
    if (luaL_getmetatable(L, HANDLE) == LUA_TNIL) {
        lua_pop(L, 1);
        luaL_newlib(L, ((const luaL_Reg[]){{"__gc", release}, {"__close", release}, {NULL, NULL}}));
        set_string(L, "__metatable", HANDLE);
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, HANDLE);
    }
    lua_setmetatable(L, -2);
    if (anchor) {
        lua_pushvalue(L, anchor);
        lua_setiuservalue(L, -2, 1);
    }
    handle->object = bind_alloc(L, &handle->arena, 1, size);
    return handle;
}

void handle_account(lua_State *L, Handle *handle)
{
    ptrdiff_t change = (ptrdiff_t)handle->arena.bytes - (ptrdiff_t)handle->accounted;
    handle->accounted = handle->arena.bytes;
    bind_account(L, change);
}

void *handle_check(lua_State *L, int index, const char *kind)
{
    Handle *handle = luaL_testudata(L, index, HANDLE);
    if (!handle || strcmp(handle->kind, kind) != 0)
        bind_fail(L, "expected a %s, got a %s", kind,
                  handle ? handle->kind : luaL_typename(L, index));
    handle_account(L, handle); /* a network grows as its caches fill */
    return handle->object;
}

Arena *bind_scratch(lua_State *L)
{
    Handle *handle = handle_new(L, "scratch", 0, 0);
    lua_toclose(L, -1);
    return &handle->arena;
}
