#include "network/ball.h"

#include "network/roster.h"

Status ball_open(Context *cx, Arena *arena, const Metric *metric, Ball *out)
{
    const Network *net = metric->network;
    *out = (Ball){.metric = *metric, .segments = NEW(arena, Index, net->nsegments + 1)};
    if (!metric->resistance && !metric->shortcuts.table) {
        TRY(path_search_open(cx, arena, net, &out->search));
        out->distance = out->search.distance;
        return STATUS_OK;
    }
    out->distance = NEW(arena, double, net->nvertices);
    if (metric->resistance && !metric->resistance->table)
        return descent_open(cx, arena, net, &out->descent);
    return arena_check(cx, arena);
}

Status ball_route(Context *cx, Arena *arena, const Metric *metric, Places places, Index **order,
                  Places *route)
{
    SCOPED_ARENA(scratch);
    const Index nsegments = metric->network->nsegments;
    Place *sorted = NEW(arena, Place, places.n);
    *order = NEW(arena, Index, places.n);
    Roster roster;
    TRY(arena_check(cx, arena));
    TRY(roster_build(cx, &scratch, nsegments, places, &roster));
    for (Index k = 0, n = 0; k < nsegments; k++) {
        const Index s = metric->resistance ? metric->resistance->tour[k] : k;
        for (Index e = roster.first[s]; e < roster.first[s + 1]; e++, n++) {
            (*order)[n] = roster.index[e];
            sorted[n] = (Place){s, roster.tp[e]};
        }
    }
    *route = (Places){sorted, places.n};
    return STATUS_OK;
}

/* Distance is concave along a segment, so the ball touches it only if it holds one of its ends. */
static void list_from_row(Ball *ball)
{
    const Network *net = ball->metric.network;
    const double *distance = ball->distance, radius = MIN(ball->radius, 0x1p1000);
    const Index own = ball->centre.segment;
    Index *segments = ball->segments, n = 0;
    for (Index s = 0; s < net->nsegments; s++) {
        double nearer = MIN(distance[net->segments[s].from], distance[net->segments[s].to]);
        segments[n] = s;
        n += (nearer <= radius) & (s != own);
    }
    ball->nsegments = n;
}

/* Lists those segments at a vertex of the ball that no other vertex lists. */
static inline void list_arcs(Ball *ball, Index v)
{
    const Graph *graph = &ball->metric.network->graph;
    Index n = ball->nsegments;
    for (Index a = graph->first[v]; a < graph->first[v + 1]; a++) {
        const Arc arc = graph->arcs[a];
        ball->segments[n] = arc.link;
        n += ((v < arc.node) | (ball->distance[arc.node] > ball->radius)) &
             (arc.link != ball->centre.segment);
    }
    ball->nsegments = n;
}

static void by_search(Ball *ball)
{
    path_search_run(&ball->search, ball->centre, ball->radius);
    for (Index i = 0; i < ball->search.nreached; i++)
        list_arcs(ball, ball->search.reached[i]);
}

VECTORIZED static void by_geodesic_table(Ball *ball)
{
    const size_t n = ball->metric.network->nvertices;
    const Link own = ball->metric.network->segments[ball->centre.segment];
    const double *table = ball->metric.shortcuts.table;
    const double *a = table + own.from * n, *b = table + own.to * n;
    const double back = ball->centre.tp * own.length, on = (1 - ball->centre.tp) * own.length;
    double *restrict distance = ball->distance;
    for (size_t v = 0; v < n; v++)
        distance[v] = MIN(back + a[v], on + b[v]);
    list_from_row(ball);
}

static void by_resistance_table(Ball *ball)
{
    resistance_rows(ball->metric.network, &ball->centre, 1, NULL, ball->distance);
    list_from_row(ball);
}

static void measure_own_ends(Ball *ball)
{
    const Place centre = ball->centre;
    const Link own = ball->metric.network->segments[centre.segment];
    const double bulge = ball->metric.resistance->bulge[centre.segment];
    ball->distance[own.from] = resistance_along(own.length, bulge, centre.tp);
    ball->distance[own.to] = resistance_along(own.length, bulge, 1 - centre.tp);
}

/* False if the centre's list does not go far enough. */
static bool by_reach(Ball *ball)
{
    const Reach *reach = &ball->metric.shortcuts.reach[ball->centre.segment];
    const double tp = ball->centre.tp, lift = reach_lift(ball->metric.resistance, ball->centre);
    if (ball->radius - lift > reach->cover)
        return false;
    for (Index k = 0; k < reach->n && nearby_least(&reach->at[k]) + lift <= ball->radius; k++) {
        const Nearby *other = &reach->at[k];
        const Link segment = ball->metric.network->segments[other->segment];
        const double a = ball->distance[segment.from] = nearby_distance(other->from, tp, lift);
        const double b = ball->distance[segment.to] = nearby_distance(other->to, tp, lift);
        ball->segments[ball->nsegments] = other->segment;
        ball->nsegments += MIN(a, b) <= ball->radius;
    }
    measure_own_ends(ball);
    return true;
}

/* The centre's lane in the last descent, or else in a new one. */
static Index lane_of(Ball *ball, Places centres)
{
    Descent *d = &ball->descent;
    for (Index lane = 0; lane < d->nlanes && ball->radius <= d->radius; lane++)
        if (place_equals(d->from[lane], ball->centre))
            return lane;
    descent_run(d, centres, ball->radius);
    return 0;
}

static void by_descent(Ball *ball, Places centres)
{
    const Descent *d = &ball->descent;
    const Index lane = lane_of(ball, centres);
    for (Index i = 0; i < d->nknown; i++)
        ball->distance[d->known[i]] = descent_distance(d, lane, d->known[i]);
    measure_own_ends(ball);
    for (Index i = 0; i < d->nnear; i++)
        if (ball->distance[d->known[i]] <= ball->radius)
            list_arcs(ball, d->known[i]);
}

void ball_move(Ball *ball, Places centres, double radius)
{
    const Metric *metric = &ball->metric;
    ball->centre = centres.at[0];
    ball->radius = radius + metric_slack(metric, radius);
    ball->nsegments = 0;
    if (!metric->resistance && metric->shortcuts.table)
        by_geodesic_table(ball);
    else if (!metric->resistance)
        by_search(ball);
    else if (metric->resistance->table)
        by_resistance_table(ball);
    else if (!metric->shortcuts.reach || !by_reach(ball))
        by_descent(ball, centres);
}
