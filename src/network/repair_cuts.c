/* Repairs that put a vertex inside a segment. */
#include "network/repair.h"

#include "base/bounds.h"
#include "network/boxes.h"
#include "network/roster.h"

typedef struct Cutter {
    Context *cx;
    Arena *arena, *scratch;
    Repair *repair;
    BoxTree tree;
    double slack;
    Place *places; /* of the cuts */
    Index *vertices;
    Index n;
} Cutter;

static Status add_cut(Cutter *c, Place place, Index vertex)
{
    if (c->n >= MAX_SEGMENTS)
        return FAIL(c->cx, STATUS_LIMIT, "more than %d crossings; take a subset", MAX_SEGMENTS);
    Index n = c->n;
    TRY(APPEND(c->cx, c->scratch, c->vertices, n, vertex));
    return APPEND(c->cx, c->scratch, c->places, c->n, place);
}

static Status apply_cuts(Cutter *c)
{
    Repair *r = c->repair;
    Roster cuts;
    TRY(roster_build(c->cx, c->scratch, r->nfates, (Places){c->places, c->n}, &cuts));
    Link *segments = NEW(c->arena, Link, (size_t)r->nfates + c->n);
    Fate *fates = NEW(c->arena, Fate, (size_t)r->nfates + c->n);
    TRY(arena_check(c->cx, c->arena));
    Index n = 0;
    for (Index s = 0; s < r->nfates; s++) {
        const Fate whole = r->fates[s];
        segments[n] = r->drawing.segments[s];
        fates[n] = whole;
        for (Index e = cuts.first[s]; c->vertices && e < cuts.first[s + 1]; e++, n++) {
            segments[n + 1] = segments[n];
            fates[n + 1] = fates[n];
            segments[n].to = segments[n + 1].from = c->vertices[cuts.index[e]];
            fates[n].end = fates[n + 1].begin =
                whole.begin + cuts.tp[e] * (whole.end - whole.begin);
        }
        n++;
    }
    r->drawing.segments = segments;
    r->fates = fates;
    r->nfates = r->drawing.nsegments = n;
    return STATUS_OK;
}

Status repair_join_dead_ends(Context *cx, Arena *arena, Repair *r, double tolerance, double slack)
{
    SCOPED_ARENA(scratch);
    const Drawing d = r->drawing;
    Cutter c = {cx, arena, &scratch, r, .slack = slack};
    enum { SEVERAL = -2 };
    Index *neighbour = NEW(&scratch, Index, d.nvertices); /* a dead end's only one */
    TRY(boxes_build(cx, &scratch, d.vertices, d.segments, d.nsegments, &c.tree));
    for (Index v = 0; v < d.nvertices; v++)
        neighbour[v] = NONE;
    for (Index s = 0; s < d.nsegments; s++) {
        Index a = d.segments[s].from, b = d.segments[s].to;
        if (a != b) {
            neighbour[a] = neighbour[a] == NONE || neighbour[a] == b ? b : SEVERAL;
            neighbour[b] = neighbour[b] == NONE || neighbour[b] == a ? a : SEVERAL;
        }
    }
    for (Index v = 0; v < d.nvertices; v++) {
        if (neighbour[v] < 0)
            continue;
        Place near = boxes_nearest(&c.tree, d.vertices[v], tolerance, slack, v).place;
        if (near.segment == NONE)
            continue;
        Link other = d.segments[near.segment];
        if (other.from == neighbour[v] || other.to == neighbour[v])
            continue; /* the two meet already, at a sharp angle */
        d.vertices[v] = point_between(d.vertices[other.from], d.vertices[other.to], near.tp);
        TRY(add_cut(&c, near, v));
        r->joined++;
    }
    return apply_cuts(&c);
}

