/* The C interface of lincox.h. Each call runs one step in protected mode. */
#include "host/lincox.h"

#include "bind/bind.h"
#include "bind/module.h"

#include <lualib.h>
#include <stdlib.h>

#define RESULT "lincox.result" /* keeps what the caller points to alive */

struct lincox {
    lua_State *L;
    Stopper stopper; /* set once the library is loaded */
    void (*on_warning)(void *data, const char *message);
    void *warning_data;
    char error[2048];
};

/* The arguments and results of any step. */
typedef struct Call {
    lincox *session;
    const char *name, *text;
    const double *values;
    size_t n;
    const int *edges;
    size_t nedges;
    int dimension;
    double number;
} Call;

static int run_step(lincox *s, lua_CFunction step, Call *call)
{
    if (!s || !s->L)
        return -1;
    call->session = s;
    if (s->stopper.flag) /* an interrupt that came while nothing ran */
        *s->stopper.flag = 0;
    lua_pushcfunction(s->L, step);
    lua_pushlightuserdata(s->L, call);
    int status = lua_pcall(s->L, 1, 0, 0);
    const char *message =
        lua_type(s->L, -1) == LUA_TSTRING ? lua_tostring(s->L, -1) : "an error that is not text";
    snprintf(s->error, sizeof s->error, "%s", status == LUA_OK ? "" : message);
    lua_settop(s->L, 0);
    return status == LUA_OK ? 0 : -1;
}

static void require_given(lua_State *L, bool given)
{
    if (given)
        return;
    luaL_error(L, "an argument is NULL");
    __builtin_unreachable();
}

static void push_numbers(lua_State *L, const double *values, size_t n, size_t width)
{
    const size_t count = n * width;
    require_given(L, values || count == 0);
    double *copy = matrix_new(L, n, width);
    for (size_t i = 0; i < count; i++)
        copy[i] = values[i];
}

/* Calls a function of lincox.host.embed with the name, and what is on the stack after the Call.
 */
static int hand_to(lua_State *L, const char *function, const char *name)
{
    require_given(L, name);
    int nargs = lua_gettop(L);
    lua_pushstring(L, name);
    lua_replace(L, 1);
    bind_push_host(L, "embed", function);
    lua_insert(L, 1);
    lua_call(L, nargs, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, RESULT);
    return 0;
}

static int open_step(lua_State *L)
{
    Call *call = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "lincox", luaopen_lincox, false);
    lua_setglobal(L, "lc");
    bind_watch_coroutines(L);
    bind_context(L)->progress = NULL;
    call->session->stopper = bind_stopper(L);
    return 0;
}

int lincox_open(lincox **session)
{
    lincox *s = *session = calloc(1, sizeof *s);
    if (!s)
        return -1;
    snprintf(s->error, sizeof s->error, "not enough memory");
    s->L = luaL_newstate();
    if (run_step(s, open_step, &(Call){0}) == 0)
        return 0;
    if (s->L)
        lua_close(s->L);
    s->L = NULL;
    return -1;
}

void lincox_close(lincox *session)
{
    if (session && session->stopper.flag)
        *session->stopper.flag = 0;
    if (session && session->L)
        lua_close(session->L);
    free(session);
}

const char *lincox_error(const lincox *session)
{
    return session ? session->error : "not enough memory for a session";
}

void lincox_interrupt(lincox *session)
{
    if (session && session->stopper.flag)
        bind_stop(session->stopper);
}

static int run_code(lua_State *L)
{
    return hand_to(L, "run", ((Call *)lua_touserdata(L, 1))->text);
}

int lincox_run(lincox *session, const char *code)
{
    return run_step(session, run_code, &(Call){.text = code});
}

static int set_network_step(lua_State *L)
{
    const Call *call = lua_touserdata(L, 1);
    if (call->dimension != 2 && call->dimension != 3)
        return luaL_error(L, "dimension must be 2 or 3, got %d", call->dimension);
    const size_t nends = 2 * call->nedges;
    require_given(L, call->edges || nends == 0);
    push_numbers(L, call->values, call->n, call->dimension);
    double *edges = matrix_new(L, call->nedges, 2);
    for (size_t k = 0; k < nends; k++) {
        if (call->edges[k] < 0 || (size_t)call->edges[k] >= call->n)
            return luaL_error(L, "edge %d names vertex %d, which does not exist", (int)(k / 2),
                              call->edges[k]);
        edges[k] = call->edges[k] + 1;
    }
    return hand_to(L, "set_network", call->name);
}

