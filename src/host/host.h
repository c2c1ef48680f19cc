/* What the two halves of the program share. */
#pragma once

#include <lua.h>
#include <stdbool.h>

/* Like lua_pcall, but Ctrl-C raises an error in whatever is running, Lua or C. */
int host_call(lua_State *L, int nargs, int nresults);

/* Prints and pops the message of a status that is not LUA_OK, and returns the status. */
int host_report(lua_State *L, int status);

/* Whether the last host_call was stopped by Ctrl-C. */
bool host_was_interrupted(void);

/* Returns false if the input was piped in and some of it failed. Such input ends at its first
 * error, unless it `goes_on`. */
bool host_repl(lua_State *L, bool goes_on);
