#include "base/parallel.h"

#include <omp.h>
#include <string.h>

typedef struct Run {
    Context *caller;
    const Job *job;
    atomic_size_t next, done;
    atomic_bool stopping;
    size_t failed_item;
    Status status;
    omp_lock_t lock; /* guards the two above, the caller's message and merging */
} Run;

static void work(Run *run, bool is_caller)
{
    const Job *job = run->job;
    Context cx = {.threads = 1, .interrupt = run->caller->interrupt};
    if (job->count == 1)
        cx = *run->caller;
    SCOPED_ARENA(arena);
    void *workspace = NULL;
    size_t item = 0;

    Status status = job->prepare ? job->prepare(&cx, job->shared, &arena, &workspace) : STATUS_OK;
    while (status == STATUS_OK && !run->stopping && (item = run->next++) < job->count) {
        status = context_poll(&cx);
        if (status == STATUS_OK)
            status = job->run(&cx, job->shared, workspace, item);
        size_t done = ++run->done;
        if (is_caller && done < job->count)
            context_report(run->caller, job->label, (double)done / (double)job->count);
    }

    omp_set_lock(&run->lock);
    if (status == STATUS_OK && job->merge) {
        job->merge(job->shared, workspace);
    } else if (status != STATUS_OK && item < run->failed_item) {
        run->stopping = true;
        run->failed_item = item;
        run->status = status;
        memcpy(run->caller->message, cx.message, sizeof cx.message);
    }
    omp_unset_lock(&run->lock);
}

Status parallel_run(Context *cx, const Job *job)
{
    Run run = {.caller = cx, .job = job, .failed_item = SIZE_MAX};
    omp_init_lock(&run.lock);
    int threads = (int)MIN((size_t)cx->threads, job->count);
    if (threads > 1) {
#pragma omp parallel num_threads(threads)
        work(&run, omp_get_thread_num() == 0);
    } else if (threads == 1) {
        work(&run, true);
    }
    omp_destroy_lock(&run.lock);
    context_report(cx, job->label, 1);
    return run.status;
}
