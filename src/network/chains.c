#include "network/chains.h"

#include "base/sort.h"

typedef struct Walker {
    const Network *net;
    const Index *section;
    bool *walked; /* by segment */
    Step *next_step;
    Chains *chains;
} Walker;

static bool is_bend(const Walker *w, Index vertex)
{
    const Graph *graph = &w->net->graph;
    const Arc *arcs = graph->arcs + graph->first[vertex];
    return graph_degree(graph, vertex) == 2 &&
           (!w->section || w->section[arcs[0].link] == w->section[arcs[1].link]);
}

/* Of the arcs from a vertex that are not yet walked, the one whose far end comes first; or NULL. */
static const Arc *fresh_arc(const Walker *w, Index vertex)
{
    const Network *net = w->net;
    const Arc *best = NULL;
    for (Index a = net->graph.first[vertex]; a < net->graph.first[vertex + 1]; a++) {
        const Arc *arc = &net->graph.arcs[a];
        if (!w->walked[arc->link] &&
            (!best || point_precedes(net->vertices[arc->node], net->vertices[best->node])))
            best = arc;
    }
    return best;
}

static void walk(Walker *w, Index start, const Arc *arc)
{
    Chain chain = {start, start, w->next_step};
    while (arc) {
        w->walked[arc->link] = true;
        bool backwards = w->net->segments[arc->link].from != chain.to;
        chain.steps[chain.nsteps++] = (Step){arc->link, backwards, chain.length};
        chain.length += arc->length;
        chain.to = arc->node;
        arc = is_bend(w, chain.to) ? fresh_arc(w, chain.to) : NULL;
    }
    w->next_step += chain.nsteps;
    w->chains->at[w->chains->n++] = chain;
}

/* Walks all that is left from the bends, or else from the other vertices, in order of x, y, z. */
static void walk_from(Walker *w, bool bends, Keyed *starts, Keyed *spare)
{
    const Network *net = w->net;
    Index n = 0;
    for (Index v = 0; v < net->nvertices; v++)
        if (is_bend(w, v) == bends && fresh_arc(w, v))
            starts[n++].index = v;
    for (int axis = 2; axis >= 0; axis--) {
        for (Index k = 0; k < n; k++) {
            Point at = net->vertices[starts[k].index];
            starts[k].key = (double[]){at.x, at.y, at.z}[axis];
        }
        sort_keyed(starts, spare, n);
    }
    for (Index k = 0; k < n; k++)
        for (const Arc *arc; (arc = fresh_arc(w, starts[k].index));)
            walk(w, starts[k].index, arc);
}

Status chains_build(Context *cx, Arena *arena, const Network *net, const Index *section,
                    Chains *out)
{
    SCOPED_ARENA(scratch);
    *out = (Chains){NEW(arena, Chain, net->nsegments)};
    Walker w = {net, section, NEW_ZEROED(&scratch, bool, net->nsegments),
                NEW(arena, Step, net->nsegments), out};
    Keyed *starts = NEW(&scratch, Keyed, net->nvertices);
    Keyed *spare = NEW(&scratch, Keyed, net->nvertices);
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    walk_from(&w, false, starts, spare);
    walk_from(&w, true, starts, spare); /* the rings */
    return context_poll(cx);
}

Place chain_place(const Network *net, const Chain *chain, double distance)
{
    Index low = 0, high = chain->nsteps - 1;
    while (low < high) {
        Index middle = (low + high + 1) / 2;
        if (chain->steps[middle].start < distance - network_slack(net, chain->length))
            low = middle;
        else
            high = middle - 1;
    }
    Step step = chain->steps[low];
    double along = MAX(0, MIN((distance - step.start) / net->segments[step.segment].length, 1));
    return (Place){step.segment, step.backwards ? 1 - along : along};
}
