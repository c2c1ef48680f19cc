/* Reads the lines or the points of a layer, with its attributes. */
#include "io/gdal_plugin.h"

#include "base/bounds.h"

#include <cpl_conv.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

/* None of these can stand for a remote or another file, as a VRT could. */
static const char *const DRIVERS[] = {"ESRI Shapefile", "GPKG", "GeoJSON", "GeoJSONSeq",
                                      "FlatGeobuf",     "OSM",  NULL};

enum { DEEPEST = 8 }; /* of collections within collections */

typedef struct Collector {
    Context *cx;
    Arena *arena;
    Shapes *shapes;
    bool lines;
    Index feature, count; /* the current one, and the segments or points so far */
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
            OGR_G_GetPoint(geometry, i, &p.x, &p.y, &p.z);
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

static bool fits(OGRLayerH layer, bool lines)
{
    OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    if (type == wkbUnknown || type == wkbGeometryCollection)
        return true;
    return lines ? OGR_GT_IsCurve(type) || OGR_GT_IsSubClassOf(type, wkbMultiCurve)
                 : type == wkbPoint || type == wkbMultiPoint;
}

static Status choose_layer(Context *cx, Session *s, GisQuery query, OGRLayerH *out)
{
    const char *kind = query.lines ? "lines" : "points";
    Buffer names = {&s->arena};
    int count = 0;
    for (int i = 0; i < GDALDatasetGetLayerCount(s->dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(s->dataset, i);
        if (!fits(layer, query.lines))
            continue;
        *out = layer;
        if (query.layer && strcasecmp(query.layer, OGR_L_GetName(layer)) == 0)
            return STATUS_OK;
        buffer_add_text(&names, count++ ? ", " : "");
        buffer_add_text(&names, OGR_L_GetName(layer));
    }
    buffer_add(&names, "", 1);
    TRY(arena_check(cx, &s->arena));
    if (count == 0)
        return FAIL(cx, STATUS_INVALID, "%s has no layer of %s", query.path, kind);
    if (query.layer)
        return FAIL(cx, STATUS_INVALID, "%s has no layer of %s called \"%s\"; choose from %s",
                    query.path, kind, query.layer, names.bytes);
    if (count > 1)
        return FAIL(cx, STATUS_INVALID, "%s has %d layers of %s; set layer to one of %s",
                    query.path, count, kind, names.bytes);
    return STATUS_OK;
}

static Status open_layer(Context *cx, Session *s, GisQuery query, OGRLayerH *layer, bool *is_osm)
{
    char path[PATH_MAX];
    if (!realpath(query.path, path) || strncmp(path, "/vsi", 4) == 0)
        return FAIL(cx, STATUS_IO, "cannot read %s: %s", query.path, strerror(errno));
    s->dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR,
                            DRIVERS, NULL, NULL);
    if (!s->dataset)
        return FAIL(cx, STATUS_INVALID,
                    "cannot read %s as a Shapefile, GeoPackage, UTF-8 GeoJSON or OSM file: %s",
                    query.path, s->failure);
    *is_osm = strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(s->dataset)), "OSM") == 0;
    if (*is_osm) {
        query.layer = query.layer ? query.layer : query.lines ? "lines" : "points";
        if (!query.where && query.lines && !query.all_ways)
            query.where = "highway IS NOT NULL";
    }
    TRY(choose_layer(cx, s, query, layer));
    if (*is_osm) { /* or the driver would buffer the other layers, and give up on a large file */
        char interest[64];
        snprintf(interest, sizeof interest, "SET interest_layers = %s", OGR_L_GetName(*layer));
        GDALDatasetExecuteSQL(s->dataset, interest, NULL, NULL);
    }
    if (query.where && OGR_L_SetAttributeFilter(*layer, query.where) != OGRERR_NONE)
        return FAIL(cx, STATUS_INVALID, "where = \"%s\" does not suit %s: %s", query.where,
                    query.path, s->failure);
    return STATUS_OK;
}

/* Integers past 2^53 are identifiers, and would lose digits as doubles. So a 64-bit column is read
 * both ways, and keeps its text only if it has one. */
static Status add_attributes(Context *cx, Arena *arena, OGRFeatureH feature, Table *table)
{
    for (Index j = 0; j < table->ncolumns; j++) {
        Column *column = &table->columns[j];
        OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, j));
        bool is_set = OGR_F_IsFieldSetAndNotNull(feature, j);
        if (type == OFTInteger || type == OFTInteger64 || type == OFTReal) {
            Index n = table->nrows;
            TRY(APPEND(cx, arena, column->numbers, n,
                       is_set ? OGR_F_GetFieldAsDouble(feature, j) : NAN));
        }
        if (type != OFTInteger && type != OFTReal) {
            Index n = table->nrows;
            const char *text = is_set ? OGR_F_GetFieldAsString(feature, j) : "";
            TRY(APPEND(cx, arena, column->text, n,
                       *text ? arena_string(arena, text, strlen(text)) : NULL));
        }
    }
    table->nrows++;
    return arena_check(cx, arena);
}

static void settle_columns(Table *table)
{
    static double none;
    for (Index j = 0; j < table->ncolumns; j++) {
        Column *column = &table->columns[j];
        bool exact = column->numbers;
        for (Index i = 0; exact && i < table->nrows; i++)
            exact = !(fabs(column->numbers[i]) >= 0x1p53);
        column->text = exact ? NULL : column->text;
        column->numbers = table->nrows == 0 ? &none : column->numbers;
    }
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

Status gdal_read(Context *cx, Arena *arena, GisQuery query, Layer *out)
{
    SCOPED_SESSION(session);
    OGRLayerH layer = NULL;
    bool is_osm;
    TRY(open_layer(cx, &session, query, &layer, &is_osm));
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(layer);
    Index ncolumns = OGR_FD_GetFieldCount(definition);
    *out = (Layer){.table = {NEW_ZEROED(arena, Column, ncolumns), ncolumns},
                   .crs = crs ? crs_as_wkt(arena, crs) : NULL};
    TRY(arena_check(cx, arena));
    for (Index j = 0; j < ncolumns; j++) {
        const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, j));
        out->table.columns[j].name = arena_string(arena, name, strlen(name));
    }

    Collector collector = {cx, arena, &out->shapes, query.lines};
    while (!*session.failure && (session.feature = OGR_L_GetNextFeature(layer))) {
        TRY(add_feature(&collector, OGR_F_GetGeometryRef(session.feature)));
        TRY(add_attributes(cx, arena, session.feature, &out->table));
        OGR_F_Destroy(session.feature);
        session.feature = NULL;
    }
    if (*session.failure)
        return FAIL(cx, STATUS_INVALID,
                    "cannot read all of %s, which may be damaged or cut short: %s", query.path,
                    session.failure);
    settle_columns(&out->table);
    out->cut_ways = is_osm ? count_cut_ways(&session, &out->table) : 0;
    return arena_check(cx, arena);
}
