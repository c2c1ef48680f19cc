/* The kit that bindings are made of. They fill the private module lincox.core, which the Lua code
 * in lua/lincox calls once it has checked a user's arguments.
 *
 * Any Lua call may raise, so nothing here is owned by a C frame: memory belongs to a handle or an
 * array on the Lua stack. Indices count from 1 in Lua, and are converted here. */
#pragma once

#include "cox/model.h"
#include "cox/poisson.h"
#include "estimate/loglinear.h"
#include "estimate/search.h"
#include "io/file.h"
#include "io/table.h"
#include "io/text.h"
#include "network/partition.h"
#include "summary/kernel.h"

#include <lauxlib.h>
#include <lua.h>

/* runtime.c: what one Lua state owns */

Context *bind_context(lua_State *L);

/* Raises a user's error: one that names the public function and the script's line. */
_Noreturn void bind_fail(lua_State *L, const char *format, ...) PRINTF_LIKE(2);

/* Raises the context's message, with the status, unless that is OK. */
void bind_check(lua_State *L, Status status);

/* Tells the collector that handles now own `change` more bytes. */
void bind_account(lua_State *L, ptrdiff_t change);

/* The table of functions in a plug-in, which is loaded on first use. */
const void *bind_plugin(lua_State *L, const char *name, const char *purpose, const char *package);

/* handle.c: C objects owned by Lua */

typedef struct Handle {
    Arena arena;
    const char *kind;
    void *object;
    void (*close)(void *object); /* for what the arena does not own; may be NULL */
    size_t accounted;
} Handle;

/* Pushes a handle with a zeroed object. It keeps the value at `anchor` alive, unless that is 0. */
Handle *handle_new(lua_State *L, const char *kind, size_t size, int anchor);

/* Call when the handle's arena has grown. */
void handle_account(lua_State *L, Handle *handle);

void *handle_check(lua_State *L, int index, const char *kind);

/* Pushes an arena that is released when the binding returns or raises. */
Arena *bind_scratch(lua_State *L);

/* Zeroed memory, or a Lua error. */
#define BIND_NEW(L, arena, Type, count) ((Type *)bind_alloc(L, arena, count, sizeof(Type)))
void *bind_alloc(lua_State *L, Arena *arena, size_t count, size_t size);

/* array.c */

typedef struct Array {
    size_t n;
    size_t nrows, ncols; /* of a matrix, which is stored by rows */
    double at[];
} Array;

/* These push an array or matrix whose entries are not yet set. */
double *array_new(lua_State *L, size_t n);
double *matrix_new(lua_State *L, size_t nrows, size_t ncols);

/* Takes an array or a matrix. */
Array *array_test(lua_State *L, int index);
Array *array_check(lua_State *L, int index);

void array_push_copy(lua_State *L, const double *values, size_t n);
void array_push_indices(lua_State *L, const Index *indices, size_t n); /* NONE becomes 0 */

/* The reverse of that, for numbers that must be from `least` (0 or 1) to `most`. */
const Index *indices_check(lua_State *L, Arena *arena, const Array *numbers, int least, Index most);

/* spec.c: the fields of the table at index t. A missing number is 0, and anything else NULL. */

#define ANY_LENGTH SIZE_MAX

double spec_number(lua_State *L, int t, const char *key);
bool spec_flag(lua_State *L, int t, const char *key);
const char *spec_string(lua_State *L, int t, const char *key);
int spec_choice(lua_State *L, int t, const char *key, const char *const names[]); /* 0 if missing */
Array *spec_array(lua_State *L, int t, const char *key);
Array *spec_array_of(lua_State *L, int t, const char *key,
                     size_t n); /* required; n or ANY_LENGTH */
void *spec_handle(lua_State *L, int t, const char *key, const char *kind);

/* Pushes the field and returns its index; or pushes nothing and returns 0 if it is missing. */
int spec_table(lua_State *L, int t, const char *key);

