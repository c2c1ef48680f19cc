#include "base/parallel.h"

#include "base/bounds.h"
#include "base/linux.h"

#include <pthread.h>
#include <string.h>

typedef struct Run {
    Context *caller;
    const Job *job;
    atomic_size_t next, done;
    atomic_bool stopping;
    size_t failed_item;
    Status status;
    pthread_mutex_t lock; /* guards the two above, the caller's message and merging */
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

    pthread_mutex_lock(&run->lock);
    if (status == STATUS_OK && job->merge) {
        job->merge(job->shared, workspace);
    } else if (status != STATUS_OK && item < run->failed_item) {
        run->stopping = true;
        run->failed_item = item;
        run->status = status;
        memcpy(run->caller->message, cx.message, sizeof cx.message);
    }
    pthread_mutex_unlock(&run->lock);
}

static void *help(void *run)
{
    linux_use_all_cores();
    work(run, false);
    return NULL;
}

/* Threads last for one job, so a fork finds none missing. Those that cannot start are done without.
 */
Status parallel_run(Context *cx, const Job *job)
{
    Run run = {
        .caller = cx, .job = job, .failed_item = SIZE_MAX, .lock = PTHREAD_MUTEX_INITIALIZER};
    const size_t wanted = MIN((size_t)MIN(cx->threads, MAX_THREADS), job->count);
    pthread_t helpers[MAX_THREADS];
    size_t started = 0;
    context_report(cx, job->label, 0);
    while (started + 1 < wanted && pthread_create(&helpers[started], NULL, help, &run) == 0)
        started++;
    if (wanted > 0)
        work(&run, true);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    context_report(cx, job->label, 1);
    return run.status;
}
