/* What one Lua state owns: its context, its progress bar, its plug-ins and the count of its C
 * memory. Nothing is shared between states. */
#include "bind/bind.h"

#include "base/bounds.h"
#include "base/progress.h"

#include <cblas.h>
#include <dlfcn.h>
#include <gsl/gsl_errno.h>
#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RUNTIME "lincox.runtime"
#define WORDING "lincox.wording"
#define LAST_ERROR "lincox.last_error"

enum { LEAST_GARBAGE = 32 << 20 }; /* bytes of C memory that are worth a collection */
enum { POLL_INSTRUCTIONS = 10000 };

typedef struct Runtime {
    Context context;
    atomic_int interrupt;
    Status last_status;  /* of the last error that we raised */
    unsigned interrupts; /* how many of those were Ctrl-C */
    char home[PATH_MAX];
    ptrdiff_t owned, threshold;
    Progress progress;
} Runtime;

static Runtime *runtime_of(lua_State *L)
{
    lua_getfield(L, LUA_REGISTRYINDEX, RUNTIME);
    Runtime *runtime = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return runtime;
}

Context *bind_context(lua_State *L)
{
    return &runtime_of(L)->context;
}

Stopper bind_stopper(lua_State *L)
{
    return (Stopper){L, &runtime_of(L)->interrupt};
}

/* Users' errors are plain strings, so the status is kept beside the last of them. */
static _Noreturn void raise_status(lua_State *L, Status status, const char *message)
{
    Runtime *runtime = runtime_of(L);
    runtime->interrupts += status == STATUS_INTERRUPTED;
    if (status == STATUS_INTERRUPTED) /* a loop in Lua does not get to report its end */
        progress_abandon(&runtime->progress);
    luaL_checkstack(L, 3, NULL);
    lua_getfield(L, LUA_REGISTRYINDEX, WORDING);
    lua_pushstring(L, message);
    lua_call(L, 1, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, LAST_ERROR);
    runtime->last_status = status;
    lua_error(L);
    abort(); /* not reached */
}

/* A C loop sees the flag and clears it. If Lua code is running instead, this hook does. */
static void stop_lua(lua_State *L, lua_Debug *where)
{
    lua_sethook(L, NULL, 0, 0);
    if (atomic_exchange(&runtime_of(L)->interrupt, 0))
        raise_status(L, STATUS_INTERRUPTED, "interrupted");
}

bool bind_stop(Stopper stopper)
{
    bool pending = atomic_exchange(stopper.flag, 1);
    lua_sethook(stopper.L, stop_lua, LUA_MASKCOUNT,
                1); /* the one call that Lua makes safe for this */
    return pending;
}

/* The flag stays set, so that whoever resumed the coroutine stops too. */
static void poll_coroutine(lua_State *L, lua_Debug *where)
{
    if (runtime_of(L)->interrupt)
        raise_status(L, STATUS_INTERRUPTED, "interrupted");
}

/* Stands for coroutine.create, or for coroutine.wrap, whose result holds its coroutine. */
static int make_watched(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    const int result = lua_gettop(L);
    if (lua_isfunction(L, result))
        lua_getupvalue(L, result, 1);
    if (lua_isthread(L, -1))
        lua_sethook(lua_tothread(L, -1), poll_coroutine, LUA_MASKCOUNT, POLL_INSTRUCTIONS);
    lua_settop(L, result);
    return 1;
}

void bind_watch_coroutines(lua_State *L)
{
    static const char *const MAKERS[] = {"create", "wrap"};
    lua_getglobal(L, "coroutine");
    for (size_t k = 0; k < COUNT_OF(MAKERS); k++) {
        lua_getfield(L, -1, MAKERS[k]);
        lua_pushcclosure(L, make_watched, 1);
        lua_setfield(L, -2, MAKERS[k]);
    }
    lua_pop(L, 1);
}

