#include "network/nearest.h"

#include "network/heap.h"
#include "network/roster.h"

/* A vertex keeps its two nearest sources, so that one is left when a target must
 * ignore itself. */

typedef struct Search {
    const Network *network;
    Keyed (*labels)[2]; /* distance and source, the nearer first */
    Heap frontier;
    double radius;
} Search;

static bool offer(Search *s, Index vertex, Keyed label)
{
    Keyed *own = s->labels[vertex];
    if (label.key > s->radius || label.key >= own[label.index != own[0].index].key)
        return false;
    if (label.key >= own[0].key) {
        own[1] = label;
        return true;
    }
    if (label.index != own[0].index)
        own[1] = own[0];
    own[0] = label;
    return true;
}

static void spread(Search *s)
{
    const Graph *graph = &s->network->graph;
    for (Index v = 0; v < s->network->nvertices; v++)
        for (int k = 0; k < 2 && s->labels[v][k].index != NONE; k++)
            heap_push(&s->frontier, (Keyed){s->labels[v][k].key, v});
    while (s->frontier.n > 0) {
        Keyed next = heap_pop(&s->frontier);
        for (int k = 0; k < 2; k++) {
            Keyed label = s->labels[next.index][k];
            if (label.key != next.key)
                continue;
            for (Index a = graph->first[next.index]; a < graph->first[next.index + 1]; a++) {
                Keyed onward = {label.key + graph->arcs[a].length, label.index};
                if (offer(s, graph->arcs[a].node, onward))
                    heap_push(&s->frontier, (Keyed){onward.key, graph->arcs[a].node});
            }
        }
    }
}

static inline void consider(Keyed *best, Index self, double distance, Index source)
{
    if (source != self && distance < best->key)
        *best = (Keyed){distance, source};
}

static Keyed nearest_to(const Search *s, const Roster *sources, Place place, Index self)
{
    Link segment = s->network->segments[place.segment];
    Keyed best = {INFINITY, NONE};
    Index cut = roster_find(sources, place);
    Index end = MIN(cut + 2, sources->first[place.segment + 1]);
    for (Index e = MAX(cut - 1, sources->first[place.segment]); e < end; e++)
        consider(&best, self, fabs(sources->tp[e] - place.tp) * segment.length, sources->index[e]);
    for (int k = 0; k < 2; k++) {
        Keyed a = s->labels[segment.from][k], b = s->labels[segment.to][k];
        consider(&best, self, a.key + place.tp * segment.length, a.index);
        consider(&best, self, b.key + (1 - place.tp) * segment.length, b.index);
    }
    return best;
}

Status nearest_sources(Context *cx, const Network *net, NearestQuery query, double *distance,
                       Index *source)
{
    SCOPED_ARENA(scratch);
    size_t most = 4 * (size_t)net->nsegments + 2 * (size_t)net->nvertices;
    Search s = {.network = net,
                .labels = arena_alloc(&scratch, net->nvertices, sizeof *s.labels, false),
                .frontier.items = NEW(&scratch, Keyed, most),
                .radius = query.radius};
    Roster sources;
    TRY(roster_build(cx, &scratch, net->nsegments, query.sources, &sources));
    for (Index v = 0; v < net->nvertices; v++)
        s.labels[v][0] = s.labels[v][1] = (Keyed){INFINITY, NONE};
    for (Index i = 0; i < query.sources.n; i++) {
        Place place = query.sources.at[i];
        Link segment = net->segments[place.segment];
        offer(&s, segment.from, (Keyed){place.tp * segment.length, i});
        offer(&s, segment.to, (Keyed){(1 - place.tp) * segment.length, i});
    }
    spread(&s);
    for (Index j = 0; j < query.targets.n; j++) {
        Keyed best = nearest_to(&s, &sources, query.targets.at[j], query.same ? j : NONE);
        distance[j] = best.key;
        if (source)
            source[j] = best.index;
    }
    return context_poll(cx);
}

Status nearest_distances(Context *cx, const Metric *metric, NearestQuery query, double *distance)
{
    if (metric->resistance)
        return nearest_by_resistance(cx, metric, query, distance);
    query.radius += metric_slack(metric, query.radius);
    return nearest_sources(cx, metric->network, query, distance, NULL);
}
