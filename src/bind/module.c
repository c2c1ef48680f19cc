/* Finds lincox's own files and starts its Lua code. */
#include "bind/module.h"

#include "base/linux.h"
#include "bind/bind.h"
#include "host/lincox.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BOOT "lua/lincox/host/boot.lua"

/* The home folder holds the Lua code, the data and the plug-ins. It is found relative to the
 * binary, so that a build or an installation can be moved. */
static bool find_home(char home[PATH_MAX])
{
    static const char *const PLACES[] = {
        "lib/lincox",            /* from build/lincox */
        "../lib/lincox",         /* from bin/lincox */
        "lincox",                /* from lib/liblincox.so, or a rock's lincox.so */
        "../lib/lua/5.4/lincox", /* from a rock's bin/lincox */
        "../../lincox",          /* from lib/lua/5.4/lincox.so */
    };
    char folder[PATH_MAX], candidate[2 * PATH_MAX];
    if (!realpath(linux_own_file(), folder))
        return false;
    *strrchr(folder, '/') = '\0';
    for (size_t i = 0; i < COUNT_OF(PLACES); i++) {
        snprintf(candidate, sizeof candidate, "%s/%s/" BOOT, folder, PLACES[i]);
        if (access(candidate, R_OK) != 0)
            continue;
        snprintf(candidate, sizeof candidate, "%s/%s", folder, PLACES[i]);
        return realpath(candidate, home);
    }
    return false;
}

int luaopen_lincox(lua_State *L)
{
    luaL_checkversion(L);
    char home[PATH_MAX];
    if (!find_home(home))
        return luaL_error(L, "cannot find lib/lincox, which was installed beside %s",
                          linux_own_file());
    if (luaL_loadfile(L, lua_pushfstring(L, "%s/" BOOT, home)) != LUA_OK)
        return lua_error(L);
    bind_open_core(L, home);
    set_string(L, "version", LINCOX_VERSION);
    lua_call(L, 1, 1);
    return 1;
}

/* Stock Lua looks for these when `require "lincox.gp"` comes before `require "lincox"`. */
static int open_field(lua_State *L, const char *name)
{
    luaL_requiref(L, "lincox", luaopen_lincox, false);
    lua_getfield(L, -1, name);
    return 1;
}

#define FIELD(name)                                   \
    EXPORTED int luaopen_lincox_##name(lua_State *L); \
    int luaopen_lincox_##name(lua_State *L)           \
    {                                                 \
        return open_field(L, #name);                  \
    }

FIELD(array)
FIELD(cox)
FIELD(data)
FIELD(envelope)
FIELD(estimate)
FIELD(gp)
FIELD(help)
FIELD(network)
FIELD(plot)
FIELD(read)
FIELD(replicates)
FIELD(repulsive)
FIELD(study)
FIELD(summary)
FIELD(write)
