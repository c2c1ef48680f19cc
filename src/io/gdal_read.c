/* Reads the lines or the points of a layer, with its attributes. */
#include "io/gdal_plugin.h"

#include "base/bounds.h"

#include <string.h>

enum { DEEPEST = 8 }; /* of collections within collections */

typedef struct Collector {
    Context *cx;
    Arena *arena;
    Shapes *shapes;
    bool lines;
    Index feature, count; /* the current one, and the segments or points so far */
    bool has_measures;
} Collector;

static Status add_vertex(Collector *c, Point point, bool continues)
{
    Drawing *d = &c->shapes->drawing;
    if (d->nvertices >= 2 * MAX_SEGMENTS)
        return FAIL(c->cx, STATUS_LIMIT, "more than %d vertices; take a subset with where",
                    2 * MAX_SEGMENTS);
    c->shapes->has_z |= point.z != 0;
    TRY(APPEND(c->cx, c->arena, d->vertices, d->nvertices, point));
    if (continues)
        TRY(APPEND(c->cx, c->arena, d->segments, d->nsegments,
                   (Link){d->nvertices - 2, d->nvertices - 1}));
    if (continues || !c->lines)
        TRY(APPEND(c->cx, c->arena, c->shapes->feature, c->count, c->feature));
    return STATUS_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST
static Status add_geometry(Collector *c, OGRGeometryH geometry, int depth)
{
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (depth == DEEPEST || OGR_G_IsEmpty(geometry))
        return STATUS_OK;
    if (type == (c->lines ? wkbLineString : wkbPoint)) {
        for (int i = 0; i < OGR_G_GetPointCount(geometry); i++) {
            Point p;
            double measure;
            OGR_G_GetPointZM(geometry, i, &p.x, &p.y, &p.z, &measure);
            Index n = c->shapes->drawing.nvertices;
            if (c->has_measures && c->lines) /* a Shapefile's missing one is below -1e38 */
                TRY(APPEND(c->cx, c->arena, c->shapes->measure, n,
                           OGR_G_IsMeasured(geometry) && measure > -1e38 ? measure : NAN));
            TRY(add_vertex(c, p, i > 0));
        }
    } else if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection)) {
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            TRY(add_geometry(c, OGR_G_GetGeometryRef(geometry, i), depth + 1));
    } else if (c->lines && OGR_GT_IsCurve(type)) {
        OGRGeometryH straightened = OGR_G_GetLinearGeometry(geometry, 0, NULL);
        Status status = straightened ? add_geometry(c, straightened, depth + 1) : STATUS_OK;
        OGR_G_DestroyGeometry(straightened);
        return status;
    }
    return STATUS_OK;
}

static Status add_feature(Collector *c, OGRGeometryH geometry)
{
    Index before = c->count;
    if (geometry)
        TRY(add_geometry(c, geometry, 0));
    c->shapes->skipped += c->count == before;
    if (c->count == before && !c->lines)
        TRY(add_vertex(c, (Point){NAN, NAN, 0}, false));
    c->feature++;
    return context_poll(c->cx);
}

Status gdal_parse_wkt(Context *cx, Arena *arena, const char *const *texts, Index n, bool lines,
                      Shapes *out, Index *failed)
{
    SCOPED_SESSION(session);
    *out = (Shapes){0};
    *failed = NONE;
    Collector collector = {cx, arena, out, lines};
    for (Index i = 0; i < n; i++)
        collector.has_measures |=
            texts[i] && (strcasestr(texts[i], "M (") || strcasestr(texts[i], "M("));
    for (Index i = 0; i < n; i++) {
        OGRGeometryH geometry = NULL;
        char *text = (char *)texts[i];
        if (text && strncasecmp(text, "SRID=", 5) == 0 && strchr(text, ';')) /* as PostGIS writes */
            text = strchr(text, ';') + 1;
        bool valid = !text || (OGR_G_CreateFromWkt(&text, NULL, &geometry) == OGRERR_NONE &&
                               !text[strspn(text, " ")]);
        Status status = valid ? add_feature(&collector, geometry) : STATUS_OK;
        OGR_G_DestroyGeometry(geometry);
        TRY(status);
        if (!valid) {
            *failed = i;
            break;
        }
    }
    return STATUS_OK;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static Index count_cut_ways(const Session *s, const Table *table)
{
    Index count = 0;
    if (s->ncut_ways == 0 || table->ncolumns == 0 || !table->columns[0].text)
        return 0;
    qsort(s->cut_ways, s->ncut_ways, sizeof *s->cut_ways, compare_doubles);
    for (Index i = 0; i < table->nrows; i++) {
        const char *text = table->columns[0].text[i]; /* osm_id */
        double id = text ? (double)strtoll(text, NULL, 10) : 0;
        count += bsearch(&id, s->cut_ways, s->ncut_ways, sizeof id, compare_doubles) != NULL;
    }
    return count;
}

/* `in_disorder` is set for OSM that lacked nodes, or had them out of order. */
static Status read_layer(Context *cx, Arena *arena, GisQuery query, bool patiently, Layer *out,
                         bool *in_disorder)
{
    SCOPED_SESSION(session);
    Opened opened;
    TRY(gdal_open(cx, &session, query, patiently, &opened));
    *out = (Layer){.crs = keep(arena, opened.crs), .is_osm = strcmp(opened.driver, "OSM") == 0};
    TRY(gdal_start_table(cx, arena, &opened, query.geometry, &out->table));
    Collector collector = {cx, arena, &out->shapes, query.geometry == GEOMETRY_LINES,
                           .has_measures = OGR_GT_HasM(OGR_L_GetGeomType(opened.layer))};
    for (;;) {
        const Status status = gdal_next(cx, &session, query.path, opened.layer);
        *in_disorder = out->is_osm && (status == STATUS_INVALID || session.ncut_ways > 0);
        TRY(status);
        if (!session.feature)
            break;
        TRY(add_feature(&collector, OGR_F_GetGeometryRef(session.feature)));
        TRY(gdal_add_row(cx, arena, session.feature, &out->table));
    }
    /* GDAL chooses the columns' types by those that it counts, and would cut the others' values. */
    if (strcmp(opened.driver, "GeoJSON") == 0 && !query.where &&
        OGR_L_GetFeatureCount(opened.layer, true) < out->table.nrows)
        return FAIL(cx, STATUS_INVALID,
                    "%s has features whose \"type\" is not \"Feature\"; correct them", query.path);
    out->cut_ways = out->is_osm ? count_cut_ways(&session, &out->table) : 0;
    return gdal_finish_table(cx, arena, query.path, &opened, out);
}

Status gdal_read(Context *cx, Arena *arena, GisQuery query, Layer *out)
{
    SCOPED_ARENA(first);
    bool in_disorder = false;
    const Status status = read_layer(cx, &first, query, false, out, &in_disorder);
    if (in_disorder && (status == STATUS_INVALID || !strstr(query.path, ".pbf"))) {
        arena_release(&first);
        return read_layer(cx, arena, query, true, out, &in_disorder);
    }
    arena_adopt(arena, &first);
    return status;
}