/* These set a field of the table on top of the stack. */
void set_number(lua_State *L, const char *key, double value);
void set_integer(lua_State *L, const char *key, lua_Integer value);
void set_flag(lua_State *L, const char *key, bool value);
void set_string(lua_State *L, const char *key, const char *value);
double *set_array(lua_State *L, const char *key, size_t n);

/* Conversions that several bindings share, each in the file of its topic. */

Network *network_check(lua_State *L, int index);
Metric metric_check(lua_State *L, Network *net, int t);                     /* { metric } */
Places places_check(lua_State *L, Arena *arena, const Network *net, int t); /* { seg, tp } */
void places_push(lua_State *L, Places places);
Point *points_check(lua_State *L, Arena *arena, int t, Index *n); /* { x, y, [z] } */
void points_push(lua_State *L, const Point *points, Index n);
Drawing drawing_check(lua_State *L, Arena *arena, int t); /* points, and { from, to } */
void drawing_push(lua_State *L, Drawing drawing);
const PartGraph *part_graph_from(lua_State *L, Arena *arena,
                                 int t); /* a drawing, and { length, nparts } */
Events events_check(lua_State *L, Arena *arena, const Network *net, int t); /* { places, rho } */
Kernel kernel_from(lua_State *L, int t); /* { bandwidth, edge } */
void notes_push(lua_State *L, PairNotes notes);
Covariance covariance_from(lua_State *L, int t);
Model model_from(lua_State *L, int t);
Model isotropic_model_from(lua_State *L, int t);
Intensity intensity_from(lua_State *L, int t); /* { constant } or { grid, values } */
Design design_from(lua_State *L, int t);       /* { exposure, terms } */
const Grid *design_grid(lua_State *L, int t);  /* that, with a row for each site of its `grid` */
Basis basis_from(lua_State *L, Arena *arena, int t);
SearchSpec search_from(lua_State *L, int t);
void fit_push(lua_State *L, Fit *fit);
Text text_from(lua_State *L, Arena *arena); /* of the arguments (path, { encoding }) */
void table_push(lua_State *L, const Table *table);
Table table_check(lua_State *L, Arena *arena, int t);
const char **strings_check(lua_State *L, Arena *arena, int t,
                           size_t n); /* NULL where there is none */

extern const char *const METHOD_NAMES[], *const METRIC_NAMES[], *const WEIGHTING_NAMES[];

/* Each binding's functions. */
extern const luaL_Reg bind_array[], bind_array_math[], bind_array_groups[], bind_partition[],
    bind_risk[], bind_canvas[], bind_column[], bind_date[], bind_space_time[], bind_cox[],
    bind_envelope[], bind_estimate[], bind_gis[], bind_gp[], bind_intensity[], bind_json[],
    bind_latent[], bind_mcmc[], bind_repulsive[], bind_process[], bind_repair[], bind_grid[],
    bind_network[], bind_neuron[], bind_pool[], bind_runtime[], bind_summary[], bind_system[],
    bind_table[];

/* Pushes the core module, with a new runtime behind it. */
void bind_open_core(lua_State *L, const char *home);
void bind_open_arrays(lua_State *L);
void bind_open_rules(lua_State *L);

/* Pushes a function of the module lincox.host.<module>. */
void bind_push_host(lua_State *L, const char *module, const char *function);

/* What it takes to stop a state from outside. Get it beforehand, and clear its flag after each
 * call. */
typedef struct Stopper {
    lua_State *L;
    atomic_int *flag;
} Stopper;

Stopper bind_stopper(lua_State *L);

/* Makes whatever is running, Lua or C, raise an error. Safe in a signal handler and from any
 * thread. Returns whether an earlier request is still unheeded. */
bool bind_stop(Stopper stopper);

/* Lets that stop coroutines too, which a hook on the main thread does not reach. */
void bind_watch_coroutines(lua_State *L);
