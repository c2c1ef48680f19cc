/* lincox for C programs: statistics for events on linear networks.
 *
 * A session is a Lua state with the library in the global `lc`. Put your data in, run the same Lua
 * as a script would, and read the results back. docs/embedding.md has an example.
 *
 * Functions that return int give 0, or -1 with the reason in lincox_error; the session stays
 * usable. None of them exits, writes to stdout or touches a signal. A session belongs to one thread
 * at a time, and different sessions may run at once. */
#ifndef LINCOX_H
#define LINCOX_H

#include <stddef.h>

#define LINCOX_VERSION "0.1.0"
#define LINCOX_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lincox lincox;

/* Even on failure *session may hold a session, for its error; close it either way. */
LINCOX_API int lincox_open(lincox **session);

/* Takes NULL too. */
LINCOX_API void lincox_close(lincox *session);

/* Why the last call failed. Takes NULL too. */
LINCOX_API const char *lincox_error(const lincox *session);

/* Runs Lua statements. */
LINCOX_API int lincox_run(lincox *session, const char *code);

/* These copy their data into the Lua global `name`. */

/* `coordinates` holds `dimension` (2 or 3) numbers for each vertex, and `edges` two vertex numbers,
 * counted from 0, for each edge. */
LINCOX_API int lincox_set_network(lincox *session, const char *name, const double *coordinates,
                                  size_t nvertices, int dimension, const int *edges, size_t nedges);

/* Snaps events, given like the vertices, to the network in the global `network`. */
LINCOX_API int lincox_set_events(lincox *session, const char *name, const char *network,
                                 const double *coordinates, size_t nevents);

LINCOX_API int lincox_set_array(lincox *session, const char *name, const double *values, size_t n);
LINCOX_API int lincox_set_string(lincox *session, const char *name, const char *text);

/* These evaluate a Lua expression. What they point to lasts until the session's next call. */

/* True and false are 1 and 0. */
LINCOX_API int lincox_get_number(lincox *session, const char *expression, double *value);

/* An array, a list of numbers, or a matrix row after row. */
LINCOX_API int lincox_get_array(lincox *session, const char *expression, const double **values,
                                size_t *n);

/* Any value, as `print` would show it. */
LINCOX_API int lincox_get_string(lincox *session, const char *expression, const char **text);

/* Sends warnings and notes to `handler` in place of stderr, or with NULL to stderr again. */
LINCOX_API int lincox_on_warning(lincox *session, void (*handler)(void *data, const char *message),
                                 void *data);

/* Makes the running call fail soon. Safe from another thread and from a signal handler. */
LINCOX_API void lincox_interrupt(lincox *session);

#ifdef __cplusplus
}
#endif

#endif
