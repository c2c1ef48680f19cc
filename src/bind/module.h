/* The entry point of `require "lincox"`. */
#pragma once

#include "base/context.h"

#include <lua.h>

EXPORTED int luaopen_lincox(lua_State *L);
