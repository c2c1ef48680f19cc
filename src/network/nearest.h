/* The distance from each of many targets to the nearest of many sources. */
#pragma once

#include "network/metric.h"

typedef struct NearestQuery {
    Places sources, targets;
    bool same;     /* source i is target i, and not its own neighbour; more targets may follow */
    double radius; /* beyond it, any greater distance may be reported */
} NearestQuery;

/* In either metric, by one of the two below. */
Status nearest_distances(Context *cx, const Metric *metric, NearestQuery query, double *distance);

/* Resistance: a look around each target, or a row of distances for each source if they are few. */
Status nearest_by_resistance(Context *cx, const Metric *metric, NearestQuery query,
                             double *distance);

/* Geodesic: one search from all sources. Also gives the source of each target, or NONE; `source`
 * may be NULL. */
Status nearest_sources(Context *cx, const Network *net, NearestQuery query, double *distance,
                       Index *source);
