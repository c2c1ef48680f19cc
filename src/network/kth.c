#include "network/kth.h"

#include "network/sweep.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

static const double FIRST_RADIUS = 0.1, GROWTH = 2; /* the first is of the mean gap times k */

typedef struct Round {
    bool same;
    Index k;
    const Index *target; /* of each centre */
    double *distance;
    Index *source;
} Round;

/* A target that is its own source is among its neighbours, and at no distance. */
static Status choose_kth(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Round *round = data;
    const Index target = round->target[near->centre], rank = round->k + round->same;
    if (near->n < rank)
        return STATUS_OK;
    memcpy(near->scratch, near->distance, near->n * sizeof *near->scratch);
    round->distance[target] = gsl_stats_select(near->scratch, 1, near->n, rank - 1);
    for (Index i = 0; i < near->n; i++)
        if (near->distance[i] == round->distance[target] &&
            !(round->same && near->target[i] == target))
            round->source[target] = near->target[i];
    return STATUS_OK;
}

/* Looks around the targets that are still open, with a radius that grows from round to round. */
static Status by_growing_balls(Context *cx, const Metric *metric, NearestQuery query, Round round)
{
    SCOPED_ARENA(scratch);
    const Network *net = metric->network;
    Index *target = NEW(&scratch, Index, query.targets.n);
    Index *nsources = NEW_ZEROED(&scratch, Index, net->graph.ncomponents);
    Place *centres = NEW(&scratch, Place, query.targets.n);
    TRY(arena_check(cx, &scratch));
    double extent = 0;
    for (Index s = 0; s < net->nsegments; s++)
        extent += net->segments[s].length;
    for (Index i = 0; i < query.sources.n; i++)
        nsources[network_component(net, query.sources.at[i].segment)]++;
    round.target = target;
    Sweep sweep = {.label = "nearest neighbours",
                   .metric = metric,
                   .targets = query.sources,
                   .radius = FIRST_RADIUS * round.k * extent / MAX(query.sources.n, net->nsegments),
                   .weighting = WEIGHTS_NONE,
                   .visit = choose_kth,
                   .data = &round,
                   .nscratch = query.sources.n};
    for (;; sweep.radius *= GROWTH) {
        Index n = 0;
        for (Index j = 0; j < query.targets.n; j++) {
            const Index there = nsources[network_component(net, query.targets.at[j].segment)];
            if (round.distance[j] == INFINITY && there >= round.k + round.same) {
                centres[n] = query.targets.at[j];
                target[n++] = j;
            }
        }
        if (n == 0)
            return STATUS_OK;
        sweep.centres = (Places){centres, n};
        TRY(sweep_run(cx, &sweep, NULL));
    }
}

Status kth_nearest(Context *cx, const Metric *metric, NearestQuery query, Index k, double *distance,
                   Index *source)
{
    query.radius = INFINITY;
    if (k == 1 && !metric->resistance)
        return nearest_sources(cx, metric->network, query, distance, source);
    for (Index j = 0; j < query.targets.n; j++) {
        distance[j] = INFINITY;
        source[j] = NONE;
    }
    return by_growing_balls(cx, metric, query, (Round){query.same, k, NULL, distance, source});
}
