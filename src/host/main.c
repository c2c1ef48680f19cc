/* The program: reads the command line, then runs code, a script or the prompt. */
#include "host/host.h"

#include "base/blas.h"
#include "base/linux.h"
#include "bind/bind.h"
#include "bind/module.h"
#include "host/lincox.h"

#include <errno.h>
#include <getopt.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_USAGE = 2, EXIT_INTERRUPTED = 130 };

static const char USAGE[] =
    "usage: lincox [options] [script [arguments]]\n"
    "Statistics for events on linear networks. With no script, opens a prompt.\n\n"
    "  -e CODE       run CODE, with the library in the global lc\n"
    "  -i            open the prompt afterwards\n"
    "  --seed N      seed for random calls that name none\n"
    "  --threads N   threads to use (default: all cores)\n"
    "  --jobs N      worker processes for a study (default: one for each thread)\n"
    "  --shard I/N   do only the I-th of N shares of a study's tasks\n"
    "  --quiet       no progress bars, notes or warnings\n"
    "  --version, --help\n";

typedef struct Command {
    int argc;
    char **argv;
    const char **code; /* of each -e */
    int ncode;
    bool interactive;
    int exit_status;
} Command;

/* Fills the table on top of the stack with the long options. Returns whether to go on. */
static bool read_options(lua_State *L, Command *c)
{
    static const struct option OPTIONS[] = {
        {"seed", required_argument, NULL, 'o'}, {"threads", required_argument, NULL, 'o'},
        {"jobs", required_argument, NULL, 'o'}, {"shard", required_argument, NULL, 'o'},
        {"quiet", no_argument, NULL, 'o'},      {"version", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},       {0}};
    for (int letter, which;
         (letter = getopt_long(c->argc, c->argv, "+e:ihv", OPTIONS, &which)) != -1;) {
        if (letter == 'o') {
            set_string(L, OPTIONS[which].name, optarg ? optarg : "");
        } else if (letter == 'e') {
            c->code[c->ncode++] = optarg;
        } else if (letter == 'i') {
            c->interactive = true;
        } else {
            fputs(letter == 'v' ? "lincox " LINCOX_VERSION "\n" : USAGE,
                  letter == '?' ? stderr : stdout);
            c->exit_status = letter == '?' ? EXIT_USAGE : EXIT_SUCCESS;
            return false;
        }
    }
    return true;
}

/* As in stock Lua: the script is arg[0], and what stands before it has negative indices. */
static void set_arguments(lua_State *L, const Command *c)
{
    int zero = optind < c->argc ? optind : 0;
    lua_newtable(L);
    for (int i = 0; i < c->argc; i++) {
        lua_pushstring(L, c->argv[i]);
        lua_rawseti(L, -2, i - zero);
    }
    lua_setglobal(L, "arg");
}

static int run_script(lua_State *L, const char *path, char **arguments, int n)
{
    int status = luaL_loadfile(L, strcmp(path, "-") == 0 ? NULL : path);
    luaL_checkstack(L, n + LUA_MINSTACK, "too many arguments");
    for (int i = 0; i < n && status == LUA_OK; i++)
        lua_pushstring(L, arguments[i]);
    return status == LUA_OK ? host_call(L, n, 0) : status;
}

static int run(lua_State *L)
{
    Command *c = lua_touserdata(L, 1);
    c->code = lua_newuserdatauv(L, c->argc * sizeof *c->code, 0);
    lua_newtable(L);
    int flags = lua_gettop(L);
    if (!read_options(L, c))
        return 0;
    luaL_openlibs(L);
    set_arguments(L, c);
    luaL_requiref(L, "lincox", luaopen_lincox, false);
    bind_watch_coroutines(L);
    bool has_script = optind < c->argc, idle = !has_script && c->ncode == 0;
    bind_push_host(L, "command", "configure");
    lua_pushvalue(L, flags);
    set_flag(L, "interactive", c->interactive || idle);
    set_string(L, "script", has_script ? c->argv[optind] : NULL);
    lua_newtable(L);
    for (int i = 0; i < c->ncode; i++) {
        lua_pushstring(L, c->code[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "code");
    if (host_report(L, lua_pcall(L, 1, 0, 0)) != LUA_OK) {
        c->exit_status = EXIT_USAGE;
        return 0;
    }

    int status = LUA_OK;
    for (int i = 0; i < c->ncode && status == LUA_OK; i++) {
        status = luaL_loadbuffer(L, c->code[i], strlen(c->code[i]), "=(command line)");
        status = status == LUA_OK ? host_call(L, 0, 0) : status;
    }
    if (status == LUA_OK && has_script)
        status = run_script(L, c->argv[optind], c->argv + optind + 1, c->argc - optind - 1);
    host_report(L, status);
    c->exit_status = status == LUA_OK         ? EXIT_SUCCESS
                     : host_was_interrupted() ? EXIT_INTERRUPTED
                                              : EXIT_FAILURE;
    if ((c->interactive || idle) && !host_repl(L, c->interactive))
        c->exit_status = EXIT_FAILURE;
    return 0;
}

/* OpenBLAS starts threads as it loads. We use none of them, but each takes a buffer, and under a
 * cap on memory may wait for that for ever. Only its environment can prevent them. */
static void restart_if_capped(char **argv)
{
    const char *threads = getenv("OPENBLAS_NUM_THREADS");
    if (memory_is_capped() && !(threads && strcmp(threads, "1") == 0) &&
        setenv("OPENBLAS_NUM_THREADS", "1", true) == 0)
        execv(LINUX_PROGRAM, argv);
}

int main(int argc, char **argv)
{
    linux_use_all_cores();
    restart_if_capped(argv);
    Command command = {argc, argv, .exit_status = EXIT_FAILURE};
    lua_State *L = luaL_newstate();
    if (!L) {
        fputs("lincox: not enough memory\n", stderr);
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, &command);
    host_report(L, lua_pcall(L, 1, 0, 0));
    lua_close(L);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("lincox: cannot write to standard output\n", stderr);
        return EXIT_FAILURE;
    }
    return command.exit_status;
}
