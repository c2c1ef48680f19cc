#include "network/junctions.h"

#include "base/sort.h"
#include "base/union.h"
#include "network/boxes.h"

enum { LEAST_ARMS = 3, WIDEST_IN_REACHES = 4 };

typedef struct Merger {
    const Network *net;
    double reach;
    Index *parent;  /* by vertex */
    Bounds *bounds; /* by the vertex that stands for a set */
} Merger;

static bool is_junction(const Merger *m, Index vertex)
{
    return m->reach > 0 && graph_degree(&m->net->graph, vertex) >= LEAST_ARMS;
}

static bool is_short_link(const Merger *m, const Chain *chain)
{
    return is_junction(m, chain->from) && is_junction(m, chain->to) &&
           chain->length <= 2 * m->reach + network_slack(m->net, chain->length);
}

static void merge_if_narrow(Merger *m, const Chain *chain)
{
    Bounds a = m->bounds[union_find(m->parent, chain->from)];
    Bounds b = m->bounds[union_find(m->parent, chain->to)];
    Bounds both = bounds_enclose(a, b.low, b.high);
    double widest = WIDEST_IN_REACHES * m->reach;
    if (point_distance(both.low, both.high) <= widest + network_slack(m->net, widest))
        m->bounds[union_join(m->parent, chain->from, chain->to)] = both;
}

static Status merge(Context *cx, Merger *m, Chains chains)
{
    SCOPED_ARENA(scratch);
    Keyed *links = NEW(&scratch, Keyed, chains.n), *spare = NEW(&scratch, Keyed, chains.n);
    TRY(arena_check(cx, &scratch));
    union_start(m->parent, m->net->nvertices);
    for (Index v = 0; v < m->net->nvertices; v++)
        m->bounds[v] = (Bounds){m->net->vertices[v], m->net->vertices[v]};
    Index n = 0;
    for (Index c = 0; c < chains.n; c++)
        if (is_short_link(m, &chains.at[c])) /* as a float, lest rounding order equal lengths */
            links[n++] = (Keyed){(float)(chains.at[c].length / m->reach), c};
    sort_keyed(links, spare, n);
    for (Index k = 0; k < n; k++)
        merge_if_narrow(m, &chains.at[links[k].index]);
    return STATUS_OK;
}

static void add_end(Merger *m, Index vertex, bool is_arm, Junctions *out)
{
    if (!is_junction(m, vertex))
        return;
    Index set = union_find(m->parent, vertex);
    if (out->of_vertex[set] == NONE) {
        out->centre[out->n] = point_between(m->bounds[set].low, m->bounds[set].high, 0.5);
        out->of_vertex[set] = out->n++;
    }
    out->of_vertex[vertex] = out->of_vertex[set];
    out->arms[out->of_vertex[set]] += is_arm;
}

Status junctions_find(Context *cx, Arena *arena, const Network *net, Chains chains, double reach,
                      Junctions *out)
{
    SCOPED_ARENA(scratch);
    const Index n = net->nvertices;
    Merger m = {net, reach, NEW(&scratch, Index, n), NEW(&scratch, Bounds, n)};
    *out = (Junctions){0, NEW(arena, Index, n), NEW_ZEROED(arena, Index, n), NEW(arena, Point, n)};
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    TRY(merge(cx, &m, chains));
    for (Index v = 0; v < n; v++)
        out->of_vertex[v] = NONE;
    for (const Chain *chain = chains.at; chain < chains.at + chains.n; chain++) {
        bool is_inside = is_short_link(&m, chain) &&
                         union_find(m.parent, chain->from) == union_find(m.parent, chain->to);
        add_end(&m, chain->from, !is_inside, out);
        add_end(&m, chain->to, !is_inside, out);
    }
    for (Index j = 0; j < out->n; j++)
        out->arms[j] = MAX(out->arms[j], LEAST_ARMS);
    return STATUS_OK;
}
