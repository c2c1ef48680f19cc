#include "network/arms.h"

#include <stdlib.h>

static int by_rank(const void *one, const void *other)
{
    const Point a = ((const Arm *)one)->far_end, b = ((const Arm *)other)->far_end;
    return point_precedes(b, a) - point_precedes(a, b);
}

static Index vertex_near(const Network *net, Place place, double reach)
{
    const Link segment = net->segments[place.segment];
    if (MIN(place.tp, 1 - place.tp) * segment.length < reach)
        place.tp = round(place.tp);
    return network_vertex_at(net, place);
}

Index arms_count(const Network *net, Place place, double reach)
{
    const Index vertex = vertex_near(net, place, reach);
    return vertex == NONE ? 1 : graph_degree(&net->graph, vertex);
}

/* The k-th in the graph's order. */
static Arm arm_of(const Network *net, Place place, double reach, Index k)
{
    const Index vertex = vertex_near(net, place, reach);
    if (vertex == NONE)
        return (Arm){place};
    const Arc arc = net->graph.arcs[net->graph.first[vertex] + k];
    if (arc.link != place.segment)
        place = (Place){arc.link, net->segments[arc.link].from == vertex ? 0 : 1};
    return (Arm){place, net->vertices[arc.node]};
}

void arms_list(const Network *net, Place place, double reach, Arm *out)
{
    const Index n = arms_count(net, place, reach);
    for (Index k = 0; k < n; k++)
        out[k] = arm_of(net, place, reach, k);
    qsort(out, n, sizeof *out, by_rank);
}

Place arms_first(const Network *net, Place place)
{
    Arm first = arm_of(net, place, 0, 0);
    for (Index k = 1; k < arms_count(net, place, 0); k++) {
        const Arm arm = arm_of(net, place, 0, k);
        if (point_precedes(arm.far_end, first.far_end))
            first = arm;
    }
    return first.place;
}