void bind_push_host(lua_State *L, const char *module, const char *function)
{
    const char *name = lua_pushfstring(L, "lincox.host.%s", module);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, name) == LUA_TNIL) {
        lua_getglobal(L, "require");
        lua_pushstring(L, name);
        lua_call(L, 1, 1);
        lua_remove(L, -2);
    }
    lua_getfield(L, -1, function);
    lua_replace(L, -4);
    lua_pop(L, 2);
}

void bind_fail(lua_State *L, const char *format, ...)
{
    char message[sizeof(Context)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    raise_status(L, STATUS_INVALID, message);
}

void bind_check(lua_State *L, Status status)
{
    if (status == STATUS_INTERRUPTED)
        runtime_of(L)->interrupt = 0;
    if (status != STATUS_OK)
        raise_status(L, status, bind_context(L)->message);
}

/* Lua sees a handle as a few bytes. So once C memory has doubled, we ask for a collection. */
void bind_account(lua_State *L, ptrdiff_t change)
{
    Runtime *runtime = runtime_of(L);
    runtime->owned += change;
    if (change > 0 && runtime->owned > runtime->threshold && lua_gc(L, LUA_GCISRUNNING) == 1) {
        lua_gc(L, LUA_GCCOLLECT);
        runtime->threshold = 2 * runtime->owned + LEAST_GARBAGE;
    }
}

const void *bind_plugin(lua_State *L, const char *name, const char *purpose, const char *package)
{
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s/%s.so", runtime_of(L)->home, name);
    if (access(path, F_OK) != 0)
        bind_fail(L, "this lincox was built without %s; install %s and build it again", purpose,
                  package);
    /* Never closed: these libraries keep threads and caches. Opening again only counts. */
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const void *functions = library ? dlsym(library, "lincox_plugin") : NULL;
    if (!functions)
        bind_fail(L, "cannot load %s (%s); install %s", purpose, dlerror(), package);
    return functions;
}

static void tell_progress(void *data, const char *label, double fraction)
{
    progress_report(&((Runtime *)data)->progress, label, fraction, omp_get_wtime());
}

/* show_progress(on) */
static int show_progress(lua_State *L)
{
    Runtime *runtime = runtime_of(L);
    runtime->progress = (Progress){stderr, isatty(STDERR_FILENO)};
    runtime->context.progress = lua_toboolean(L, 1) ? tell_progress : NULL;
    return 0;
}

/* progress(label, fraction), for loops in Lua */
static int progress(lua_State *L)
{
    context_report(bind_context(L), luaL_checkstring(L, 1), luaL_checknumber(L, 2));
    return 0;
}

/* threads([n]) -> n */
static int threads(lua_State *L)
{
    Context *cx = bind_context(L);
    lua_Integer n = luaL_optinteger(L, 1, cx->threads);
    if (n < 1 || n > MAX_THREADS)
        bind_fail(L, "the number of threads must be from 1 to %d, got %lld", MAX_THREADS, n);
    lua_pushinteger(L, cx->threads = (int)n);
    return 1;
}

/* word_errors_by(f): f(message) gives the text of a user's error */
static int word_errors_by(lua_State *L)
{
    lua_settop(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, WORDING);
    return 0;
}

static const char *status_name(Status status)
{
    // clang-format off
    switch (status) {
    case STATUS_OK:             return "ok";
    case STATUS_INVALID:        return "invalid";
    case STATUS_LIMIT:          return "limit";
    case STATUS_NO_MEMORY:      return "no_memory";
    case STATUS_INDEFINITE:     return "indefinite";
    case STATUS_NO_CONVERGENCE: return "no_convergence";
    case STATUS_IO:             return "io";
    case STATUS_INTERRUPTED:    return "interrupted";
    }
    // clang-format on
    return NULL;
}

/* The status of the error on top of the stack. Ctrl-C stays so, however its error was reworded. */
static Status status_of_error(lua_State *L, int outcome, unsigned interrupts_before)
{
    const Runtime *runtime = runtime_of(L);
    if (runtime->interrupts != interrupts_before)
        return STATUS_INTERRUPTED;
    if (outcome == LUA_ERRMEM)
        return STATUS_NO_MEMORY;
    lua_getfield(L, LUA_REGISTRYINDEX, LAST_ERROR);
    bool is_ours = lua_rawequal(L, -1, -2);
    lua_pop(L, 1);
    return is_ours && runtime->last_status != STATUS_OK ? runtime->last_status : STATUS_INVALID;
}

static int finish_attempt(lua_State *L, int outcome, lua_KContext interrupts_before)
{
    luaL_checkstack(L, 2, NULL);
    bool ok = outcome == LUA_OK || outcome == LUA_YIELD;
    lua_pushstring(L, status_name(ok ? STATUS_OK : status_of_error(L, outcome, interrupts_before)));
    lua_insert(L, 1);
    return lua_gettop(L);
}

/* attempt(f, ...) -> the name of a status; and f's results if that is "ok", or else the error */
static int attempt(lua_State *L)
{
    Runtime *runtime = runtime_of(L);
    const lua_KContext interrupts = runtime->interrupts;
    runtime->last_status = STATUS_OK;
    int outcome = lua_pcallk(L, lua_gettop(L) - 1, LUA_MULTRET, 0, interrupts, finish_attempt);
    return finish_attempt(L, outcome, interrupts);
}

/* clock() -> seconds on the wall */
static int wall_clock(lua_State *L)
{
    lua_pushnumber(L, omp_get_wtime());
    return 1;
}

const luaL_Reg bind_runtime[] = {{"show_progress", show_progress},
                                 {"progress", progress},
                                 {"threads", threads},
                                 {"word_errors_by", word_errors_by},
                                 {"attempt", attempt},
                                 {"clock", wall_clock},
                                 {NULL, NULL}};

void bind_open_core(lua_State *L, const char *home)
{
    static const struct {
        const char *name;
        const luaL_Reg *functions;
    } BINDINGS[] = {
        {"array", bind_array},
        {"array", bind_array_math},
        {"array", bind_array_groups},
        {"partition", bind_partition},
        {"risk", bind_risk},
        {"canvas", bind_canvas},
        {"cox", bind_cox},
        {"envelope", bind_envelope},
        {"estimate", bind_estimate},
        {"gp", bind_gp},
        {"grid", bind_grid},
        {"network", bind_network},
        {"runtime", bind_runtime},
        {"summary", bind_summary},
        {"system", bind_system},
        {"table", bind_table},
        {"column", bind_column},
        {"date", bind_date},
        {"space_time", bind_space_time},
        {"neuron", bind_neuron},
        {"pool", bind_pool},
        {"gis", bind_gis},
        {"intensity", bind_intensity},
        {"json", bind_json},
        {"repair", bind_repair},
        {"process", bind_process},
        {"latent", bind_latent},
        {"mcmc", bind_mcmc},
        {"repulsive", bind_repulsive},
    };
    /* These two settings are the process's; docs/embedding.md tells hosts so. */
    gsl_set_error_handler_off();
    openblas_set_num_threads(1);

    if (!runtime_of(L)) {
        Runtime *runtime = lua_newuserdatauv(L, sizeof *runtime, 0);
        *runtime = (Runtime){.context = {.threads = MIN(omp_get_max_threads(), MAX_THREADS),
                                         .interrupt = &runtime->interrupt,
                                         .progress_data = runtime},
                             .threshold = LEAST_GARBAGE};
        snprintf(runtime->home, sizeof runtime->home, "%s", home);
        lua_setfield(L, LUA_REGISTRYINDEX, RUNTIME);
    }
    lua_newtable(L);
    set_string(L, "home", home);
    for (size_t i = 0; i < COUNT_OF(BINDINGS); i++) {
        luaL_getsubtable(L, -1, BINDINGS[i].name);
        luaL_setfuncs(L, BINDINGS[i].functions, 0);
        lua_pop(L, 1);
    }
    bind_open_arrays(L);
    bind_open_rules(L);
}
