#include "network/boxes.h"

#include "base/sort.h"

enum { LEAF = 4, BITS = 17, DEEPEST = 3 * BITS + 34 };

static Bounds segment_bounds(const BoxTree *tree, Index s)
{
    Point a = tree->vertices[tree->segments[s].from], b = tree->vertices[tree->segments[s].to];
    return bounds_enclose((Bounds){a, a}, b, b);
}

static Bounds range_bounds(const BoxTree *tree, Index first, Index end)
{
    Bounds bounds = segment_bounds(tree, tree->order[first]);
    for (Index i = first + 1; i < end; i++) {
        Bounds next = segment_bounds(tree, tree->order[i]);
        bounds = bounds_enclose(bounds, next.low, next.high);
    }
    return bounds;
}

/* The leading bits of a fraction, with two zeros between each. */
static uint64_t spread_bits(double fraction)
{
    uint64_t x = fraction > 0 ? (uint64_t)(MIN(fraction, 1) * ((1 << BITS) - 1)) : 0;
    x = (x | x << 32) & 0x1F00000000FFFF;
    x = (x | x << 16) & 0x1F0000FF0000FF;
    x = (x | x << 8) & 0x100F00F00F00F00F;
    x = (x | x << 4) & 0x10C30C30C30C30C3;
    return (x | x << 2) & 0x1249249249249249;
}

double boxes_morton(const Bounds *b, Point p)
{
    double side = MAX(b->high.x - b->low.x, MAX(b->high.y - b->low.y, b->high.z - b->low.z));
    return (double)(spread_bits((p.x - b->low.x) / side) << 2 |
                    spread_bits((p.y - b->low.y) / side) << 1 |
                    spread_bits((p.z - b->low.z) / side));
}

/* Where the highest bit in which the codes differ turns to 1; or the middle, if they are equal. */
static Index split(const double *codes, Index first, Index end)
{
    uint64_t low = (uint64_t)codes[first], high = (uint64_t)codes[end - 1];
    if (low == high)
        return first + (end - first) / 2;
    int bit = 63 - __builtin_clzll(low ^ high);
    return first + (Index)count_below(codes + first, end - first, (double)(high >> bit << bit));
}

Status boxes_build(Context *cx, Arena *arena, const Point *vertices, const Link *segments,
                   Index nsegments, BoxTree *out)
{
    SCOPED_ARENA(scratch);
    *out = (BoxTree){vertices, segments, NULL, NEW(arena, Index, nsegments)};
    Keyed *sorted = NEW(&scratch, Keyed, 2 * (size_t)nsegments);
    double *codes = NEW(&scratch, double, nsegments);
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    for (Index s = 0; s < nsegments; s++)
        out->order[s] = s;
    Bounds all = range_bounds(out, 0, nsegments);
    for (Index s = 0; s < nsegments; s++) {
        Point middle = point_between(vertices[segments[s].from], vertices[segments[s].to], 0.5);
        sorted[s] = (Keyed){boxes_morton(&all, middle), s};
    }
    sort_keyed(sorted, sorted + nsegments, nsegments);
    for (Index i = 0; i < nsegments; i++) {
        codes[i] = sorted[i].key;
        out->order[i] = sorted[i].index;
    }

    Index n = 0;
    out->nodes = arena_reserve(arena, NULL, nsegments / 2 + 1, sizeof *out->nodes);
    TRY(APPEND(cx, arena, out->nodes, n, (BoxNode){.end = nsegments}));
    for (Index k = 0; k < n; k++) {
        Index first = out->nodes[k].first, end = out->nodes[k].end;
        if (end - first <= LEAF)
            continue;
        Index middle = split(codes, first, end);
        out->nodes[k].child = n;
        TRY(APPEND(cx, arena, out->nodes, n, (BoxNode){.first = first, .end = middle}));
        TRY(APPEND(cx, arena, out->nodes, n, (BoxNode){.first = middle, .end = end}));
    }
    for (BoxNode *node = out->nodes + n; node-- > out->nodes;) {
        const BoxNode *pair = out->nodes + node->child;
        node->bounds = node->child
                           ? bounds_enclose(pair[0].bounds, pair[1].bounds.low, pair[1].bounds.high)
                           : range_bounds(out, node->first, node->end);
    }
    return STATUS_OK;
}

