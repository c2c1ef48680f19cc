/* Polygons, and the parts of a network that lie in them. */
#include "io/gdal_plugin.h"

#include <cpl_conv.h>

enum { PIECES_ACROSS = 1000 }; /* into which sides are cut, since projection bends them */

/* Adds a geometry's polygons to the session's. A buffer of 0 drops its points and lines. */
static void gather_polygons(Session *s, OGRGeometryH geometry)
{
    OGRGeometryH flat = OGR_G_GetLinearGeometry(geometry, 0, NULL);
    OGRGeometryH valid = OGR_G_IsValid(flat) ? OGR_G_Clone(flat) : OGR_G_MakeValid(flat);
    OGRGeometryH polygons = valid ? OGR_G_ForceToMultiPolygon(OGR_G_Buffer(valid, 0, 1)) : NULL;
    for (int k = 0; polygons && k < OGR_G_GetGeometryCount(polygons); k++)
        OGR_G_AddGeometry(s->geometry, OGR_G_GetGeometryRef(polygons, k));
    OGR_G_DestroyGeometry(polygons);
    OGR_G_DestroyGeometry(valid);
    OGR_G_DestroyGeometry(flat);
}

Status gdal_read_area(Context *cx, Arena *arena, GisQuery query, Area *out)
{
    SCOPED_SESSION(session);
    Opened opened;
    TRY(gdal_open(cx, &session, query, false, &opened));
    session.geometry = OGR_G_CreateGeometry(wkbMultiPolygon);
    do {
        TRY(gdal_next(cx, &session, query.path, opened.layer));
        OGRGeometryH geometry = session.feature ? OGR_F_GetGeometryRef(session.feature) : NULL;
        if (geometry)
            gather_polygons(&session, geometry);
    } while (session.feature);
    if (OGR_G_IsEmpty(session.geometry))
        return FAIL(cx, STATUS_INVALID, "%s has no polygons", query.path);

    OGRGeometryH whole = OGR_G_UnionCascaded(session.geometry);
    char *wkt = NULL;
    if (whole)
        OGR_G_ExportToWkt(whole, &wkt);
    *out = (Area){keep(arena, wkt), keep(arena, opened.crs)};
    CPLFree(wkt);
    OGR_G_DestroyGeometry(whole);
    TRY(arena_check(cx, arena));
    if (!out->wkt)
        return FAIL(cx, STATUS_INVALID, "cannot join the polygons of %s: %s", query.path,
                    session.failure);
    return STATUS_OK;
}

/* Leaves the area in session->geometry, in that system if both are known. */
static Status place_area(Context *cx, Session *s, Area area, const char *crs)
{
    char *text = (char *)area.wkt;
    if (OGR_G_CreateFromWkt(&text, NULL, &s->geometry) != OGRERR_NONE)
        return FAIL(cx, STATUS_INVALID, "the area is no polygon");
    if (!area.crs || !crs)
        return STATUS_OK;
    TRY(session_crs(cx, s, 0, area.crs));
    TRY(session_crs(cx, s, 1, crs));
    if (OSRIsSame(s->crs[0], s->crs[1]))
        return STATUS_OK;
    OGREnvelope box;
    OGR_G_GetEnvelope(s->geometry, &box);
    OGR_G_Segmentize(s->geometry, hypot(box.MaxX - box.MinX, box.MaxY - box.MinY) / PIECES_ACROSS);
    OGR_G_AssignSpatialReference(s->geometry, s->crs[0]);
    const OGRErr error = OGR_G_TransformTo(s->geometry, s->crs[1]);
    OGR_G_AssignSpatialReference(s->geometry, NULL);
    if (error != OGRERR_NONE)
        return FAIL(cx, STATUS_INVALID, "cannot bring the area into the network's coordinates: %s",
                    s->failure);
    return STATUS_OK;
}

typedef struct Spans {
    Arena *arena;
    Span *at;
    Index n;
} Spans;

