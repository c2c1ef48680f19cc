#include "network/stairs.h"

enum { MOST_NEARLY_SORTED = 1024 }; /* risers; more may be far out of order after a small move */

Status stairs_open(Context *cx, Arena *arena, const Metric *metric, Stairs *out)
{
    const Network *net = metric->network;
    const size_t most = stairs_most(net);
    *out = (Stairs){.metric = metric,
                    .segments = NEW(arena, Index, net->nsegments),
                    .level = NEW(arena, double, most),
                    .weight = NEW(arena, double, most + 1),
                    .risers = NEW(arena, Riser, most),
                    .sorted = NEW(arena, Keyed, 2 * most),
                    .change = NEW_ZEROED(arena, Index, net->nvertices)};
    TRY(path_search_open(cx, arena, net, &out->ends[0]));
    return path_search_open(cx, arena, net, &out->ends[1]);
}

static inline bool is_reached(const Stairs *s, Index v)
{
    return MIN(s->ends[0].distance[v], s->ends[1].distance[v]) < INFINITY;
}

/* Whether the way to the arc's far end leads along it from v, for every centre. */
static inline bool leads_through(const Stairs *s, Index v, Arc arc)
{
    bool does = true;
    for (int end = 0; end < 2; end++) {
        const double *distance = s->ends[end].distance, onward = distance[v] + arc.length;
        does &= distance[arc.node] == (onward > s->ends[end].radius ? INFINITY : onward);
    }
    return does;
}

static inline void add_riser(Stairs *s, Index one, Index other, double length, Index change)
{
    const double *a = s->ends[0].distance, *b = s->ends[1].distance;
    s->risers[s->nrisers] = (Riser){{a[one], b[one]}, {a[other], b[other]}, length, change};
    s->nrisers += change != 0;
}

/* Lists the segments at a vertex, but those that a lower vertex lists. Where the farthest place of
 * one is always an end, its change joins that of the vertex there. */
static void survey_arcs(Stairs *s, Index v, Index own)
{
    const Graph *graph = &s->metric->network->graph;
    for (Index a = graph->first[v]; a < graph->first[v + 1]; a++) {
        const Arc arc = graph->arcs[a];
        if (arc.link == own || (arc.node < v && is_reached(s, arc.node)))
            continue;
        s->segments[s->nsegments++] = arc.link;
        if (!is_reached(s, arc.node))
            continue;
        if (leads_through(s, v, arc))
            s->change[arc.node] -= 2;
        else if (leads_through(s, arc.node, (Arc){v, arc.link, arc.length}))
            s->change[v] -= 2;
        else
            add_riser(s, v, arc.node, arc.length, -2);
    }
}

static void survey_vertex(Stairs *s, Index v, Index own)
{
    add_riser(s, v, v, 0, s->change[v] + graph_degree(&s->metric->network->graph, v));
    s->change[v] = 0;
}

/* Once for each vertex that either search reached. */
static inline void visit_reached(Stairs *s, Index own, void (*visit)(Stairs *, Index, Index))
{
    for (int end = 0; end < 2; end++)
        for (Index i = 0; i < s->ends[end].nreached; i++)
            if (end == 0 || s->ends[0].distance[s->ends[1].reached[i]] == INFINITY)
                visit(s, s->ends[end].reached[i], own);
}

void stairs_survey(Stairs *s, Index segment, double first, double last, double radius)
{
    const Link own = s->metric->network->segments[segment];
    const double slack = metric_slack(s->metric, radius);
    s->length = own.length;
    s->radius = radius;
    s->nsegments = s->nrisers = 0;
    path_search_run(&s->ends[0], (Place){segment, 0}, radius + slack - first);
    path_search_run(&s->ends[1], (Place){segment, 1}, radius + slack - (own.length - last));
    visit_reached(s, segment, survey_arcs);
    visit_reached(s, segment, survey_vertex);
    /* The centre cuts its segment in two, each as long as the direct way to its end. */
    const double *a = s->ends[0].distance, *b = s->ends[1].distance;
    s->risers[s->nrisers++] = (Riser){{0, INFINITY}, {a[own.from], b[own.from]}, 0, -2};
    s->risers[s->nrisers++] = (Riser){{INFINITY, 0}, {a[own.to], b[own.to]}, 0, -2};
    for (Index j = 0; j < s->nrisers; j++)
        s->sorted[j].index = j;
    s->is_sorted = false;
}

void stairs_move(Stairs *s, double x)
{
    const double y = s->length - x;
    for (Index j = 0; j < s->nrisers; j++) {
        const Riser *r = &s->risers[s->sorted[j].index];
        const double one = MIN(x + r->one[0], y + r->one[1]);
        const double other = MIN(x + r->other[0], y + r->other[1]);
        s->sorted[j].key = (one + other + r->length) / 2;
    }
    if (s->is_sorted && s->nrisers <= MOST_NEARLY_SORTED)
        sort_nearly_sorted(s->sorted, s->nrisers);
    else
        sort_keyed(s->sorted, s->sorted + s->nrisers, s->nrisers);
    s->is_sorted = true;

    const Metric metric = *s->metric; /* which the stores cannot change */
    Index n = 0, m = 2;
    for (; n < s->nrisers; n++) {
        const double level = s->sorted[n].key + metric_slack(&metric, s->sorted[n].key);
        if (level > s->radius)
            break;
        s->level[n] = level;
        s->weight[n] = 1.0 / MAX(m, 1);
        m += s->risers[s->sorted[n].index].change;
    }
    s->weight[n] = 1.0 / MAX(m, 1);
    s->n = n;
    s->reach = m > 0 ? INFINITY : s->sorted[n - 1].key;
}
