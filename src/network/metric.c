#include "network/metric.h"

#include "network/matrix.h"

Status metric_open(Context *cx, Network *net, MetricKind kind, Metric *out)
{
    *out = (Metric){net, NULL, net->rounding, NULL};
    if (kind == METRIC_RESISTANCE && !net->is_forest) {
        TRY(resistance_prepare(cx, net));
        out->resistance = net->resistance;
        out->rounding += net->resistance->rounding;
    }
    return STATUS_OK;
}

Status metric_expect_many(Context *cx, Network *net, Metric *metric)
{
    const size_t n = net->nvertices;
    if (metric->resistance || n > TABLE_VERTICES)
        return STATUS_OK;
    if (!net->geodesic_table) {
        SCOPED_ARENA(kept);
        double *table = NEW(&kept, double, n *n);
        Place *vertices = NEW(&kept, Place, n);
        TRY(arena_check(cx, &kept));
        for (Index v = 0; v < net->nvertices; v++)
            vertices[v] = network_vertex_place(net, v);
        Places all = {vertices, net->nvertices};
        TRY(matrix_fill(cx, metric, all, all, false, table));
        arena_adopt(net->arena, &kept);
        net->geodesic_table = table;
    }
    metric->table = net->geodesic_table;
    return STATUS_OK;
}

Status ball_open(Context *cx, Arena *arena, const Metric *metric, Ball *out)
{
    const size_t nvertices = metric->network->nvertices, nsegments = metric->network->nsegments;
    *out = (Ball){.metric = *metric, .segments = NEW(arena, Index, nsegments + 1)};
    if (metric->resistance) {
        bool solving = !metric->resistance->table;
        out->rows = NEW(arena, double, solving ? LANES *nvertices : nvertices);
        out->work = solving ? arena_alloc(arena, nvertices, sizeof *out->work, false) : NULL;
        return arena_check(cx, arena);
    }
    out->distance = NEW(arena, double, nvertices);
    out->reached = NEW(arena, Index, nvertices);
    out->frontier.items = NEW(arena, Keyed, nsegments + 2);
    TRY(arena_check(cx, arena));
    vector_fill(out->distance, nvertices, INFINITY);
    return STATUS_OK;
}

static inline void reach(Ball *ball, Index vertex, double distance, bool in_order)
{
    if (distance > ball->radius || distance >= ball->distance[vertex])
        return;
    if (ball->distance[vertex] == INFINITY)
        ball->reached[ball->nreached++] = vertex;
    ball->distance[vertex] = distance;
    if (in_order)
        heap_push(&ball->frontier, (Keyed){distance, vertex});
}

static inline void reach_neighbours(Ball *ball, Index vertex, bool in_order)
{
    const Graph *graph = &ball->metric.network->graph;
    double distance = ball->distance[vertex];
    for (Index a = graph->first[vertex]; a < graph->first[vertex + 1]; a++)
        reach(ball, graph->arcs[a].node, distance + graph->arcs[a].length, in_order);
}

/* Dijkstra's search, cut off at the radius. A forest has one path to each vertex, so any order
 * will do there. */
static void search(Ball *ball)
{
    const Network *net = ball->metric.network;
    for (Index i = 0; i < ball->nreached; i++)
        ball->distance[ball->reached[i]] = INFINITY;
    ball->nreached = 0;

    Link own = net->segments[ball->centre.segment];
    reach(ball, own.from, ball->centre.tp * own.length, !net->is_forest);
    reach(ball, own.to, (1 - ball->centre.tp) * own.length, !net->is_forest);
    for (Index i = 0; net->is_forest && i < ball->nreached; i++)
        reach_neighbours(ball, ball->reached[i], false);
    while (ball->frontier.n > 0) {
        Keyed nearest = heap_pop(&ball->frontier);
        if (nearest.key == ball->distance[nearest.index])
            reach_neighbours(ball, nearest.index, true);
    }
}

VECTORIZED static void look_up(Ball *ball)
{
    const size_t n = ball->metric.network->nvertices;
    const Link own = ball->metric.network->segments[ball->centre.segment];
    const double *a = ball->metric.table + own.from * n, *b = ball->metric.table + own.to * n;
    const double back = ball->centre.tp * own.length, on = (1 - ball->centre.tp) * own.length;
    double *restrict distance = ball->distance;
    for (size_t v = 0; v < n; v++)
        distance[v] = MIN(back + a[v], on + b[v]);
}

static void solve(Ball *ball, Places centres)
{
    const Network *net = ball->metric.network;
    bool foreseen = ball->nused < ball->nsolved &&
                    ball->solved[ball->nused].segment == ball->centre.segment &&
                    ball->solved[ball->nused].tp == ball->centre.tp;
    if (!foreseen) {
        ball->nsolved = ball->work ? MIN(centres.n, LANES) : 1;
        ball->nused = 0;
        for (Index l = 0; l < ball->nsolved; l++)
            ball->solved[l] = centres.at[l];
        resistance_rows(net, ball->solved, ball->nsolved, ball->work, ball->rows);
    }
    ball->distance = ball->rows + (size_t)ball->nused++ * net->nvertices;
}

void ball_move(Ball *ball, Places centres, double radius)
{
    ball->centre = centres.at[0];
    ball->radius = radius + metric_slack(&ball->metric, radius);
    if (ball->metric.resistance)
        solve(ball, centres);
    else if (ball->metric.table)
        look_up(ball);
    else
        search(ball);
}

/* Distance is concave along a segment, so the ball touches it only if it holds one of its ends. */
void ball_list(Ball *ball)
{
    const Network *net = ball->metric.network;
    const double *distance = ball->distance, radius = MIN(ball->radius, 0x1p1000);
    const Index own = ball->centre.segment;
    Index *segments = ball->segments, n = 0;
    const Link *links = net->segments;
    const Index unsearched = ball->metric.resistance || ball->metric.table ? net->nsegments : 0;
    for (Index s = 0; s < unsearched; s++) {
        double nearer = MIN(distance[links[s].from], distance[links[s].to]);
        segments[n] = s;
        n += (nearer <= radius) & (s != own);
    }
    for (Index i = 0; i < ball->nreached; i++) {
        Index v = ball->reached[i];
        for (Index a = net->graph.first[v]; a < net->graph.first[v + 1]; a++) {
            Arc arc = net->graph.arcs[a];
            segments[n] = arc.link;
            n += ((v < arc.node) | (distance[arc.node] > radius)) & (arc.link != own);
        }
    }
    ball->nsegments = n;
}