int lincox_set_network(lincox *session, const char *name, const double *coordinates,
                       size_t nvertices, int dimension, const int *edges, size_t nedges)
{
    return run_step(session, set_network_step,
                    &(Call){.name = name,
                            .values = coordinates,
                            .n = nvertices,
                            .dimension = dimension,
                            .edges = edges,
                            .nedges = nedges});
}

static int set_events_step(lua_State *L)
{
    const Call *call = lua_touserdata(L, 1);
    require_given(L, call->text);
    bind_push_host(L, "embed", "network");
    lua_pushstring(L, call->text);
    lua_call(L, 1, 1);
    push_numbers(L, call->values, call->n, (size_t)spec_number(L, 2, "dimension"));
    return hand_to(L, "set_events", call->name);
}

int lincox_set_events(lincox *session, const char *name, const char *network,
                      const double *coordinates, size_t nevents)
{
    return run_step(session, set_events_step,
                    &(Call){.name = name, .text = network, .values = coordinates, .n = nevents});
}

static int set_array_step(lua_State *L)
{
    const Call *call = lua_touserdata(L, 1);
    require_given(L, call->values || call->n == 0);
    array_push_copy(L, call->values, call->n);
    return hand_to(L, "set", call->name);
}

int lincox_set_array(lincox *session, const char *name, const double *values, size_t n)
{
    return run_step(session, set_array_step, &(Call){.name = name, .values = values, .n = n});
}

static int set_string_step(lua_State *L)
{
    const Call *call = lua_touserdata(L, 1);
    lua_pushstring(L, call->text);
    return hand_to(L, "set", call->name);
}

int lincox_set_string(lincox *session, const char *name, const char *text)
{
    return run_step(session, set_string_step, &(Call){.name = name, .text = text});
}

/* The name says in what form lincox.host.embed is to give the value. */
static int get_step(lua_State *L)
{
    Call *call = lua_touserdata(L, 1);
    hand_to(L, call->name, call->text);
    const Array *array = array_test(L, -1);
    call->number = lua_tonumber(L, -1);
    call->text = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
    call->values = array ? array->at : NULL;
    call->n = array ? array->n : 0;
    return 0;
}

int lincox_get_number(lincox *session, const char *expression, double *value)
{
    Call call = {.name = "get_number", .text = expression, .number = NAN};
    int status = run_step(session, get_step, &call);
    *value = call.number;
    return status;
}

int lincox_get_array(lincox *session, const char *expression, const double **values, size_t *n)
{
    Call call = {.name = "get_array", .text = expression};
    int status = run_step(session, get_step, &call);
    *values = call.values;
    *n = call.n;
    return status;
}

int lincox_get_string(lincox *session, const char *expression, const char **text)
{
    Call call = {.name = "get_string", .text = expression};
    int status = run_step(session, get_step, &call);
    *text = status == 0 ? call.text : NULL;
    return status;
}

static int pass_warning(lua_State *L)
{
    const lincox *s = lua_touserdata(L, lua_upvalueindex(1));
    if (s->on_warning)
        s->on_warning(s->warning_data, luaL_checkstring(L, 1));
    return 0;
}

static int on_warning_step(lua_State *L)
{
    lincox *s = ((Call *)lua_touserdata(L, 1))->session;
    if (s->on_warning) {
        lua_pushlightuserdata(L, s);
        lua_pushcclosure(L, pass_warning, 1);
    }
    return hand_to(L, "on_warning", "");
}

int lincox_on_warning(lincox *session, void (*handler)(void *data, const char *message), void *data)
{
    if (!session)
        return -1;
    session->on_warning = handler;
    session->warning_data = data;
    return run_step(session, on_warning_step, &(Call){0});
}