Foot boxes_project(const BoxTree *tree, Index segment, Point point)
{
    Point a = tree->vertices[tree->segments[segment].from];
    Point b = tree->vertices[tree->segments[segment].to], along = point_minus(b, a);
    double tp = point_dot(point_minus(point, a), along) / point_dot(along, along);
    tp = tp > 0 ? MIN(tp, 1) : 0;
    return (Foot){{segment, tp}, point_distance(point, point_between(a, b, tp))};
}

static double squared_gap(const Bounds *a, const Bounds *b)
{
    Point below = point_minus(a->low, b->high), above = point_minus(b->low, a->high);
    Point gap = {MAX(0, MAX(below.x, above.x)), MAX(0, MAX(below.y, above.y)),
                 MAX(0, MAX(below.z, above.z))};
    return point_dot(gap, gap);
}

static Point foot_point(const BoxTree *tree, Place place)
{
    Link segment = tree->segments[place.segment];
    return point_between(tree->vertices[segment.from], tree->vertices[segment.to], place.tp);
}

static bool is_better(const BoxTree *tree, Foot foot, Foot best, double slack)
{
    if (best.place.segment == NONE || fabs(foot.distance - best.distance) > slack)
        return foot.distance <= best.distance + slack;
    Point gap = point_minus(foot_point(tree, foot.place), foot_point(tree, best.place));
    double first = fabs(gap.x) > slack ? gap.x : fabs(gap.y) > slack ? gap.y : gap.z;
    return fabs(first) > slack ? first < 0 : foot.place.segment < best.place.segment;
}

Foot boxes_nearest(const BoxTree *tree, Point point, double limit, double slack, Index except)
{
    const Bounds spot = {point, point};
    Foot best = {{NONE, 0}, limit};
    Keyed stack[DEEPEST] = {{squared_gap(&tree->nodes->bounds, &spot), 0}};
    for (int n = 1; n > 0;) {
        Keyed top = stack[--n];
        const BoxNode *node = &tree->nodes[top.index];
        if (top.key > (best.distance + slack) * (best.distance + slack))
            continue;
        if (node->child) {
            Keyed a = {squared_gap(&tree->nodes[node->child].bounds, &spot), node->child};
            Keyed b = {squared_gap(&tree->nodes[node->child + 1].bounds, &spot), node->child + 1};
            stack[n++] = a.key < b.key ? b : a;
            stack[n++] = a.key < b.key ? a : b;
            continue;
        }
        for (Index i = node->first; i < node->end; i++) {
            Index s = tree->order[i];
            Foot foot = boxes_project(tree, s, point);
            bool allowed = tree->segments[s].from != except && tree->segments[s].to != except;
            if (allowed && is_better(tree, foot, best, slack))
                best = foot;
        }
    }
    return best;
}

Status boxes_around(const BoxTree *tree, Index segment, double margin,
                    Status (*visit)(void *data, Index segment, Index other), void *data)
{
    const Bounds own = segment_bounds(tree, segment);
    Index stack[DEEPEST] = {0};
    for (int n = 1; n > 0;) {
        const BoxNode *node = &tree->nodes[stack[--n]];
        if (squared_gap(&node->bounds, &own) > margin * margin)
            continue;
        for (int k = 0; node->child && k < 2; k++)
            stack[n++] = node->child + k;
        for (Index i = node->first; !node->child && i < node->end; i++)
            TRY(visit(data, segment, tree->order[i]));
    }
    return STATUS_OK;
}
