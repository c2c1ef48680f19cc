#include "network/snap.h"

#include "base/parallel.h"
#include "base/sort.h"
#include "network/arms.h"
#include "network/mesh.h"

enum { BATCH = 4096, LONGEST_WALK = 100000 };

static Status index_network(Context *cx, Network *net)
{
    if (net->boxes)
        return STATUS_OK;
    SCOPED_ARENA(kept);
    BoxTree *tree = NEW(&kept, BoxTree, 1);
    TRY(arena_check(cx, &kept));
    TRY(boxes_build(cx, &kept, net->vertices, net->segments, net->nsegments, tree));
    arena_adopt(net->arena, &kept);
    net->boxes = tree;
    return STATUS_OK;
}

typedef struct Snapping {
    const Network *network;
    const Point *points;
    const Keyed *order; /* neighbours follow each other, and find the tree in the cache */
    size_t n;
    Foot *out;
} Snapping;

static Status snap_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Snapping *s = shared;
    for (size_t k = batch * BATCH; k < MIN((batch + 1) * BATCH, s->n); k++) {
        Index i = s->order[k].index;
        Point point = s->points[i];
        s->out[i] = (Foot){{NONE, 0}, NAN};
        if (isfinite(point_dot(point, point)))
            s->out[i] =
                boxes_nearest(s->network->boxes, point, INFINITY, s->network->rounding, NONE);
        if (s->out[i].place.segment != NONE)
            s->out[i].place = arms_first(s->network, s->out[i].place);
    }
    return STATUS_OK;
}

Status snap_points(Context *cx, Network *net, const Point *points, Index n, Foot *out)
{
    SCOPED_ARENA(scratch);
    TRY(index_network(cx, net));
    Keyed *order = NEW(&scratch, Keyed, 2 * (size_t)n);
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < n; i++)
        order[i] = (Keyed){boxes_morton(&net->boxes->nodes->bounds, points[i]), i};
    sort_keyed(order, order + n, n);
    Snapping snapping = {net, points, order, n, out};
    return parallel_run(cx, &(Job){"snapping", batches_of(n, BATCH), &snapping, .run = snap_batch});
}

Status snap_count_near_misses(Context *cx, Network *net, double distance, Index *count)
{
    TRY(index_network(cx, net));
    *count = 0;
    for (Index v = 0; v < net->nvertices; v++) {
        if (graph_degree(&net->graph, v) != 1)
            continue;
        Index near =
            boxes_nearest(net->boxes, net->vertices[v], distance, net->rounding, v).place.segment;
        *count += near != NONE && network_component(net, near) != net->graph.component[v];
    }
    return STATUS_OK;
}

static Place walk(const Network *net, Place place, double distance, Rng *rng)
{
    bool forward = place.tp == 1 || (place.tp > 0 && rng_uniform(rng) < 0.5);
    for (int step = 0; step < LONGEST_WALK; step++) {
        Link segment = net->segments[place.segment];
        double room = (forward ? 1 - place.tp : place.tp) * segment.length;
        if (distance <= room) {
            double tp = place.tp + (forward ? distance : -distance) / segment.length;
            return (Place){place.segment, MAX(0, MIN(tp, 1))};
        }
        distance -= room;
        Index vertex = forward ? segment.to : segment.from;
        Index degree = graph_degree(&net->graph, vertex);
        const Arc *arcs = net->graph.arcs + net->graph.first[vertex];
        /* One who starts on a vertex has come along no segment, and may take any. */
        Index choice = (Index)(rng_uniform(rng) * (room > 0 ? degree - 1 : degree));
        place.segment =
            arcs[room > 0 && arcs[choice].link == place.segment ? degree - 1 : choice].link;
        forward = net->segments[place.segment].from == vertex;
        place.tp = forward ? 0 : 1;
    }
    return (Place){place.segment, rng_uniform(rng)}; /* lost in a tiny component */
}

Status snap_jitter(Context *cx, const Network *net, Places places, double radius, bool all,
                   Rng *rng, Place *out)
{
    SCOPED_ARENA(scratch);
    Mesh mesh;
    TRY(mesh_build(cx, &scratch, net, places, &mesh));
    Index *crowd = NEW_ZEROED(&scratch, Index, mesh.nnodes);
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < places.n; i++)
        crowd[mesh.node[i]]++;
    for (Index i = 0; i < places.n; i++) {
        TRY(context_poll(cx));
        bool moves = all || crowd[mesh.node[i]] > 1;
        out[i] = moves ? walk(net, places.at[i], radius * rng_uniform(rng), rng) : places.at[i];
    }
    return STATUS_OK;
}
