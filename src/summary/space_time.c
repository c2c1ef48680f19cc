#include "summary/space_time.h"

#include "base/bounds.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/sort.h"

#include <string.h>

/* In days. Times that differ by less are equal, whatever their fractions lost to rounding. */
static const double TIME_SLACK = 1e-9;
enum { BANDS_AT_ONCE = 4 };

typedef struct Finder {
    NearPairs *pairs;
    const double *edges; /* r, with slack */
    size_t *next;        /* laid out as `first`: where the next partner goes */
} Finder;

/* The band of a neighbour, or nr if the pair does not count. */
static inline size_t band_of(const Finder *f, const Neighbours *near, Index i)
{
    const SpaceTimeSpec *spec = &f->pairs->spec;
    const bool counts = spec->is_weighted ? near->distance[i] > 0 : near->target[i] > near->centre;
    return counts ? count_below(f->edges, spec->nr, near->distance[i]) : spec->nr;
}

static Status count_partners(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Finder *f = data;
    const size_t nr = f->pairs->spec.nr;
    for (Index i = 0; i < near->n; i++) {
        const size_t band = band_of(f, near, i);
        if (band < nr)
            f->pairs->first[near->centre * nr + band + 1]++;
    }
    return STATUS_OK;
}

static Status keep_partners(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Finder *f = data;
    const size_t nr = f->pairs->spec.nr;
    for (Index i = 0; i < near->n; i++) {
        const size_t band = band_of(f, near, i);
        if (band == nr)
            continue;
        const size_t at = f->next[near->centre * nr + band]++;
        f->pairs->partner[at] = near->target[i];
        if (f->pairs->weight)
            f->pairs->weight[at] = near->weight[i];
    }
    return STATUS_OK;
}

Status near_pairs_find(Context *cx, Arena *arena, const SpaceTimeSpec *spec, NearPairs *out)
{
    SCOPED_ARENA(scratch);
    const size_t nlists = spec->events.n * spec->nr;
    double *edges = NEW(&scratch, double, spec->nr);
    *out = (NearPairs){*spec, NEW_ZEROED(arena, size_t, nlists + 1)};
    Finder finder = {out, edges, NEW(&scratch, size_t, nlists)};
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    metric_edges(spec->metric, spec->r, spec->nr, edges);
    Sweep sweep = {"pairs",      spec->metric,   spec->events,
                   spec->events, .same = true,   spec->r[spec->nr - 1],
                   WEIGHTS_NONE, count_partners, &finder};
    TRY(sweep_run(cx, &sweep, NULL));
    for (size_t k = 0; k < nlists; k++)
        out->first[k + 1] += finder.next[k] = out->first[k];
    const size_t n = out->first[nlists];
    if (n > MAX_NEAR_PAIRS)
        return FAIL(cx, STATUS_LIMIT,
                    "%zu pairs of events lie within %g, and the limit is %d; use a smaller r, or a "
                    "part of the period",
                    n, sweep.radius, MAX_NEAR_PAIRS);
    out->partner = NEW(arena, Index, n);
    out->weight = spec->is_weighted ? NEW(arena, double, n) : NULL;
    TRY(arena_check(cx, arena));
    sweep.weighting = spec->is_weighted ? WEIGHTS_AUTO : WEIGHTS_NONE;
    sweep.visit = keep_partners;
    return sweep_run(cx, &sweep, NULL);
}

typedef struct Dealing {
    const NearPairs *pairs;
    uint64_t seed;
    size_t ntables;
    double *tables;
} Dealing;

typedef struct Dealer {
    double (*time)[LANES]; /* by event */
    double (*sums)[LANES]; /* laid out as a table, but up to each t */
    Index *order;
} Dealer;

static Status open_dealer(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const SpaceTimeSpec *spec = &((Dealing *)shared)->pairs->spec;
    Dealer *d = *workspace = NEW(arena, Dealer, 1);
    TRY(arena_check(cx, arena));
    *d = (Dealer){arena_alloc(arena, spec->events.n, sizeof *d->time, false),
                  arena_alloc(arena, spec->nr * spec->nt, sizeof *d->sums, false),
                  NEW(arena, Index, spec->events.n)};
    return arena_check(cx, arena);
}

/* For one list of partners, and the bands of time from `first` on. It is written once for both
 * kinds of pairs, and inlined where that is a constant. */
