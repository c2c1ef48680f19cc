#include "network/repair.h"

#include "base/sort.h"
#include "base/union.h"

#include <string.h>

static void renumber(Repair *r, Index noriginal, const Index *to)
{
    for (Index s = 0; s < r->drawing.nsegments; s++) {
        r->drawing.segments[s].from = to[r->drawing.segments[s].from];
        r->drawing.segments[s].to = to[r->drawing.segments[s].to];
    }
    for (Index v = 0; v < noriginal; v++)
        r->vertex[v] = to[r->vertex[v]];
}

/* The vertices kept so far, in a hash table of cubes. A vertex looks into the one, or few, that
 * its radius touches. */
typedef struct Cubes {
    double side;
    size_t mask;
    Index *head, *next;
} Cubes;

static int64_t cube_of(const Cubes *cubes, double coordinate)
{
    return (int64_t)floor(coordinate / cubes->side + 0.5);
}

static Index *chain_of(const Cubes *cubes, uint64_t i, uint64_t j, uint64_t k)
{
    uint64_t hash = ((i * 0x9E3779B97F4A7C15 + j) * 0xC2B2AE3D27D4EB4F + k) * 0x165667B19E3779F9;
    return &cubes->head[hash >> 32 & cubes->mask];
}

static Index nearest_kept(const Cubes *c, const Point *vertices, Point p, double radius)
{
    Keyed best = {INFINITY, NONE};
    for (int64_t i = cube_of(c, p.x - radius); i <= cube_of(c, p.x + radius); i++)
        for (int64_t j = cube_of(c, p.y - radius); j <= cube_of(c, p.y + radius); j++)
            for (int64_t k = cube_of(c, p.z - radius); k <= cube_of(c, p.z + radius); k++)
                for (Index v = *chain_of(c, i, j, k); v != NONE; v = c->next[v])
                    if (point_distance(p, vertices[v]) < best.key)
                        best = (Keyed){point_distance(p, vertices[v]), v};
    return best.key <= radius ? best.index : NONE;
}

/* Marks the vertices that have a segment with 0, and the others with NONE. */
static void mark_used(Drawing d, bool with_length, Index *mark)
{
    for (Index v = 0; v < d.nvertices; v++)
        mark[v] = NONE;
    for (Index s = 0; s < d.nsegments; s++)
        if (!with_length || d.segments[s].from != d.segments[s].to)
            mark[d.segments[s].from] = mark[d.segments[s].to] = 0;
}

/* Merges vertices within `radius` into the first of them, so that none moves farther than that,
 * and adds their number to *count unless that is NULL. */
static Status weld(Context *cx, Repair *r, Index noriginal, double radius, Index *count)
{
    SCOPED_ARENA(scratch);
    const Drawing d = r->drawing;
    size_t size = (size_t)2 << (63 - __builtin_clzll(d.nvertices | 1));
    Cubes cubes = {4 * MAX(radius, 1e-200), size - 1, NEW(&scratch, Index, size),
                   NEW(&scratch, Index, d.nvertices)};
    Index *to = NEW(&scratch, Index, d.nvertices);
    TRY(arena_check(cx, &scratch));
    memset(cubes.head, NONE, size * sizeof *cubes.head);
    mark_used(d, false, to);
    for (Index v = 0; v < d.nvertices; v++) {
        Point p = d.vertices[v];
        bool used = to[v] != NONE;
        Index near = used ? nearest_kept(&cubes, d.vertices, p, radius) : NONE;
        to[v] = near == NONE ? v : near;
        if (used && near == NONE) {
            Index *chain =
                chain_of(&cubes, cube_of(&cubes, p.x), cube_of(&cubes, p.y), cube_of(&cubes, p.z));
            cubes.next[v] = *chain;
            *chain = v;
        } else if (used && count) {
            ++*count;
        }
    }
    renumber(r, noriginal, to);
    return context_poll(cx);
}

/* The ends of a segment of no length become one vertex, so that dropping it disconnects nothing. */
static Status contract(Context *cx, Repair *r, Index noriginal)
{
    SCOPED_ARENA(scratch);
    const Drawing d = r->drawing;
    Index *parent = NEW(&scratch, Index, d.nvertices);
    TRY(arena_check(cx, &scratch));
    union_start(parent, d.nvertices);
    for (Index s = 0; s < d.nsegments; s++) {
        Index a = union_find(parent, d.segments[s].from), b = union_find(parent, d.segments[s].to);
        if (point_distance(d.vertices[a], d.vertices[b]) == 0)
            union_join(parent, a, b);
    }
    for (Index v = 0; v < d.nvertices; v++)
        parent[v] = union_find(parent, v);
    renumber(r, noriginal, parent);
    return STATUS_OK;
}

