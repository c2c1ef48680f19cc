/* Neurons: their files, and walks from their roots. */
#include "bind/bind.h"

#include "io/asc.h"
#include "io/swc.h"
#include "network/arbor.h"

static void set_copy(lua_State *L, const char *key, const double *values, size_t n)
{
    array_push_copy(L, values, n);
    lua_setfield(L, -2, key);
}

static void neuron_push(lua_State *L, const Neuron *neuron)
{
    drawing_push(L, neuron->drawing);
    set_copy(L, "id", neuron->id, neuron->drawing.nvertices);
    set_copy(L, "type", neuron->type, neuron->drawing.nvertices);
    set_copy(L, "radius", neuron->radius, neuron->drawing.nvertices);
}

/* read_swc(path, { encoding }) -> drawing, with id, type and radius by node */
static int read_swc(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    Text text = text_from(L, scratch);
    Neuron neuron;
    bind_check(L, swc_parse(bind_context(L), scratch, &text, &neuron));
    neuron_push(L, &neuron);
    return 1;
}

/* read_asc(path, { encoding }) -> the same, and the table of its spines and markers */
static int read_asc(lua_State *L)
{
    Arena *scratch = bind_scratch(L);
    Text text = text_from(L, scratch);
    Neuron neuron;
    Table events;
    bind_check(L, asc_parse(bind_context(L), scratch, &text, &neuron, &events));
    neuron_push(L, &neuron);
    table_push(L, &events);
    return 2;
}

/* walk(drawing, merit, [is_body]) -> the Arbor of network/arbor.h, whose steps count from 1 */
static int walk(lua_State *L)
{
    const Array *merit = array_check(L, 2), *is_body = array_test(L, 3);
    Arena *scratch = bind_scratch(L);
    const ArborSpec spec = {drawing_check(L, scratch, 1), merit->at, is_body ? is_body->at : NULL};
    const size_t n = spec.drawing.nvertices;
    luaL_argcheck(L, merit->n == n && (!is_body || is_body->n == n), 2, "one for each vertex");
    Index *indices = BIND_NEW(L, scratch, Index, 4 * n);
    lua_newtable(L);
    Arbor arbor = {.root = indices,
                   .parent = indices + n,
                   .first = indices + 2 * n,
                   .last = indices + 3 * n,
                   .distance = set_array(L, "distance", n),
                   .order = set_array(L, "order", n),
                   .strahler = set_array(L, "strahler", n),
                   .height = set_array(L, "height", n)};
    bind_check(L, arbor_walk(bind_context(L), &spec, &arbor));
    set_flag(L, "has_loop", arbor.has_loop);
    const char *const names[] = {"root", "parent", "first", "last"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        array_push_indices(L, indices + k * n, n);
        lua_setfield(L, -2, names[k]);
    }
    return 1;
}

const luaL_Reg bind_neuron[] = {
    {"read_swc", read_swc}, {"read_asc", read_asc}, {"walk", walk}, {NULL, NULL}};
