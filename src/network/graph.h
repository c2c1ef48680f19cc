/* The two things asked of any set of links: who neighbours whom, and a spanning forest. */
#pragma once

#include "base/circuit.h"

typedef struct Arc {
    Index node; /* at the far end */
    Index link;
    double length;
} Arc;

typedef struct Graph {
    Index *first; /* node v has arcs[first[v] .. first[v + 1]), by ascending link */
    Arc *arcs;
    Index *order;     /* the nodes, breadth first, one component after another */
    Arc *up;          /* from each node to its parent; node and link are NONE at a root */
    Index *component; /* of each node */
    Index ncomponents;
} Graph;

Status graph_build(Context *cx, Arena *arena, Index nnodes, const Link *links, Index nlinks,
                   Graph *out);

static inline Index graph_degree(const Graph *graph, Index node)
{
    return graph->first[node + 1] - graph->first[node];
}
