#include "estimate/shares.h"

#include "base/parallel.h"
#include "base/random.h"

/* Sums of the kernels with random signs have the mean square sum K^2. Its error is the same for the
 * data and the shuffles, and so leaves the test exact. */
enum { SIGN_BATCHES = 8 };
enum { LANE_SHUFFLES, LANE_SIGNS };

typedef struct Shares {
    const SharesSpec *spec;
    Heat heat;
    double overall;
    double *total, *nevents; /* by site: the mass of all events, and their effective number */
    double *greatest;
} Shares;

typedef struct Worker {
    Masses masses;
    double *factors; /* by event and lane */
    Index *order;
} Worker;

static Status open_worker(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const HeatSpec *heat = &((Shares *)shared)->spec->heat;
    Worker *w = *workspace = NEW(arena, Worker, 1);
    TRY(arena_check(cx, arena));
    w->factors = NEW_ZEROED(arena, double, (size_t)heat->events.n *LANES);
    w->order = NEW(arena, Index, heat->events.n);
    return masses_open(cx, arena, heat->grid, LANES, &w->masses);
}

static double weighted_log(double p, double expected)
{
    return p > 0 ? p * log(p / expected) : 0;
}

/* That of a site with this mass of cases; or 0, if it is surely below `least`. Pearson's statistic
 * is at least half of it, and needs no logarithm. */
static double deviance(const Shares *s, Index site, double cases, double least)
{
    const double n = s->nevents[site], q = s->overall;
    const double p = n > 0 ? MAX(0, MIN(cases / s->total[site], 1)) : q;
    if (2 * n * (p - q) * (p - q) <= least * q * (1 - q))
        return 0;
    return 2 * n * MAX(0, weighted_log(p, q) + weighted_log(1 - p, 1 - q));
}

/* `nevents` first gathers the mean squares. */
static Status count_events(Context *cx, Shares *s, Worker *w)
{
    const Grid *grid = s->spec->heat.grid;
    const size_t n = (size_t)s->spec->heat.events.n * LANES;
    Rng rng;
    rng_open(&rng, (Stream){s->spec->seed, .lane = LANE_SIGNS});
    for (int batch = 0; batch < SIGN_BATCHES; batch++) {
        for (size_t i = 0; i < n; i++)
            w->factors[i] = rng_uniform(&rng) < 0.5 ? -1 : 1;
        TRY(heat_spread(cx, &s->heat, w->factors, &w->masses));
        for (Index v = 0; v < grid->sites.n; v++) {
            const double *own = w->masses.at + (size_t)v * LANES;
            s->nevents[v] += vector_dot(own, own, LANES) / (LANES * SIGN_BATCHES);
        }
    }
    for (Index v = 0; v < grid->sites.n; v++) {
        const bool has_events = s->total[v] > s->spec->least_density * grid->cell[v];
        s->nevents[v] = has_events ? s->total[v] * s->total[v] / s->nevents[v] : 0;
    }
    return STATUS_OK;
}

static Status observe(Context *cx, Shares *s, double *score)
{
    SCOPED_ARENA(scratch);
    const Index nsites = s->spec->heat.grid->sites.n;
    void *workspace;
    TRY(open_worker(cx, s, &scratch, &workspace));
    Worker *w = workspace;
    for (size_t i = 0; i < (size_t)s->spec->heat.events.n; i++) {
        w->factors[i * LANES] = 1;
        w->factors[i * LANES + 1] = s->spec->is_case[i];
    }
    TRY(heat_spread(cx, &s->heat, w->factors, &w->masses));
    for (Index v = 0; v < nsites; v++) {
        s->total[v] = w->masses.at[(size_t)v * LANES];
        score[v] = w->masses.at[(size_t)v * LANES + 1];
    }
    TRY(count_events(cx, s, w));
    for (Index v = 0; v < nsites; v++)
        score[v] = copysign(sqrt(deviance(s, v, score[v], 0)), score[v] - s->overall * s->total[v]);
    return STATUS_OK;
}

static Status shuffle_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Shares *s = shared;
    Worker *w = workspace;
    const Index nevents = s->spec->heat.events.n;
    const size_t first = batch * LANES;
    for (size_t l = 0; l < LANES; l++) {
        Rng rng;
        rng_open(&rng, (Stream){s->spec->seed, (uint32_t)(first + l + 1), LANE_SHUFFLES});
        rng_permutation(&rng, w->order, nevents);
        for (Index i = 0; i < nevents; i++)
            w->factors[(size_t)i * LANES + l] = s->spec->is_case[w->order[i]];
    }
    TRY(heat_spread(cx, &s->heat, w->factors, &w->masses));
    double greatest[LANES] = {0};
    for (Index v = 0; v < s->spec->heat.grid->sites.n; v++) {
        for (size_t l = 0; l < LANES; l++) {
            const double own = deviance(s, v, w->masses.at[(size_t)v * LANES + l], greatest[l]);
            greatest[l] = MAX(greatest[l], own);
        }
    }
    for (size_t l = 0; l < LANES && first + l < (size_t)s->spec->nsim; l++)
        s->greatest[first + l] = sqrt(greatest[l]);
    return STATUS_OK;
}

Status shares_test(Context *cx, const SharesSpec *spec, double *score, double *greatest)
{
    SCOPED_ARENA(scratch);
    const Index nsites = spec->heat.grid->sites.n, nevents = spec->heat.events.n;
    Shares s = {spec, .overall = vector_sum(spec->is_case, nevents) / nevents,
                .total = NEW(&scratch, double, nsites),
                .nevents = NEW_ZEROED(&scratch, double, nsites)};
    s.greatest = greatest;
    TRY(heat_open(cx, &scratch, &spec->heat, &s.heat));
    TRY(observe(cx, &s, score));
    return parallel_run(
        cx, &(Job){"shuffling", batches_of(spec->nsim, LANES), &s, open_worker, shuffle_batch});
}
