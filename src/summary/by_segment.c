#include "summary/by_segment.h"

#include "base/ledger.h"
#include "base/parallel.h"
#include "network/roster.h"
#include "network/stairs.h"

#include <string.h>

enum {
    LEAST_CENTRES = 2000,
    MOST_BINS = 1000,
    LEAST_IN_A_RUN = 4, /* on average */
    MOST_IN_A_RUN = 4096,
    MOST_CHUNKS = 256,
    CELLS = 512,
};

/* Centres that follow one another on a segment. */
typedef struct Run {
    Index segment, first, n;
} Run;

/* All is on the skeleton. */
typedef struct Task {
    const SegmentTally *tally;
    Metric metric;
    double radius;
    double *limits; /* the distance up to which pairs are coincident, and then the edges */
    Index first_bin[CELLS + 1]; /* that a distance in each of so many even cells can fall in */
    Roster centres, targets;
    Run *runs;
    size_t nruns, chunk;
    double *partial; /* for each chunk the bins, and then the centres that are cut short */
} Task;

typedef struct Worker {
    const Task *task;
    Stairs stairs;
    Ledger beyond[2]; /* the events that are reached through each end */
    Run run;
    double length, *x;                /* of its segment, and the centres' positions along it */
    double *up_to_limit, *up_to_step; /* the mass; the second begins with a 0 */
    double *term;                     /* by step */
    Index *bin;                       /* by step */
    Index *steps_before;              /* each edge */
} Worker;

static Status open_worker(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const Task *task = shared;
    const size_t nsteps = stairs_most(task->metric.network);
    Worker *w = *workspace = NEW(arena, Worker, 1);
    TRY(arena_check(cx, arena));
    *w = (Worker){.task = task,
                  .beyond = {{arena}, {arena}},
                  .x = NEW(arena, double, MOST_IN_A_RUN),
                  .up_to_limit = NEW(arena, double, task->tally->nr + 1),
                  .up_to_step = NEW_ZEROED(arena, double, nsteps + 1),
                  .term = NEW(arena, double, nsteps),
                  .bin = NEW(arena, Index, nsteps),
                  .steps_before = NEW(arena, Index, task->tally->nr)};
    return stairs_open(cx, arena, &task->metric, &w->stairs);
}

static inline double mass_of(const Events *events, Index i)
{
    return events->rho ? 1 / events->rho[i] : 1;
}

/* How many centres of the run lie before a position. */
static inline Index centres_before(const Worker *w, double position)
{
    if (position <= w->x[0])
        return 0;
    return position > w->x[w->run.n - 1] ? w->run.n : (Index)count_below(w->x, w->run.n, position);
}

/* Enters an event at a distance from one end, for some of the centres. */
static inline void enter(Worker *w, int end, LedgerEntry entry)
{
    Ledger *ledger = &w->beyond[end];
    ledger->entries[ledger->n] = entry;
    ledger->n += (entry.from < entry.until) & (entry.key <= w->stairs.ends[end].radius);
}

/* For the centres from `from` to `until`, each of which takes the shorter way. */
static inline void enter_both_ways(Worker *w, const double key[2], double mass, Index from,
                                   Index until)
{
    const Index turn =
        centres_before(w, key[0] == key[1] ? w->length / 2 : (w->length + key[1] - key[0]) / 2);
    enter(w, 0, (LedgerEntry){key[0], mass, from, MIN(turn, until)});
    enter(w, 1, (LedgerEntry){key[1], mass, MAX(turn, from), until});
}

/* Enters an event of another segment, and says whether any centre may reach it. */
static inline bool enter_other(Worker *w, Link segment, Index entry)
{
    const Roster *targets = &w->task->targets;
    const PathSearch *ends = w->stairs.ends;
    const double tp = targets->tp[entry];
    double key[2];
    for (int end = 0; end < 2; end++)
        key[end] = MIN(ends[end].distance[segment.from] + tp * segment.length,
                       ends[end].distance[segment.to] + (1 - tp) * segment.length);
    if (key[0] > ends[0].radius && key[1] > ends[1].radius)
        return false;
    enter_both_ways(w, key, mass_of(w->task->tally->to, targets->index[entry]), 0, w->run.n);
    return true;
}

/* An event on the run's own segment lies on the way to one end, at a negative distance from it. The
 * way through the other end goes round a loop. */
static void enter_own(Worker *w, Index entry, double around)
{
    const Roster *targets = &w->task->targets;
    const double z = targets->tp[entry] * w->length;
    const double mass = mass_of(w->task->tally->to, targets->index[entry]);
    const Index passed = centres_before(w, z);
    enter_both_ways(w, (double[]){around + w->length - z, z - w->length}, mass, 0, passed);
    enter_both_ways(w, (double[]){-z, around + z}, mass, passed, w->run.n);
}

