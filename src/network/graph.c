#include "network/graph.h"

static void list_arcs(Graph *g, Index nnodes, const Link *links, Index nlinks)
{
    for (Index k = 0; k < nlinks; k++) {
        g->first[links[k].from]++;
        g->first[links[k].to]++;
    }
    for (Index v = 1; v <= nnodes; v++)
        g->first[v] += g->first[v - 1];
    for (Index k = nlinks - 1; k >= 0; k--) {
        g->arcs[--g->first[links[k].from]] = (Arc){links[k].to, k, links[k].length};
        g->arcs[--g->first[links[k].to]] = (Arc){links[k].from, k, links[k].length};
    }
}

static void span(Graph *g, Index nnodes)
{
    for (Index v = 0; v < nnodes; v++)
        g->component[v] = NONE;
    Index queued = 0, visited = 0;
    for (Index root = 0; root < nnodes; root++) {
        if (g->component[root] != NONE)
            continue;
        g->component[root] = g->ncomponents++;
        g->up[root] = (Arc){NONE, NONE, 0};
        g->order[queued++] = root;
        while (visited < queued) {
            Index v = g->order[visited++];
            for (Index a = g->first[v]; a < g->first[v + 1]; a++) {
                Arc arc = g->arcs[a];
                if (g->component[arc.node] == NONE) {
                    g->component[arc.node] = g->component[v];
                    g->up[arc.node] = (Arc){v, arc.link, arc.length};
                    g->order[queued++] = arc.node;
                }
            }
        }
    }
}

Status graph_build(Context *cx, Arena *arena, Index nnodes, const Link *links, Index nlinks,
                   Graph *out)
{
    *out = (Graph){.first = NEW_ZEROED(arena, Index, nnodes + 1),
                   .arcs = NEW(arena, Arc, 2 * (size_t)nlinks),
                   .order = NEW(arena, Index, nnodes),
                   .up = NEW(arena, Arc, nnodes),
                   .component = NEW(arena, Index, nnodes)};
    TRY(arena_check(cx, arena));
    list_arcs(out, nnodes, links, nlinks);
    span(out, nnodes);
    return STATUS_OK;
}
