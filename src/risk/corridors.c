#include "risk/clusters.h"

#include "network/heap.h"

enum { MOST_ARMS = 24 }; /* of a node that streets pass; one with more is a whole section */
static const double LEAST_STRAIGHTNESS =
    0.7; /* the cosine of the sharpest turn: about 45 degrees */

/* The parts of all streets, one street after another. A junction is on several. */
typedef struct Streets {
    Index *part;
    Index *first, *end; /* by position: where its street begins and ends */
    Index n;
} Streets;

typedef struct Tracer {
    const PartGraph *parts;
    Graph graph;
    Index *onward; /* by arc: the arc of the same node that carries its street on, or NONE */
    bool *traced;  /* by link */
} Tracer;

/* Of the turn from one arc of a node into another. */
static double straightness(const Tracer *t, Index node, Index a, Index b)
{
    const Point *centre = t->parts->centre;
    Point in = point_minus(centre[node], centre[t->graph.arcs[a].node]);
    Point out = point_minus(centre[t->graph.arcs[b].node], centre[node]);
    return point_dot(in, out) / sqrt(point_dot(in, in) * point_dot(out, out));
}

/* Pairs the two free arcs of a node that are straightest; false if none are straight enough. */
static bool pair_straightest(Tracer *t, Index node)
{
    const Index first = t->graph.first[node], end = t->graph.first[node + 1];
    double best = LEAST_STRAIGHTNESS;
    Index one = NONE, other = NONE;
    for (Index a = first; a < end; a++) {
        for (Index b = a + 1; b < end && t->onward[a] == NONE; b++) {
            double cosine = end - first == 2 ? 1 : straightness(t, node, a, b);
            if (t->onward[b] == NONE && cosine > best + 1e-9) {
                best = cosine;
                one = a;
                other = b;
            }
        }
    }
    if (one == NONE)
        return false;
    t->onward[one] = other;
    t->onward[other] = one;
    return true;
}

/* A street passes a junction just once, however it winds inside it. */
static void add_node(const Tracer *t, Index node, Index first, Streets *streets)
{
    bool is_again = streets->n > first && streets->part[streets->n - 1] == node;
    if (node < t->parts->nparts && !is_again)
        streets->part[streets->n++] = node;
}

static void trace(Tracer *t, Index node, Index arc, Streets *streets)
{
    const Index first = streets->n;
    add_node(t, node, first, streets);
    while (arc != NONE && !t->traced[t->graph.arcs[arc].link]) {
        const Arc step = t->graph.arcs[arc];
        t->traced[step.link] = true;
        add_node(t, step.node, first, streets);
        Index back = t->graph.first[step.node];
        while (t->graph.arcs[back].link != step.link)
            back++;
        arc = t->onward[back];
    }
    for (Index k = first; k < streets->n; k++) {
        streets->first[k] = first;
        streets->end[k] = streets->n;
    }
}

static Status find_streets(Context *cx, Arena *arena, const PartGraph *parts, Streets *out)
{
    SCOPED_ARENA(scratch);
    const size_t narcs = 2 * (size_t)parts->nlinks;
    Tracer t = {parts, .onward = NEW(&scratch, Index, narcs),
                NEW_ZEROED(&scratch, bool, parts->nlinks)};
    *out = (Streets){NEW(arena, Index, narcs), NEW(arena, Index, narcs), NEW(arena, Index, narcs)};
    TRY(arena_check(cx, arena));
    TRY(graph_build(cx, &scratch, parts->nnodes, parts->links, parts->nlinks, &t.graph));
    for (size_t a = 0; a < narcs; a++)
        t.onward[a] = NONE;
    for (Index node = 0; node < parts->nnodes; node++)
        while (graph_degree(&t.graph, node) <= MOST_ARMS && pair_straightest(&t, node))
            TRY(context_poll(cx));
    for (int rings = 0; rings <= 1; rings++) /* first the streets that have an end */
        for (Index node = 0; node < parts->nnodes; node++)
            for (Index a = t.graph.first[node]; a < t.graph.first[node + 1]; a++)
                if (!t.traced[t.graph.arcs[a].link] && (rings || t.onward[a] == NONE))
                    trace(&t, node, a, out);
    return STATUS_OK;
}

typedef struct Run {
    Index end;     /* it is from its own position up to this */
    double length; /* that it would add */
    double merit;  /* negative if there is no such run */
    bool extends;  /* it overlaps what is chosen */
} Run;

/* The shortest run from a position that is long enough. One that a short street ends is charged for
 * the length that it lacks. */
static Run run_from(const Streets *streets, CorridorSpec spec, const bool *chosen, Index first)
{
    Run run = {first};
    double whole = 0, value = 0;
    while (run.end < streets->end[first] && (whole == 0 || whole < spec.least_length)) {
        Index part = streets->part[run.end++];
        whole += spec.length[part];
        run.extends |= chosen[part];
        if (!chosen[part]) {
            run.length += spec.length[part];
            value += spec.value[part];
        }
    }
    const double lacking = MAX(spec.least_length - whole, 0);
    const bool exists = run.length > 0 && (lacking == 0 || first == streets->first[first]);
    run.merit = exists ? value / (run.length + lacking) : -1;
    return run;
}

Status clusters_of_corridors(Context *cx, const PartGraph *graph, CorridorSpec spec, Index *set)
{
    SCOPED_ARENA(scratch);
    Streets streets;
    TRY(find_streets(cx, &scratch, graph, &streets));
    bool *chosen = NEW_ZEROED(&scratch, bool, graph->nparts);
    Heap best = {NEW(&scratch, Keyed, streets.n + 1)};
    TRY(arena_check(cx, &scratch));
    for (Index k = 0; k < streets.n; k++)
        heap_push(&best, (Keyed){-run_from(&streets, spec, chosen, k).merit, k});
    const double whole_budget = spec.budget;
    bool is_closed = false; /* to new corridors, lest a poor one be taken merely because it fits */
    while (best.n > 0) {
        TRY(context_poll(cx));
        const Keyed next = heap_pop(&best);
        const Run run = run_from(&streets, spec, chosen, next.index);
        if (run.merit < 0 || (is_closed && !run.extends))
            continue;
        if (run.merit < -next.key) { /* others have taken the best of it since */
            heap_push(&best, (Keyed){-run.merit, next.index});
            continue;
        }
        if (run.length > spec.budget) {
            is_closed = spec.budget < whole_budget;
            continue;
        }
        for (Index k = next.index; k < run.end; k++) {
            spec.budget -= chosen[streets.part[k]] ? 0 : spec.length[streets.part[k]];
            chosen[streets.part[k]] = true;
        }
    }
    return clusters_of(cx, graph, chosen, set);
}
