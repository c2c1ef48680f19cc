/* Both metrics behind one question: what lies within r of this place?
 *
 * The answer is a ball. A geodesic ball costs a search that stops at r, and a resistance ball one
 * sparse solve; either needs memory linear in the network. Components are infinitely far apart. */
#pragma once

#include "network/heap.h"
#include "network/resistance.h"

typedef enum MetricKind { METRIC_RESISTANCE, METRIC_GEODESIC } MetricKind;

typedef struct Metric {
    const Network *network;
    const Resistance *resistance; /* NULL if geodesic, which on a forest both metrics are */
    double rounding;
    const double *table; /* geodesic distances between all vertices; see metric_expect_many */
} Metric;

Status metric_open(Context *cx, Network *net, MetricKind kind, Metric *out);

/* Says that there will be many more balls than vertices, so that on a small network a table repays
 * its making. Only this call turns it on: results must not depend on what was computed before. */
Status metric_expect_many(Context *cx, Network *net, Metric *metric);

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

/* One thread's workspace, moved from centre to centre. */
typedef struct Ball {
    Metric metric;
    Place centre;
    double radius;
    double *distance; /* to each vertex; beyond the radius it may be INFINITY */
    Index *segments;  /* after ball_list: the others that the ball touches, besides the centre's */
    Index nsegments;

    /* geodesic */
    Heap frontier;
    Index *reached;
    Index nreached;

    /* resistance: rows are solved for several centres at once */
    double *rows;
    double (*work)[LANES];
    Place solved[LANES];
    Index nsolved, nused;
} Ball;

Status ball_open(Context *cx, Arena *arena, const Metric *metric, Ball *out);

/* Moves to centres.at[0]. The rest of `centres` says where the ball will go next. */
void ball_move(Ball *ball, Places centres, double radius);

void ball_list(Ball *ball);

/* The distance from the centre: exact up to the radius, and beyond it some greater number. */
static inline double ball_distance(const Ball *ball, Place place)
{
    const Link *segment = &ball->metric.network->segments[place.segment];
    const Resistance *resistance = ball->metric.resistance;
    double tp = place.tp, bulge = resistance ? resistance->bulge[place.segment] : 0;
    if (place.segment == ball->centre.segment)
        return resistance_along(segment->length, bulge, fabs(tp - ball->centre.tp));
    double a = ball->distance[segment->from], b = ball->distance[segment->to];
    if (resistance)
        return a < INFINITY ? (1 - tp) * a + tp * b + bulge * tp * (1 - tp) : INFINITY;
    return MIN(a + tp * segment->length, b + (1 - tp) * segment->length);
}

/* The part of `places` from `first` up to `end`, or to its own end. */
static inline Places places_slice(Places places, size_t first, size_t end)
{
    return (Places){places.at + first, (Index)(MIN(end, (size_t)places.n) - first)};
}