static double fraction_at(OGRGeometryH line, int k, Point a, Point b)
{
    const double x = OGR_G_GetX(line, k) - a.x, y = OGR_G_GetY(line, k) - a.y;
    const double dx = b.x - a.x, dy = b.y - a.y;
    return MAX(0, MIN((x * dx + y * dy) / (dx * dx + dy * dy), 1));
}

static int by_begin(const void *a, const void *b)
{
    return (((const Span *)a)->begin > ((const Span *)b)->begin) -
           (((const Span *)a)->begin < ((const Span *)b)->begin);
}

/* `inside` is a line, or a collection of lines and points. */
static Status add_pieces(Context *cx, Spans *spans, Index segment, OGRGeometryH inside, Point a,
                         Point b)
{
    const Index first = spans->n;
    const int nparts = OGR_G_GetGeometryCount(inside);
    for (int k = 0; k < MAX(nparts, 1); k++) {
        OGRGeometryH part = nparts > 0 ? OGR_G_GetGeometryRef(inside, k) : inside;
        if (wkbFlatten(OGR_G_GetGeometryType(part)) != wkbLineString || OGR_G_IsEmpty(part))
            continue;
        const double one = fraction_at(part, 0, a, b);
        const double other = fraction_at(part, OGR_G_GetPointCount(part) - 1, a, b);
        if (fabs(one - other) > 1e-9)
            TRY(APPEND(cx, spans->arena, spans->at, spans->n,
                       (Span){segment, MIN(one, other), MAX(one, other)}));
    }
    if (spans->n > first)
        qsort(spans->at + first, spans->n - first, sizeof *spans->at, by_begin);
    Index kept = first;
    /* A line comes in pieces where it touches the border. */
    for (Index k = first; k < spans->n; k++) {
        if (kept > first && spans->at[k].begin <= spans->at[kept - 1].end)
            spans->at[kept - 1].end = spans->at[k].end;
        else
            spans->at[kept++] = spans->at[k];
    }
    spans->n = kept;
    return STATUS_OK;
}

static Status cut_segment(Context *cx, OGRGeometryH area, OGRPreparedGeometryH prepared, Drawing d,
                          Index segment, Spans *spans)
{
    const Point a = d.vertices[d.segments[segment].from], b = d.vertices[d.segments[segment].to];
    const bool is_upright = a.x == b.x && a.y == b.y;
    OGRGeometryH line = OGR_G_CreateGeometry(is_upright ? wkbPoint : wkbLineString), inside = NULL;
    OGR_G_AddPoint_2D(line, a.x, a.y);
    OGR_G_AddPoint_2D(line, b.x, b.y);
    Status status = context_poll(cx);
    if (status == STATUS_OK && OGRPreparedGeometryIntersects(prepared, line)) {
        if (is_upright || OGRPreparedGeometryContains(prepared, line))
            status = APPEND(cx, spans->arena, spans->at, spans->n, (Span){segment, 0, 1});
        else if ((inside = OGR_G_Intersection(area, line)))
            status = add_pieces(cx, spans, segment, inside, a, b);
    }
    OGR_G_DestroyGeometry(inside);
    OGR_G_DestroyGeometry(line);
    return status;
}

Status gdal_cut(Context *cx, Arena *arena, Area area, const char *crs, Drawing drawing, Span **out,
                Index *n)
{
    SCOPED_SESSION(session);
    TRY(place_area(cx, &session, area, crs));
    OGRPreparedGeometryH prepared = OGRCreatePreparedGeometry(session.geometry);
    Spans spans = {arena};
    Status status = STATUS_OK;
    for (Index s = 0; prepared && s < drawing.nsegments && status == STATUS_OK; s++)
        status = cut_segment(cx, session.geometry, prepared, drawing, s, &spans);
    OGRDestroyPreparedGeometry(prepared);
    TRY(status);
    if (!prepared || *session.failure)
        return FAIL(cx, STATUS_INVALID, "cannot clip to the area: %s", session.failure);
    *out = spans.at;
    *n = spans.n;
    return STATUS_OK;
}
