#include "risk/clusters.h"

#include "base/sort.h"
#include "base/union.h"

/* Sets that grow as parts are added. */
typedef struct Growth {
    const PartGraph *parts;
    Graph graph;
    Index *parent;
    bool *taken;
    double *doubt; /* of each set: the least of its parts' */
    Index nsets;
    double total_doubt;
} Growth;

static Status growth_open(Context *cx, Arena *arena, const PartGraph *parts, Growth *out)
{
    *out = (Growth){.parts = parts,
                    .parent = NEW(arena, Index, parts->nparts),
                    .taken = NEW_ZEROED(arena, bool, parts->nparts),
                    .doubt = NEW(arena, double, parts->nparts)};
    TRY(graph_build(cx, arena, parts->nnodes, parts->links, parts->nlinks, &out->graph));
    union_start(out->parent, parts->nparts);
    return STATUS_OK;
}

static void join_if_taken(Growth *g, Index part, Index node)
{
    if (node >= g->parts->nparts || !g->taken[node])
        return;
    Index a = union_find(g->parent, part), b = union_find(g->parent, node);
    if (a != b) {
        g->nsets--;
        g->total_doubt -= MAX(g->doubt[a], g->doubt[b]);
        g->doubt[union_join(g->parent, a, b)] = MIN(g->doubt[a], g->doubt[b]);
    }
}

static void growth_add(Growth *g, Index part, double doubt)
{
    const Graph *graph = &g->graph;
    g->taken[part] = true;
    g->nsets++;
    g->total_doubt += g->doubt[part] = doubt;
    for (Index a = graph->first[part]; a < graph->first[part + 1]; a++) {
        Index node = graph->arcs[a].node;
        join_if_taken(g, part, node);
        if (node >= g->parts->nparts)
            for (Index b = graph->first[node]; b < graph->first[node + 1]; b++)
                join_if_taken(g, part, graph->arcs[b].node);
    }
}

Status clusters_of(Context *cx, const PartGraph *graph, const bool *chosen, Index *set)
{
    SCOPED_ARENA(scratch);
    Growth growth;
    TRY(growth_open(cx, &scratch, graph, &growth));
    for (Index i = 0; i < graph->nparts; i++)
        if (chosen[i])
            growth_add(&growth, i, 0);
    for (Index i = 0; i < graph->nparts; i++)
        set[i] = chosen[i] ? union_find(growth.parent, i) : NONE;
    return STATUS_OK;
}

/* A set has no hot part with at most the probability that its likeliest part is not hot. */
Status clusters_of_hot_parts(Context *cx, const PartGraph *graph, const double *probability,
                             double fdr, Index *set)
{
    SCOPED_ARENA(scratch);
    const Index n = graph->nparts;
    Keyed *doubts = NEW(&scratch, Keyed, n), *spare = NEW(&scratch, Keyed, n);
    bool *chosen = NEW_ZEROED(&scratch, bool, n);
    Growth growth;
    TRY(growth_open(cx, &scratch, graph, &growth));
    for (Index i = 0; i < n; i++)
        doubts[i] = (Keyed){1 - probability[i], i};
    sort_keyed(doubts, spare, n);

    Index count = 0;
    double total = 0;
    for (Index k = 0; k < n && (total += doubts[k].key) <= fdr * (k + 1); k++) {
        growth_add(&growth, doubts[k].index, doubts[k].key);
        if (growth.total_doubt <= fdr * growth.nsets)
            count = k + 1;
    }
    for (Index k = 0; k < count; k++)
        chosen[doubts[k].index] = true;
    return clusters_of(cx, graph, chosen, set);
}
