/* Both metrics behind one question: what lies within r of this place?
 *
 * The answer is a ball (ball.h). A geodesic ball costs a search that stops at r, and a resistance
 * ball a descent (descent.h); either needs memory linear in the network. Components are infinitely
 * far apart. */
#pragma once

#include "network/reach.h"
#include "network/skeleton.h"

typedef enum MetricKind { METRIC_RESISTANCE, METRIC_GEODESIC } MetricKind;

/* What is found once for very many balls; see metric_expect_many. */
typedef struct Shortcuts {
    const double *table; /* geodesic distances between all vertices */
    const Reach *reach;  /* by segment */
} Shortcuts;

typedef struct Metric {
    const Network *network;
    const Resistance *resistance; /* NULL if geodesic, which on a forest both metrics are */
    double rounding;
    const Skeleton *skeleton; /* on which sweeps work; if NULL, on the network itself */
    Shortcuts shortcuts;      /* for that one */
} Metric;

Status metric_open(Context *cx, Network *net, MetricKind kind, Metric *out);

/* Says that there will be about so many balls, of at most this radius, and makes the shortcuts that
 * they repay. Only this call turns them on: results must not depend on what was computed before. */
Status metric_expect_many(Context *cx, Arena *arena, Network *net, double nballs, double radius,
                          Metric *metric);

/* The same metric with no skeleton and no shortcuts. */
Metric metric_as_drawn(const Metric *metric);

/* The same metric on the skeleton, and some places there. */
Metric metric_contracted(const Metric *metric);
Status metric_contract_places(Context *cx, Arena *arena, const Metric *metric, Places drawn,
                              Places *out);

/* Distances this close to t count as t. It scales with the units, so they never decide a tie. */
static inline double metric_slack(const Metric *metric, double t)
{
    return metric->rounding + 1e-12 * t;
}

/* The distances r with their slack, as the upper edges of bins. */
static inline void metric_edges(const Metric *metric, const double *r, size_t n, double *edges)
{
    for (size_t k = 0; k < n; k++)
        edges[k] = r[k] + metric_slack(metric, r[k]);
}