static inline __attribute__((always_inline)) void
add_list(const NearPairs *pairs, const Dealer *d, size_t list, size_t first, bool is_weighted)
{
    const SpaceTimeSpec *spec = &pairs->spec;
    const double *own = d->time[list / spec->nr];
    double limit[BANDS_AT_ONCE], sum[BANDS_AT_ONCE][LANES] = {{0}}, room[LANES];
    for (size_t k = 0; k < BANDS_AT_ONCE; k++)
        limit[k] = spec->t[MIN(first + k, spec->nt - 1)] + TIME_SLACK;
    for (size_t l = 0; l < LANES; l++)
        room[l] = MIN(own[l] - spec->start, spec->end - own[l]);
    for (size_t p = pairs->first[list]; p < pairs->first[list + 1]; p++) {
        const double *other = d->time[pairs->partner[p]], w = is_weighted ? pairs->weight[p] : 1;
#pragma omp simd
        for (size_t l = 0; l < LANES; l++) {
            const double lag = fabs(other[l] - own[l]);
            const double term = is_weighted && lag <= room[l] ? w / 2 : w;
#pragma GCC unroll 4
            for (size_t k = 0; k < BANDS_AT_ONCE; k++)
                sum[k][l] += lag <= limit[k] ? term : 0;
        }
    }
    double(*sums)[LANES] = d->sums + list % spec->nr * spec->nt + first;
    for (size_t k = 0; k < MIN(BANDS_AT_ONCE, spec->nt - first); k++)
        for (size_t l = 0; l < LANES; l++)
            sums[k][l] += sum[k][l];
}

VECTORIZED static void add_event(const NearPairs *pairs, const Dealer *d, size_t event)
{
    const SpaceTimeSpec *spec = &pairs->spec;
    for (size_t list = event * spec->nr; list < (event + 1) * spec->nr; list++) {
        const bool is_empty = pairs->first[list] == pairs->first[list + 1];
        for (size_t first = 0; !is_empty && first < spec->nt; first += BANDS_AT_ONCE) {
            if (spec->is_weighted)
                add_list(pairs, d, list, first, true);
            else
                add_list(pairs, d, list, first, false);
        }
    }
}

static Status deal(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Dealing *dealing = shared;
    const SpaceTimeSpec *spec = &dealing->pairs->spec;
    const size_t size = spec->nr * spec->nt;
    const Dealer *d = workspace;
    for (size_t l = 0, number = batch * LANES; l < LANES; l++, number++) {
        Rng rng;
        rng_open(&rng, (Stream){dealing->seed, (uint32_t)number});
        rng_permutation(&rng, d->order, spec->events.n);
        for (Index i = 0; i < spec->events.n; i++)
            d->time[i][l] = spec->time[number == 0 ? i : d->order[i]];
    }
    memset(d->sums, 0, size * sizeof *d->sums);
    for (Index i = 0; i < spec->events.n; i++) {
        TRY(context_poll(cx));
        add_event(dealing->pairs, d, i);
    }
    for (size_t l = 0; l < MIN(LANES, dealing->ntables - batch * LANES); l++) {
        double *table = dealing->tables + (batch * LANES + l) * size;
        for (size_t cell = 0; cell < size; cell++)
            table[cell] = d->sums[cell][l] - (cell % spec->nt > 0 ? d->sums[cell - 1][l] : 0);
    }
    return STATUS_OK;
}

Status near_pairs_tables(Context *cx, const NearPairs *pairs, uint64_t seed, Index nsim,
                         double *tables)
{
    Dealing dealing = {pairs, seed, (size_t)nsim + 1, tables};
    return parallel_run(
        cx, &(Job){"permuting", batches_of(dealing.ntables, LANES), &dealing, open_dealer, deal});
}

/* How many other times lie within a lag of one. */
static double others_within(const double *sorted, size_t n, double time, double lag)
{
    return (double)(count_up_to(sorted, n, time + lag) - count_below(sorted, n, time - lag)) - 1;
}

/* The mean of a pair's term for time, up to a lag, over all ordered pairs of times. */
static double mean_term(const SpaceTimeSpec *spec, const double *sorted, double lag)
{
    const size_t n = spec->events.n;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double room = MIN(sorted[i] - spec->start, spec->end - sorted[i]);
        sum += others_within(sorted, n, sorted[i], lag);
        if (spec->is_weighted)
            sum -= others_within(sorted, n, sorted[i], MIN(lag, room)) / 2;
    }
    return sum / ((double)n * (double)(n - 1));
}

Status near_pairs_expected(Context *cx, const NearPairs *pairs, double *table)
{
    SCOPED_ARENA(scratch);
    const SpaceTimeSpec *spec = &pairs->spec;
    const size_t n = spec->events.n;
    Keyed *order = NEW(&scratch, Keyed, 2 * n);
    double *sorted = NEW(&scratch, double, n), *in_space = NEW_ZEROED(&scratch, double, spec->nr);
    TRY(arena_check(cx, &scratch));
    for (size_t i = 0; i < n; i++)
        order[i].key = spec->time[i];
    sort_keyed(order, order + n, n);
    for (size_t i = 0; i < n; i++)
        sorted[i] = order[i].key;
    for (size_t list = 0; list < n * spec->nr; list++) {
        const size_t first = pairs->first[list], count = pairs->first[list + 1] - first;
        in_space[list % spec->nr] +=
            pairs->weight ? vector_sum(pairs->weight + first, count) : (double)count;
    }
    double before = 0;
    for (size_t j = 0; j < spec->nt; j++) {
        TRY(context_poll(cx));
        const double up_to = mean_term(spec, sorted, spec->t[j] + TIME_SLACK);
        for (size_t k = 0; k < spec->nr; k++)
            table[k * spec->nt + j] = in_space[k] * (up_to - before);
        before = up_to;
    }
    return STATUS_OK;
}
