#include "network/search.h"

Status path_search_open(Context *cx, Arena *arena, const Network *net, PathSearch *out)
{
    *out = (PathSearch){.network = net,
                        .distance = NEW(arena, double, net->nvertices),
                        .reached = NEW(arena, Index, net->nvertices),
                        .frontier.items = NEW(arena, Keyed, net->nsegments + 2)};
    TRY(arena_check(cx, arena));
    vector_fill(out->distance, net->nvertices, INFINITY);
    return STATUS_OK;
}

static inline void reach(PathSearch *s, Index vertex, double distance, bool in_order)
{
    if (distance > s->radius || distance >= s->distance[vertex])
        return;
    if (s->distance[vertex] == INFINITY)
        s->reached[s->nreached++] = vertex;
    s->distance[vertex] = distance;
    if (in_order)
        heap_push(&s->frontier, (Keyed){distance, vertex});
}

static inline void reach_neighbours(PathSearch *s, Index vertex, bool in_order)
{
    const Graph *graph = &s->network->graph;
    double distance = s->distance[vertex];
    for (Index a = graph->first[vertex]; a < graph->first[vertex + 1]; a++)
        reach(s, graph->arcs[a].node, distance + graph->arcs[a].length, in_order);
}

/* A forest has one path to each vertex, so any order will do there. */
void path_search_run(PathSearch *s, Place from, double radius)
{
    const Network *net = s->network;
    for (Index i = 0; i < s->nreached; i++)
        s->distance[s->reached[i]] = INFINITY;
    s->nreached = 0;
    s->radius = radius;

    Link own = net->segments[from.segment];
    reach(s, own.from, from.tp * own.length, !net->is_forest);
    reach(s, own.to, (1 - from.tp) * own.length, !net->is_forest);
    for (Index i = 0; net->is_forest && i < s->nreached; i++)
        reach_neighbours(s, s->reached[i], false);
    while (s->frontier.n > 0) {
        Keyed nearest = heap_pop(&s->frontier);
        if (nearest.key == s->distance[nearest.index])
            reach_neighbours(s, nearest.index, true);
    }
}