/* The entries of the run's own segment that a centre may reach. */
static void own_entries(const Worker *w, double around, Index *first, Index *end)
{
    const Roster *targets = &w->task->targets;
    const Index s = w->run.segment;
    *first = targets->first[s];
    *end = targets->first[s + 1];
    if (around < w->length)
        return;
    const double *tp = targets->tp + *first, margin = 2 * w->task->radius;
    const size_t n = roster_count(targets, s);
    *end = *first + (Index)count_up_to(tp, n, (w->x[w->run.n - 1] + margin) / w->length);
    *first += (Index)count_below(tp, n, (w->x[0] - margin) / w->length);
}

static Status fill_ledgers(Context *cx, Worker *w)
{
    const Roster *targets = &w->task->targets;
    const Stairs *stairs = &w->stairs;
    const Link *segments = w->task->metric.network->segments, own = segments[w->run.segment];
    const double around = MIN(stairs->ends[0].distance[own.to], stairs->ends[1].distance[own.from]);
    Index first, end;
    own_entries(w, around, &first, &end);
    Index most = 2 * (end - first);
    for (Index k = 0; k < stairs->nsegments; k++)
        most += roster_count(targets, stairs->segments[k]);
    for (int side = 0; side < 2; side++)
        TRY(ledger_reserve(cx, &w->beyond[side], most, w->run.n));

    for (Index entry = first; entry < end; entry++)
        enter_own(w, entry, around);
    for (Index k = 0; k < stairs->nsegments; k++) { /* those within reach are at the two ends */
        const Index s = stairs->segments[k];
        first = targets->first[s];
        end = targets->first[s + 1];
        while (first < end && enter_other(w, segments[s], first))
            first++;
        while (end - 1 > first && enter_other(w, segments[s], end - 1))
            end--;
    }
    for (int side = 0; side < 2; side++)
        ledger_close(&w->beyond[side], w->run.n);
    return STATUS_OK;
}

static void mass_up_to(const Worker *w, double x, const double *distances, Index n, double *mass)
{
    vector_fill(mass, n, 0);
    ledger_add_totals(&w->beyond[0], distances, n, x, mass);
    ledger_add_totals(&w->beyond[1], distances, n, w->length - x, mass);
}

static void find_bins(Worker *w)
{
    const Task *task = w->task;
    const double *edges = task->limits + 1, *level = w->stairs.level;
    const double cells_per_unit = CELLS / task->radius;
    memset(w->steps_before, 0, task->tally->nr * sizeof *w->steps_before);
    for (Index j = 0; j < w->stairs.n; j++) {
        Index k = task->first_bin[(Index)(level[j] * cells_per_unit)];
        k += edges[k] < level[j];
        while (edges[k] < level[j])
            k++;
        w->bin[j] = k;
        w->steps_before[k] = j + 1;
    }
    for (size_t k = 1; k < task->tally->nr; k++)
        w->steps_before[k] = MAX(w->steps_before[k], w->steps_before[k - 1]);
}

/* The steps and the limits cut the distances into spans of one weight and one bin. Each span is
 * added by the step or the limit that ends it. */
VECTORIZED static void add_spans(Worker *w, double own_mass, double *bins)
{
    const double *weight = w->stairs.weight, *up_to_limit = w->up_to_limit;
    const double *up_to_step = w->up_to_step + 1;
    const Index *bin = w->bin, *steps_before = w->steps_before;
    const Index nsteps = w->stairs.n, nbins = (Index)w->task->tally->nr;
    double *term = w->term;
#pragma omp simd
    for (Index j = 0; j < nsteps; j++) {
        const double last_step = up_to_step[j - 1], last_limit = up_to_limit[bin[j]];
        const double mass = up_to_step[j] - MAX(last_step, last_limit);
        term[j] = own_mass * weight[j] * MAX(mass, 0);
    }
    for (Index j = 0; j < nsteps; j++)
        bins[bin[j]] += term[j];
#pragma omp simd
    for (Index k = 0; k < nbins; k++) {
        const double last_step = up_to_step[steps_before[k] - 1], last_limit = up_to_limit[k];
        const double mass = up_to_limit[k + 1] - MAX(last_step, last_limit);
        bins[k] += own_mass * weight[steps_before[k]] * MAX(mass, 0);
    }
}

