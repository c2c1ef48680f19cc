/* The one parallel loop. Results must not depend on which thread runs an item: each item writes
 * its own output, and sums are taken afterwards in item order. */
#pragma once

#include "base/arena.h"

typedef struct Job {
    const char *label; /* for the progress bar; NULL for none */
    size_t count;      /* of items */
    void *shared;
    /* Optional. Makes one thread's workspace, in an arena that lasts until the job ends. */
    Status (*prepare)(Context *cx, void *shared, Arena *arena, void **workspace);
    Status (*run)(Context *cx, void *shared, void *workspace, size_t item);
    /* Optional. Folds a workspace into the result, one thread at a time and in any order. */
    void (*merge)(void *shared, void *workspace);
} Job;

/* Runs the items on up to cx->threads threads, polling for interrupts between them. Callbacks get
 * a context of their own, in which a nested job runs serially (unless there is just one item).
 * If items fail, the status and message are those of the first. */
Status parallel_run(Context *cx, const Job *job);

/* How many batches of `size` cover `count` items. */
static inline size_t batches_of(size_t count, size_t size)
{
    return (count + size - 1) / size;
}
