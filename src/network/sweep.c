#include "network/sweep.h"

#include "base/parallel.h"
#include "network/roster.h"
#include "network/weights.h"

enum {
    MOST_CHUNKS = 256,
    MOST_PARTIAL_SUMS = 1 << 22,
    FEW_PAIRS = 256, /* around one centre: exact weights then cost no more than shells */
};

/* Centres times targets times segments, for which exact resistance weights take a second or two. */
static const double EXACT_BUDGET = 3e10;

/* The centres are cut into chunks by their number alone, and each chunk has sums of its own. */
typedef struct Run {
    const Sweep *sweep;
    Metric metric; /* on the skeleton, as are the next two */
    Roster targets;
    Places route;  /* the centres, as ball_route orders them */
    Index *centre; /* the number of each */
    size_t chunk;
    Index most_exact; /* pairs around a centre */
    double *partial;
} Run;

typedef struct Worker {
    Ball ball;
    Ramps ramps;
    Weigher weigher;
    Neighbours near;
} Worker;

static Status prepare(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const Sweep *sweep = ((Run *)shared)->sweep;
    Worker *w = *workspace = NEW(arena, Worker, 1);
    TRY(arena_check(cx, arena));
    w->near = (Neighbours){.target = NEW(arena, Index, sweep->targets.n),
                           .distance = NEW(arena, double, sweep->targets.n),
                           .weight = NEW(arena, double, sweep->targets.n),
                           .ramps = &w->ramps,
                           .scratch = NEW(arena, double, sweep->nscratch)};
    TRY(ball_open(cx, arena, &((Run *)shared)->metric, &w->ball));
    if (sweep->weighting == WEIGHTS_NONE)
        return STATUS_OK;
    TRY(weigher_open(cx, arena, sweep->targets.n, &w->weigher));
    return ramps_open(cx, arena, &w->ball, &w->ramps);
}

/* Takes the target if it is in the ball, and says whether it was. */
static inline bool take(const Run *run, Worker *w, Index segment, Index entry)
{
    double d = ball_distance(&w->ball, (Place){segment, run->targets.tp[entry]});
    if (d > w->ball.radius || d == INFINITY)
        return false;
    Neighbours *near = &w->near;
    near->target[near->n] = run->targets.index[entry];
    near->distance[near->n] = d > w->ball.metric.rounding ? d : 0;
    near->n += !run->sweep->same || run->targets.index[entry] != near->centre;
    return true;
}

/* Distance is concave over the entries, so those in the ball are at the two ends. */
static inline void take_ends(const Run *run, Worker *w, Index segment, Index first, Index end)
{
    while (first < end && take(run, w, segment, first))
        first++;
    while (end - 1 > first && take(run, w, segment, end - 1))
        end--;
}

static void find_neighbours(const Run *run, Worker *w)
{
    const Index *first = run->targets.first;
    Index own = w->ball.centre.segment, cut = roster_find(&run->targets, w->ball.centre);
    w->near.n = 0;
    take_ends(run, w, own, first[own], cut);
    take_ends(run, w, own, cut, first[own + 1]);

    /* Most segments hold no target. Weeding them out first, without a branch, is quicker. */
    Index *segments = w->ball.segments, n = 0;
    for (Index i = 0; i < w->ball.nsegments; i++) {
        Index s = segments[i];
        segments[n] = s;
        n += first[s] < first[s + 1];
    }
    for (Index i = 0; i < n; i++)
        take_ends(run, w, segments[i], first[segments[i]], first[segments[i] + 1]);
}

static Status run_chunk(Context *cx, void *shared, void *workspace, size_t chunk)
{
    const Run *run = shared;
    const Sweep *sweep = run->sweep;
    Worker *w = workspace;
    Neighbours *near = &w->near;
    bool weighted = sweep->weighting != WEIGHTS_NONE;
    size_t end = MIN((chunk + 1) * run->chunk, (size_t)sweep->centres.n);
    for (size_t i = chunk * run->chunk; i < end; i++) {
        TRY(context_poll(cx));
        near->centre = run->centre[i];
        ball_move(&w->ball, places_slice(run->route, i, end), sweep->radius);
        if (weighted)
            ramps_trace(&w->ramps);
        find_neighbours(run, w);
        if (weighted)
            weigh(&w->weigher, &w->ramps, near->distance, near->n, near->n > run->most_exact,
                  near->weight);
        TRY(sweep->visit(cx, sweep->data, near, run->partial + chunk * sweep->nsums));
    }
    return STATUS_OK;
}

static Index most_exact(const Sweep *sweep)
{
    double work = (double)sweep->centres.n * sweep->targets.n * sweep->metric->network->nsegments;
    if (sweep->weighting == WEIGHTS_SHELLS)
        return 0;
    return sweep->weighting == WEIGHTS_EXACT || work <= EXACT_BUDGET ? INT32_MAX : FEW_PAIRS;
}

Status sweep_run(Context *cx, const Sweep *sweep, double *sums)
{
    SCOPED_ARENA(scratch);
    size_t most = MIN((size_t)MOST_CHUNKS, 2 + MOST_PARTIAL_SUMS / (sweep->nsums + 1));
    Run run = {.sweep = sweep,
               .metric = metric_contracted(sweep->metric),
               .chunk = LANES * batches_of(MAX(sweep->centres.n, 1), most * LANES),
               .most_exact = most_exact(sweep)};
    size_t nchunks = batches_of(sweep->centres.n, run.chunk);
    run.partial = NEW_ZEROED(&scratch, double, nchunks * sweep->nsums);
    Places centres, targets;
    TRY(metric_contract_places(cx, &scratch, sweep->metric, sweep->centres, &centres));
    TRY(metric_contract_places(cx, &scratch, sweep->metric, sweep->targets, &targets));
    TRY(roster_build(cx, &scratch, run.metric.network->nsegments, targets, &run.targets));
    TRY(ball_route(cx, &scratch, &run.metric, centres, &run.centre, &run.route));
    TRY(parallel_run(cx, &(Job){sweep->label, nchunks, &run, prepare, run_chunk, NULL}));
    vector_fill(sums, sweep->nsums, 0);
    for (size_t chunk = 0; chunk < nchunks; chunk++)
        vector_add_scaled(sums, 1, run.partial + chunk * sweep->nsums, sweep->nsums);
    return STATUS_OK;
}

Status places_sample(Context *cx, Arena *arena, Places places, Index most, Places *out)
{
    Index n = MIN(most, places.n);
    Place *sample = NEW(arena, Place, n);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < n; i++)
        sample[i] = places.at[(Index)((i + 0.5) * places.n / n)];
    *out = (Places){sample, n};
    return STATUS_OK;
}