static Point cross(Point a, Point b)
{
    return (Point){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* Cuts segment s at each end of `other` that lies on it, and notes whether any end touches it. */
static Status cut_at_ends(Cutter *c, Index s, Link other, bool *touches)
{
    const Link own = c->tree.segments[s];
    for (int k = 0; k < 2; k++) {
        Index v = k ? other.to : other.from;
        Foot foot = boxes_project(&c->tree, s, c->tree.vertices[v]);
        *touches |= foot.distance <= c->slack;
        if (foot.distance <= c->slack && v != own.from && v != own.to) {
            TRY(add_cut(c, foot.place, v));
            c->repair->crossings++;
        }
    }
    return STATUS_OK;
}

static Status cut_pair(void *cutter, Index s, Index t)
{
    Cutter *c = cutter;
    const Link first = c->tree.segments[s], second = c->tree.segments[t];
    if (t <= s || first.from == first.to || second.from == second.to)
        return STATUS_OK;
    bool touches = false;
    TRY(cut_at_ends(c, s, second, &touches));
    TRY(cut_at_ends(c, t, first, &touches));

    /* The points at which the two lines pass closest; in the plane, where they cross. */
    const Point *vertices = c->tree.vertices;
    Point a = point_minus(vertices[first.to], vertices[first.from]);
    Point b = point_minus(vertices[second.to], vertices[second.from]);
    Point gap = point_minus(vertices[second.from], vertices[first.from]), normal = cross(a, b);
    double area = point_dot(normal, normal);
    double on_s = point_dot(cross(gap, b), normal) / area,
           on_t = point_dot(cross(gap, a), normal) / area;
    if (touches || !(on_s > 0 && on_s < 1 && on_t > 0 && on_t < 1) ||
        fabs(point_dot(gap, normal)) > c->slack * sqrt(area))
        return STATUS_OK;

    Drawing *d = &c->repair->drawing;
    Point crossing = point_between(vertices[first.from], vertices[first.to], on_s);
    TRY(add_cut(c, (Place){s, on_s}, d->nvertices));
    TRY(add_cut(c, (Place){t, on_t}, d->nvertices));
    TRY(APPEND(c->cx, c->arena, d->vertices, d->nvertices, crossing));
    c->tree.vertices = d->vertices;
    c->repair->crossings++;
    return STATUS_OK;
}

/* Lines in degrees bend as they are projected, so one that is drawn over another strays from it: by
 * up to this share of the longer's length, and at up to this angle. */
static const double MOST_SAG = 5e-5, MOST_ANGLE = 1e-3;

/* Cuts the two at each other's ends, if they run together for some way. The shared part is then a
 * duplicate. */
static Status cut_overlap(void *cutter, Index s, Index t)
{
    Cutter *c = cutter;
    if (t <= s)
        return STATUS_OK;
    const Point *vertices = c->tree.vertices;
    const Link a = c->tree.segments[s], b = c->tree.segments[t];
    const Index ends[] = {a.from, a.to, b.from, b.to};
    const double longer = MAX(point_distance(vertices[a.from], vertices[a.to]),
                              point_distance(vertices[b.from], vertices[b.to]));
    Foot feet[4];
    Index near[4], n = 0;
    double shared = 0, stray = 0;
    for (int k = 0; k < 4; k++) {
        feet[k] = boxes_project(&c->tree, k < 2 ? t : s, vertices[ends[k]]);
        if (!(feet[k].distance <= c->slack + MOST_SAG * longer))
            continue;
        for (Index j = 0; j < n; j++)
            shared = MAX(shared, point_distance(vertices[ends[k]], vertices[ends[near[j]]]));
        stray = MAX(stray, feet[k].distance);
        near[n++] = k;
    }
    if (shared <= c->slack / MOST_ANGLE || stray > c->slack + MOST_ANGLE * shared)
        return STATUS_OK;
    const Index before = c->n;
    for (Index j = 0; j < n; j++) {
        const Link other = near[j] < 2 ? b : a;
        const Foot foot = feet[near[j]];
        const Index v = ends[near[j]];
        if (v != other.from && v != other.to && foot.place.tp > 0 && foot.place.tp < 1)
            TRY(add_cut(c, foot.place, v));
    }
    c->repair->overlaps += c->n > before;
    return STATUS_OK;
}

static Status cut_pairs(Context *cx, Arena *arena, Repair *r, double slack, double sag,
                        Status (*cut)(void *cutter, Index s, Index t))
{
    SCOPED_ARENA(scratch);
    const Drawing d = r->drawing;
    Cutter c = {cx, arena, &scratch, r, .slack = slack};
    TRY(boxes_build(cx, &scratch, d.vertices, d.segments, d.nsegments, &c.tree));
    for (Index s = 0; s < d.nsegments; s++) {
        const Point *vertices = c.tree.vertices; /* they move as crossings are added */
        const double length =
            point_distance(vertices[d.segments[s].from], vertices[d.segments[s].to]);
        TRY(context_poll(cx));
        TRY(boxes_around(&c.tree, s, slack + sag * length, cut, &c));
    }
    return apply_cuts(&c);
}

Status repair_split_crossings(Context *cx, Arena *arena, Repair *r, double slack)
{
    return cut_pairs(cx, arena, r, slack, 0, cut_pair);
}

Status repair_cut_overlaps(Context *cx, Arena *arena, Repair *r, double slack)
{
    return cut_pairs(cx, arena, r, slack, MOST_SAG, cut_overlap);
}