static void add_centre(Worker *w, double x, double own_mass, double *bins)
{
    stairs_move(&w->stairs, x);
    ledger_next_turn(&w->beyond[0]);
    ledger_next_turn(&w->beyond[1]);
    mass_up_to(w, x, w->task->limits, (Index)w->task->tally->nr + 1, w->up_to_limit);
    mass_up_to(w, x, w->stairs.level, w->stairs.n, w->up_to_step + 1);
    find_bins(w);
    add_spans(w, own_mass, bins);
}

static Status add_run(Context *cx, Worker *w, Run run, double *sums)
{
    const Task *task = w->task;
    const size_t nr = task->tally->nr;
    w->run = run;
    w->length = task->metric.network->segments[run.segment].length;
    for (Index i = 0; i < run.n; i++)
        w->x[i] = task->centres.tp[run.first + i] * w->length;
    stairs_survey(&w->stairs, run.segment, w->x[0], w->x[run.n - 1], task->radius);
    TRY(fill_ledgers(cx, w));
    const double range = task->radius - 2 * metric_slack(&task->metric, task->radius);
    for (Index i = 0; i < run.n; i++) {
        TRY(context_poll(cx));
        add_centre(w, w->x[i], mass_of(task->tally->from, task->centres.index[run.first + i]),
                   sums);
        sums[nr] += w->stairs.reach < range;
    }
    return STATUS_OK;
}

static Status add_chunk(Context *cx, void *shared, void *workspace, size_t chunk)
{
    const Task *task = shared;
    for (size_t k = chunk * task->chunk; k < MIN((chunk + 1) * task->chunk, task->nruns); k++)
        TRY(add_run(cx, workspace, task->runs[k], task->partial + chunk * (task->tally->nr + 1)));
    return STATUS_OK;
}

/* A run spans at most the radius, so that its centres have most of their neighbours in common. */
static Status cut_runs(Context *cx, Arena *arena, Task *task)
{
    const Network *net = task->metric.network;
    const Roster *centres = &task->centres;
    for (Index s = 0; s < net->nsegments; s++) {
        for (Index first = centres->first[s], n; first < centres->first[s + 1]; first += n) {
            const double last = centres->tp[first] + task->radius / net->segments[s].length;
            n = (Index)count_up_to(centres->tp + first,
                                   MIN(centres->first[s + 1] - first, MOST_IN_A_RUN), last);
            TRY(APPEND(cx, arena, task->runs, task->nruns, (Run){s, first, n}));
        }
    }
    return STATUS_OK;
}

static Status roster_of(Context *cx, Arena *arena, const Task *task, const Events *events,
                        Roster *out)
{
    Places places;
    TRY(metric_contract_places(cx, arena, task->tally->metric, events->places, &places));
    return roster_build(cx, arena, task->metric.network->nsegments, places, out);
}

Status by_segment_tally(Context *cx, const SegmentTally *tally, double *bins, double *cut_short,
                        bool *is_done)
{
    SCOPED_ARENA(scratch);
    const size_t nr = tally->nr, n = tally->from->places.n;
    *is_done = false;
    if (n < LEAST_CENTRES || nr > MOST_BINS)
        return STATUS_OK;
    Task task = {tally, metric_contracted(tally->metric), tally->edges[nr - 1],
                 NEW(&scratch, double, nr + 1)};
    TRY(roster_of(cx, &scratch, &task, tally->from, &task.centres));
    TRY(cut_runs(cx, &scratch, &task));
    if (n < LEAST_IN_A_RUN * task.nruns)
        return STATUS_OK;
    task.targets = task.centres;
    if (tally->to != tally->from)
        TRY(roster_of(cx, &scratch, &task, tally->to, &task.targets));
    task.limits[0] = task.metric.rounding;
    memcpy(task.limits + 1, tally->edges, nr * sizeof *task.limits);
    for (Index cell = 0; cell <= CELLS; cell++)
        task.first_bin[cell] =
            (Index)count_below(tally->edges, nr, (cell - 0.01) * task.radius / CELLS);
    task.chunk = batches_of(task.nruns, MOST_CHUNKS);
    const size_t nchunks = batches_of(task.nruns, task.chunk);
    task.partial = NEW_ZEROED(&scratch, double, nchunks *(nr + 1));
    TRY(arena_check(cx, &scratch));
    TRY(parallel_run(cx, &(Job){"pairs", nchunks, &task, open_worker, add_chunk, NULL}));
    for (size_t chunk = 1; chunk < nchunks; chunk++)
        vector_add_scaled(task.partial, 1, task.partial + chunk * (nr + 1), nr + 1);
    memcpy(bins, task.partial, nr * sizeof *bins);
    *cut_short = task.partial[nr];
    *is_done = true;
    return STATUS_OK;
}
