/* What every fallible call takes and returns. The core never raises, prints or exits: it returns a
 * Status and leaves a message in the caller's Context. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Numbers vertices, segments, points and sites, from 0. */
typedef int32_t Index;
enum { NONE = -1 };

typedef enum Status {
    STATUS_OK,
    STATUS_INVALID,        /* an argument or a file's content makes no sense */
    STATUS_LIMIT,          /* sensible, but larger than base/bounds.h allows */
    STATUS_NO_MEMORY,      /* an allocation failed */
    STATUS_INDEFINITE,     /* a matrix is not positive definite */
    STATUS_NO_CONVERGENCE, /* an iteration gave up */
    STATUS_IO,             /* the operating system refused */
    STATUS_INTERRUPTED,    /* the user asked to stop */
} Status;

typedef struct Context {
    int threads;           /* how many this call may use; at least 1 */
    atomic_int *interrupt; /* set from anywhere to stop the call; may be NULL */
    /* Told the fraction done of a long job: 0 as it starts, and 1 when it ends in any way. It may
     * be NULL. */
    void (*progress)(void *data, const char *label, double fraction);
    void *progress_data;
    char message[1024]; /* why the last call failed */
} Context;

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define EXPORTED __attribute__((visibility("default")))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Passes a failure up. Safe anywhere, because temporaries live in scoped arenas. */
#define TRY(call)               \
    do {                        \
        Status tried = (call);  \
        if (tried != STATUS_OK) \
            return tried;       \
    } while (0)

void context_explain(Context *cx, const char *format, ...) PRINTF_LIKE(2);

/* Records the message and yields the status: `return FAIL(cx, STATUS_INVALID, "...")`. */
#define FAIL(cx, status, ...) (context_explain(cx, __VA_ARGS__), status)

/* Long loops call this now and then. */
static inline Status context_poll(Context *cx)
{
    if (cx->interrupt && atomic_load_explicit(cx->interrupt, memory_order_relaxed))
        return FAIL(cx, STATUS_INTERRUPTED, "interrupted");
    return STATUS_OK;
}

static inline void context_report(Context *cx, const char *label, double fraction)
{
    if (cx->progress && label)
        cx->progress(cx->progress_data, label, fraction);
}
