#include "network/network.h"

#include "base/bounds.h"

#include <float.h>
#include <string.h>

/* Each segment outside the spanning forest closes a cycle. In a cactus no two of them overlap. */
static Status test_cactus(Context *cx, Network *net)
{
    SCOPED_ARENA(scratch);
    const Graph *g = &net->graph;
    Index *depth = NEW(&scratch, Index, net->nvertices);
    bool *in_cycle = NEW_ZEROED(&scratch, bool, net->nvertices); /* the segment up from a vertex */
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < net->nvertices; i++) {
        Index v = g->order[i];
        depth[v] = g->up[v].node == NONE ? 0 : depth[g->up[v].node] + 1;
    }
    net->is_cactus = true;
    for (Index s = 0; s < net->nsegments && net->is_cactus; s++) {
        Index a = net->segments[s].from, b = net->segments[s].to;
        if (g->up[a].link == s || g->up[b].link == s)
            continue;
        while (a != b && net->is_cactus) {
            Index *deeper = depth[a] > depth[b] ? &a : &b;
            net->is_cactus = !in_cycle[*deeper];
            in_cycle[*deeper] = true;
            *deeper = g->up[*deeper].node;
        }
    }
    return STATUS_OK;
}

static uint64_t stir(uint64_t hash, double value)
{
    uint64_t bits;
    value += 0.0; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 29;
}

static uint64_t fingerprint(const Network *net)
{
    uint64_t hash = 1;
    for (Index v = 0; v < net->nvertices; v++)
        hash = stir(stir(stir(hash, net->vertices[v].x), net->vertices[v].y), net->vertices[v].z);
    for (Index s = 0; s < net->nsegments; s++)
        hash = stir(stir(hash, net->segments[s].from), net->segments[s].to);
    return hash;
}

double points_rounding(const Point *points, Index n)
{
    double largest = 0;
    for (Index i = 0; i < n; i++)
        largest = MAX(largest, fabs(points[i].x) + fabs(points[i].y) + fabs(points[i].z));
    return 16 * DBL_EPSILON * largest;
}

Status network_build(Context *cx, Arena *arena, Drawing drawing, Network *out)
{
    if (drawing.nsegments == 0)
        return FAIL(cx, STATUS_INVALID, "a network needs at least one segment of positive length");
    if (drawing.nsegments > MAX_SEGMENTS)
        return FAIL(cx, STATUS_LIMIT, "%d segments are more than the limit of %d; take a subset",
                    drawing.nsegments, MAX_SEGMENTS);
    Point *vertices = NEW(arena, Point, drawing.nvertices);
    Link *segments = NEW(arena, Link, drawing.nsegments);
    TRY(arena_check(cx, arena));
    memcpy(vertices, drawing.vertices, drawing.nvertices * sizeof *vertices);

    long double length = 0;
    for (Index s = 0; s < drawing.nsegments; s++) {
        segments[s] = drawing.segments[s];
        segments[s].length = point_distance(vertices[segments[s].from], vertices[segments[s].to]);
        /* Squares and reciprocals of lengths must stay far from overflow. */
        if (!(segments[s].length > 1e-100 && segments[s].length < 1e100))
            return FAIL(
                cx, STATUS_INVALID,
                "segment %d has length %g, outside 1e-100 to 1e100; rescale the coordinates", s + 1,
                segments[s].length);
        length += segments[s].length;
    }
    *out = (Network){.nvertices = drawing.nvertices,
                     .nsegments = drawing.nsegments,
                     .vertices = vertices,
                     .segments = segments,
                     .length = (double)length,
                     .rounding = points_rounding(vertices, drawing.nvertices),
                     .arena = arena};
    TRY(graph_build(cx, arena, out->nvertices, segments, out->nsegments, &out->graph));
    for (Index v = 0; v < out->nvertices; v++)
        if (graph_degree(&out->graph, v) == 0)
            return FAIL(cx, STATUS_INVALID, "vertex %d is on no segment", v + 1);
    out->is_forest = out->nsegments == out->nvertices - out->graph.ncomponents;
    out->fingerprint = fingerprint(out);
    return test_cactus(cx, out);
}

Place network_vertex_place(const Network *net, Index vertex)
{
    Index segment = net->graph.arcs[net->graph.first[vertex]].link;
    return (Place){segment, net->segments[segment].from == vertex ? 0 : 1};
}

void network_spread(const Network *net, Index n, Place *out)
{
    Index s = 0;
    double passed = 0;
    for (Index i = 0; i < n; i++) {
        double along = (i + 0.5) * net->length / n;
        while (s < net->nsegments - 1 && passed + net->segments[s].length < along)
            passed += net->segments[s++].length;
        out[i] = (Place){s, MIN((along - passed) / net->segments[s].length, 1)};
    }
}

Status network_dead_ends(Context *cx, Arena *arena, const Network *net, Places *out)
{
    Place *ends = NULL;
    Index n = 0;
    for (Index v = 0; v < net->nvertices; v++)
        if (graph_degree(&net->graph, v) == 1)
            TRY(APPEND(cx, arena, ends, n, network_vertex_place(net, v)));
    *out = (Places){ends, n};
    return STATUS_OK;
}
