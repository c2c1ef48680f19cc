/* What lies within a radius of a centre. One thread's workspace, moved from centre to centre. */
#pragma once

#include "network/descent.h"
#include "network/metric.h"
#include "network/search.h"

typedef struct Ball {
    Metric metric;
    Place centre;
    double radius;
    /* The other segments that the ball touches, besides the centre's. */
    Index *segments;
    Index nsegments;
    /* To the ends of those, and of the centre's. If geodesic, one beyond the radius may be
     * INFINITY. */
    double *distance;

    PathSearch search;
    Descent descent;
} Ball;

/* The metric comes from metric_contracted or metric_as_drawn. */
Status ball_open(Context *cx, Arena *arena, const Metric *metric, Ball *out);

/* An order of visiting places in which each ball shares much of its work with the last: route.at[i]
 * is places.at[order[i]]. Those on one segment are together, and sorted along it. */
Status ball_route(Context *cx, Arena *arena, const Metric *metric, Places places, Index **order,
                  Places *route);

/* Moves to centres.at[0]. The rest of `centres` says where the ball will go next. */
void ball_move(Ball *ball, Places centres, double radius);

/* The distance from the centre to a place on one of the ball's segments: exact up to the radius,
 * and beyond it some greater number. */
static inline double ball_distance(const Ball *ball, Place place)
{
    const Link *segment = &ball->metric.network->segments[place.segment];
    const Resistance *resistance = ball->metric.resistance;
    const double a = ball->distance[segment->from], b = ball->distance[segment->to], tp = place.tp;
    const bool is_own = place.segment == ball->centre.segment;
    if (!resistance) {
        const double through_ends = MIN(a + tp * segment->length, b + (1 - tp) * segment->length);
        return is_own ? MIN(through_ends, fabs(tp - ball->centre.tp) * segment->length)
                      : through_ends;
    }
    const double bulge = resistance->bulge[place.segment];
    if (is_own)
        return resistance_along(segment->length, bulge, fabs(tp - ball->centre.tp));
    return resistance_between(a, b, bulge, tp);
}
