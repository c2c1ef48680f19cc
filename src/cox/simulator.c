#include "cox/simulator.h"

#include "base/parallel.h"

static Status run_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Replication *r = shared;
    Index first = (Index)batch * r->simulator->batch;
    Index n = MIN(r->simulator->batch, r->count - first);
    SCOPED_ARENA(scratch);
    Sample *samples = NEW_ZEROED(&scratch, Sample, n);
    TRY(arena_check(cx, &scratch));
    Stream stream = {.seed = r->seed, .replicate = first + 1};
    TRY(r->simulator->draw(cx, &scratch, r->simulator, stream, n, samples));
    for (Index i = 0; i < n; i++)
        TRY(r->visit(cx, r->data, first + i, &samples[i]));
    return STATUS_OK;
}

Status simulator_replicate(Context *cx, const Replication *replication)
{
    size_t batches = batches_of(replication->count, replication->simulator->batch);
    return parallel_run(cx, &(Job){"simulating", batches, (void *)replication, .run = run_batch});
}