/* Gives each segment the first one with the same two ends, which may be itself. */
static Status find_originals(Context *cx, Drawing d, Index *original)
{
    SCOPED_ARENA(scratch);
    Index *lower = NEW(&scratch, Index, d.nsegments), *order = NEW(&scratch, Index, d.nsegments);
    Index *first = NEW(&scratch, Index, d.nvertices + 1), *seen = NEW(&scratch, Index, d.nvertices);
    TRY(arena_check(cx, &scratch));
    memset(seen, NONE, d.nvertices * sizeof *seen);
    for (Index s = 0; s < d.nsegments; s++)
        lower[s] = MIN(d.segments[s].from, d.segments[s].to);
    sort_groups(lower, d.nsegments, d.nvertices, first, order);
    for (Index k = 0; k < d.nsegments; k++) {
        Index s = order[k], *last = &seen[MAX(d.segments[s].from, d.segments[s].to)];
        if (*last == NONE || lower[*last] != lower[s])
            *last = s;
        original[s] = *last;
    }
    return STATUS_OK;
}

/* Drops the segments of no length, the duplicates, and the vertices left without a segment. */
static Status tidy(Context *cx, Arena *arena, Repair *r, Index noriginal)
{
    SCOPED_ARENA(scratch);
    Drawing *d = &r->drawing;
    Index *original = NEW(&scratch, Index, d->nsegments), *to = NEW(&scratch, Index, d->nvertices);
    Place *spot = NEW(&scratch, Place, d->nvertices); /* of each vertex that stays */
    Link *kept = NEW(arena, Link, d->nsegments);
    r->fate = NEW(arena, Index, d->nsegments);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    TRY(find_originals(cx, *d, original));
    mark_used(*d, true, to);

    Index n = 0;
    for (Index s = 0; s < d->nsegments; s++) {
        Link link = d->segments[s];
        if (link.from == link.to)
            continue;
        if (original[s] == s) {
            spot[link.from] = (Place){n, 0};
            spot[link.to] = (Place){n, 1};
            r->fate[n] = s;
            r->fates[s].segment = n;
            kept[n++] = link;
        }
        r->duplicates += original[s] != s;
        r->fates[s].segment = r->fates[original[s]].segment;
        r->fates[s].new_begin = link.from != d->segments[original[s]].from;
        r->fates[s].new_end = 1 - r->fates[s].new_begin;
    }
    for (Index s = 0; s < d->nsegments; s++) {
        Index v = d->segments[s].from;
        Fate *fate = &r->fates[s];
        if (v == d->segments[s].to) {
            r->zero_length += fate->begin == 0 && fate->end == 1;
            fate->segment = to[v] == NONE ? NONE : spot[v].segment;
            fate->new_begin = fate->new_end = to[v] == NONE ? 0 : spot[v].tp;
        }
    }

    Index nvertices = 0;
    for (Index v = 0; v < d->nvertices; v++)
        if (to[v] != NONE)
            d->vertices[to[v] = nvertices++] = d->vertices[v];
    *d = (Drawing){d->vertices, kept, nvertices, n};
    renumber(r, noriginal, to);
    for (Index v = 0; v < noriginal; v++)
        r->isolated += r->vertex[v] == NONE;
    return STATUS_OK;
}

Status repair_drawing(Context *cx, Arena *arena, Drawing drawing, RepairSpec spec, Repair *out)
{
    const Index nvertices = drawing.nvertices, nsegments = drawing.nsegments;
    for (Index v = 0; v < nvertices; v++)
        if (!(point_dot(drawing.vertices[v], drawing.vertices[v]) < 1e200))
            return FAIL(cx, STATUS_INVALID,
                        "vertex %d has a coordinate beyond 1e100; rescale the coordinates", v + 1);
    *out = (Repair){.drawing = {arena_reserve(arena, NULL, nvertices / 2 + 1, sizeof(Point)),
                                NEW(arena, Link, nsegments), nvertices, nsegments},
                    .fates = NEW(arena, Fate, nsegments),
                    .nfates = nsegments,
                    .vertex = NEW(arena, Index, nvertices)};
    TRY(arena_check(cx, arena));
    for (Index v = 0; v < nvertices; v++) {
        out->drawing.vertices[v] = drawing.vertices[v];
        out->vertex[v] = v;
    }
    for (Index s = 0; s < nsegments; s++) {
        out->drawing.segments[s] = drawing.segments[s];
        out->fates[s] = (Fate){.source = s, .end = 1};
    }

    double slack = points_rounding(drawing.vertices, nvertices);
    bool mending = nsegments > 0 && (spec.tolerance > 0 || spec.split_crossings);
    if (spec.weld || mending)
        TRY(weld(cx, out, nvertices, slack, spec.weld ? NULL : &out->joined));
    if (mending && spec.tolerance > 0) {
        double tolerance = MIN(spec.tolerance, 1e101) + slack;
        TRY(weld(cx, out, nvertices, tolerance, &out->joined));
        TRY(repair_join_dead_ends(cx, arena, out, tolerance, slack));
    }
    if (mending && spec.split_crossings)
        TRY(repair_split_crossings(cx, arena, out, slack));
    if (nsegments > 0 && spec.merge_overlaps)
        TRY(repair_cut_overlaps(cx, arena, out, slack));
    if (mending) /* several cuts may have fallen on one point */
        TRY(weld(cx, out, nvertices, 4 * slack, NULL));
    TRY(contract(cx, out, nvertices));
    return tidy(cx, arena, out, nvertices);
}
