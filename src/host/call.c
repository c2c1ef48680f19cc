/* Running Lua code under Ctrl-C. Only the program does this; the library leaves signals alone. */
#include "host/host.h"

#include "bind/bind.h"

#include <signal.h>
#include <string.h>

static Stopper stopper;
static volatile sig_atomic_t was_interrupted;

/* A second Ctrl-C, while the first is unheeded inside some library, ends the program. */
static void on_interrupt(int number)
{
    was_interrupted = true;
    if (bind_stop(stopper)) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static int add_hint(lua_State *L)
{
    bind_push_host(L, "hints", "explain");
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    return 1;
}

/* Adds the script's own callers to a message; lincox's frames would only be noise. */
static int explain(lua_State *L)
{
    const char *message = luaL_tolstring(L, 1, NULL);
    lua_pushcfunction(L, add_hint);
    lua_pushvalue(L, -2);
    if (lua_pcall(L, 1, 1, 0) == LUA_OK)
        message = lua_tostring(L, -1);
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    luaL_addstring(&out, message);
    lua_Debug frame;
    for (int level = 1, shown = 0; shown < 10 && lua_getstack(L, level, &frame); level++) {
        lua_getinfo(L, "Sl", &frame);
        if (frame.source[0] != '@' || strncmp(frame.source, "@[lincox]", 9) == 0)
            continue;
        char place[LUA_IDSIZE + 16];
        snprintf(place, sizeof place, "%s:%d", frame.short_src, frame.currentline);
        if (strncmp(message, place, strlen(place)) != 0) {
            luaL_addstring(&out, "\n    called from ");
            luaL_addstring(&out, place);
            shown++;
        }
    }
    luaL_pushresult(&out);
    return 1;
}

int host_call(lua_State *L, int nargs, int nresults)
{
    int base = lua_gettop(L) - nargs;
    lua_pushcfunction(L, explain);
    lua_insert(L, base);
    stopper = bind_stopper(L);
    was_interrupted = false;

    struct sigaction ours = {.sa_handler = on_interrupt}, before;
    sigaction(SIGINT, &ours, &before);
    int status = lua_pcall(L, nargs, nresults, base);
    sigaction(SIGINT, &before, NULL);
    *stopper.flag = 0;
    lua_remove(L, base);
    return status;
}

bool host_was_interrupted(void)
{
    return was_interrupted;
}

int host_report(lua_State *L, int status)
{
    if (status != LUA_OK) {
        const char *message = lua_tostring(L, -1);
        fflush(stdout);
        fprintf(stderr, "lincox: %s\n", message ? message : "an error that is not text");
        lua_pop(L, 1);
    }
    return status;
}
