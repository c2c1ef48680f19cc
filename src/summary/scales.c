#include "summary/scales.h"

#include <gsl/gsl_statistics_double.h>

enum { PROBES = 48, MOST_DISTANCES = 1 << 20, AFFORDABLE_RAMPS = 10000000 };

typedef struct Probe {
    Index k;
    double radius;
    double range[PROBES]; /* INFINITY while the ball is too small to tell */
} Probe;

static Status probe_range(Context *cx, void *data, const Neighbours *near, double *sums)
{
    Probe *probe = data;
    Index apart = 0;
    for (Index i = 0; i < near->n; i++)
        if (near->distance[i] > 0)
            near->distance[apart++] = near->distance[i];
    double kth =
        apart >= probe->k ? gsl_stats_select(near->distance, 1, apart, probe->k - 1) : INFINITY;
    double range = MIN(kth, near->ramps->reach / 2);
    probe->range[near->centre] = range < probe->radius / 2 ? range : INFINITY;
    return STATUS_OK;
}

static Status count_ramps(Context *cx, void *data, const Neighbours *near, double *sums)
{
    *sums += near->ramps->n;
    return STATUS_OK;
}

/* A range that suits a typical event in the country would take in a whole town from each event in
 * it. So a geodesic range shrinks until the mean ball, as it is drawn, is affordable. A resistance
 * range does not, since scripts rely on the default. */
static Status limit_work(Context *cx, const Metric *metric, Places events, double *range)
{
    SCOPED_ARENA(scratch);
    double affordable = MAX(AFFORDABLE_RAMPS / (events.n + 1.0), 500), ramps = 0;
    if (metric->resistance || 2.0 * metric->network->nsegments <= affordable)
        return STATUS_OK;
    const Metric drawn = metric_as_drawn(metric);
    Sweep sweep = {.metric = &drawn, .visit = count_ramps, .nsums = 1};
    TRY(places_sample(cx, &scratch, events, 8 * PROBES, &sweep.centres));
    for (int shrinks = 0; shrinks < 20; shrinks++) {
        sweep.radius = *range;
        TRY(sweep_run(cx, &sweep, &ramps));
        if (ramps <= affordable * sweep.centres.n)
            break;
        *range *= MIN(0.8, sqrt(affordable * sweep.centres.n / ramps));
    }
    return STATUS_OK;
}

Status scale_range(Context *cx, const Metric *metric, Places events, Index k, double *range)
{
    SCOPED_ARENA(scratch);
    const Network *net = metric->network;
    Probe probe = {.k = k, .radius = net->length / net->nsegments};
    Sweep sweep = {.metric = metric,
                   .centres = {&(Place){0, 0.5}, 1},
                   .targets = events,
                   .weighting = WEIGHTS_SHELLS,
                   .visit = probe_range,
                   .data = &probe};
    if (events.n > 0)
        TRY(places_sample(cx, &scratch, events, PROBES, &sweep.centres));
    do {
        sweep.radius = probe.radius *= 3;
        TRY(sweep_run(cx, &sweep, NULL));
        *range = gsl_stats_select(probe.range, 1, sweep.centres.n, sweep.centres.n / 2);
    } while (isinf(*range));
    return limit_work(cx, metric, events, range);
}

typedef struct Distances {
    Arena *arena;
    bool with_zeros;
    double *values;
    size_t n;
} Distances;

static Status count_pairs(Context *cx, void *data, const Neighbours *near, double *sums)
{
    *sums += near->n;
    return STATUS_OK;
}

static Status keep_distances(Context *cx, void *data, const Neighbours *near, double *sums)
{
    Distances *kept = data;
    for (Index i = 0; i < near->n; i++)
        if (kept->with_zeros || near->distance[i] > 0)
            TRY(APPEND(cx, kept->arena, kept->values, kept->n, near->distance[i]));
    return STATUS_OK;
}

Status scale_bandwidth(Context *cx, const Metric *metric, Places from, const Places *to,
                       double rmax, bool all_pairs, double *bandwidth)
{
    SCOPED_ARENA(scratch);
    Sweep sweep = {.metric = metric,
                   .centres = from,
                   .targets = to ? *to : from,
                   .radius = all_pairs ? INFINITY : rmax,
                   .weighting = WEIGHTS_NONE,
                   .visit = count_pairs,
                   .nsums = 1};
    double count = 0;
    if ((double)from.n * sweep.targets.n > MOST_DISTANCES) {
        TRY(places_sample(cx, &scratch, from, PROBES, &sweep.centres));
        TRY(sweep_run(cx, &sweep, &count));
        double affordable = MOST_DISTANCES / (1 + count / sweep.centres.n);
        TRY(places_sample(cx, &scratch, from, (Index)MAX(affordable, 16), &sweep.centres));
    }

    Distances kept = {.arena = &scratch, .with_zeros = all_pairs};
    sweep.visit = keep_distances;
    sweep.data = &kept;
    Context serial = {.threads = 1, .interrupt = cx->interrupt}; /* the visitor appends */
    Status status = sweep_run(&serial, &sweep, &count);
    if (status != STATUS_OK)
        return FAIL(cx, status, "%s", serial.message);

    *bandwidth = NAN;
    if (kept.n > 1) {
        double mean = vector_sum(kept.values, kept.n) / (double)kept.n;
        for (size_t i = 0; i < kept.n; i++)
            kept.values[i] -= mean;
        double sd = sqrt(vector_dot(kept.values, kept.values, kept.n) / (double)(kept.n - 1));
        double iqr =
            quantile_of(kept.values, kept.n, 0.75) - quantile_of(kept.values, kept.n, 0.25);
        double least = metric_slack(metric, mean);
        double spread = iqr > least ? MIN(sd, iqr / 1.34) : sd;
        if (spread > least)
            *bandwidth = 0.9 * spread * pow((double)kept.n * from.n / sweep.centres.n, -0.2);
    }
    return STATUS_OK;
}
