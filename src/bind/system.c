/* The little of the operating system that Lua's own library lacks. */
#include "bind/bind.h"

#include "base/linux.h"
#include "io/file.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* kind(path) -> "folder", "file", "other" or nil */
static int kind(lua_State *L)
{
    struct stat facts;
    if (stat(luaL_checkstring(L, 1), &facts) != 0)
        return 0;
    lua_pushstring(L, S_ISDIR(facts.st_mode)   ? "folder"
                      : S_ISREG(facts.st_mode) ? "file"
                                               : "other");
    return 1;
}

/* size(path) -> its bytes, or 0 if there is no such file */
static int size(lua_State *L)
{
    struct stat facts;
    lua_pushinteger(L, stat(luaL_checkstring(L, 1), &facts) == 0 ? facts.st_size : 0);
    return 1;
}

static void close_folder(void *folder)
{
    if (*(DIR **)folder)
        closedir(*(DIR **)folder);
    *(DIR **)folder = NULL;
}

/* list(folder) -> the names in it, in no order, but for those that begin with a dot */
static int list(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    Handle *handle = handle_new(L, "folder", sizeof(DIR *), 0);
    DIR **folder = handle->object;
    handle->close = close_folder;
    *folder = opendir(path);
    if (!*folder)
        bind_fail(L, "cannot read %s: %s", path, strerror(errno));
    lua_newtable(L);
    for (const struct dirent *entry; (entry = readdir(*folder));) {
        if (entry->d_name[0] != '.') {
            lua_pushstring(L, entry->d_name);
            lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
        }
    }
    close_folder(folder);
    return 1;
}

static int make_folder(lua_State *L)
{
    bind_check(L, file_make_folder(bind_context(L), luaL_checkstring(L, 1)));
    return 0;
}

/* replace(path, bytes) */
static int replace(lua_State *L)
{
    size_t length;
    const char *bytes = luaL_checklstring(L, 2, &length);
    bind_check(L, file_replace(bind_context(L), luaL_checkstring(L, 1), bytes, length));
    return 0;
}

/* entropy() -> an integer of 48 random bits */
static int entropy(lua_State *L)
{
    uint64_t bits = 0;
    if (!linux_random_bits(&bits))
        bind_fail(L, "the system gave no random bits; set a seed");
    lua_pushinteger(L, (lua_Integer)(bits >> 16));
    return 1;
}

/* terminal() -> the columns and rows of standard output, or nothing if it is no terminal */
static int terminal(lua_State *L)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0)
        return 0;
    lua_pushinteger(L, size.ws_col > 0 ? size.ws_col : 80);
    lua_pushinteger(L, size.ws_row > 0 ? size.ws_row : 24);
    return 2;
}

const luaL_Reg bind_system[] = {
    {"terminal", terminal}, {"kind", kind},       {"size", size}, {"make_folder", make_folder},
    {"replace", replace},   {"entropy", entropy}, {"list", list}, {NULL, NULL}};
