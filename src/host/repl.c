/* The prompt. */
#include "host/host.h"

#include <lauxlib.h>

void host_repl(lua_State *L)
{
    char line[4096];
    while (fputs("> ", stdout), fflush(stdout), fgets(line, sizeof line, stdin)) {
        lua_settop(L, 0);
        if (luaL_loadstring(L, lua_pushfstring(L, "print(%s)", line)) != LUA_OK &&
            host_report(L, luaL_loadstring(L, line)) != LUA_OK)
            continue;
        host_report(L, host_call(L, 0, 0));
    }
}
