/* Finds the layer that is wanted: in a file, a compressed file, a folder or a zip archive. */
#include "io/gdal_plugin.h"

#include "base/bounds.h"
#include "io/osm_order.h"
#include "io/text.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* None of these can stand for a remote or another file, as a VRT could. */
static const char *const DRIVERS[] = {
    "ESRI Shapefile", "GPKG",   "GeoJSON", "GeoJSONSeq", "FlatGeobuf", "OSM",
    "OpenFileGDB",    "LIBKML", "KML",     NULL};

/* What is looked for in a folder or an archive. */
static const char *const ENDINGS[] = {".shp", ".gpkg", ".geojson", ".geojsonl", ".fgb",
                                      ".osm", ".pbf",  ".kml",     ".gdb"};

static const char *const GEOMETRY_NAMES[] = {"points", "lines", "polygons"};

enum { MOST_DATASETS = 1000, PEEK = 1000 /* features that show what an untyped layer holds */ };

typedef struct Datasets {
    const char **paths;
    int n;
} Datasets;

static bool ends_in(const char *path, const char *ending)
{
    size_t n = strlen(path);
    while (n > 1 && path[n - 1] == '/')
        n--;
    return n >= strlen(ending) &&
           strncasecmp(path + n - strlen(ending), ending, strlen(ending)) == 0;
}

static bool exists(const char *path)
{
    VSIStatBufL facts;
    return VSIStatL(path, &facts) == 0;
}

/* The file beside a Shapefile that has this ending, in either case; or NULL. */
static const char *companion(Session *s, const char *path, const char *lower, const char *upper)
{
    const char *found = session_text(s, "%s", CPLResetExtension(path, lower));
    if (!exists(found))
        found = session_text(s, "%s", CPLResetExtension(path, upper));
    return exists(found) ? found : NULL;
}

/* Links are kept, since a Shapefile's other files lie beside the link; unless they do not. */
Status gdal_local_path(Context *cx, Session *s, const char *path, const char **out)
{
    char real[PATH_MAX];
    if (!realpath(path, real) || strncmp(real, "/vsi", 4) == 0)
        return FAIL(cx, STATUS_IO, "cannot read %s: %s", path, strerror(errno));
    *out = session_text(s, *path == '/' ? "/.%s" : "./%s", path);
    if (ends_in(path, ".shp") && !companion(s, *out, "shx", "SHX"))
        *out = session_text(s, "%s", real);
    return arena_check(cx, &s->arena);
}

static const char *inside_archive(Session *s, const char *path)
{
    return session_text(s, "/vsizip/{%s}", path);
}

Status gdal_check_archive(Context *cx, Session *s, const char *name, const char *path)
{
    const char *root = inside_archive(s, path);
    char **members = VSIReadDirRecursive(root);
    const int n = CSLCount(members);
    double total = 0;
    for (int k = 0; k < n; k++) {
        VSIStatBufL facts;
        if (VSIStatL(CPLFormFilename(root, members[k], NULL), &facts) == 0)
            total += (double)facts.st_size;
    }
    CSLDestroy(members);
    if (n == 0)
        return FAIL(cx, STATUS_INVALID, "%s is no zip archive, or is damaged or cut short", name);
    if (total > MAX_UNPACKED)
        return FAIL(cx, STATUS_LIMIT,
                    "%s unpacks to more than the limit of %d bytes; unpack it yourself", name,
                    MAX_UNPACKED);
    return STATUS_OK;
}

static bool is_dataset(const char *member)
{
    if (strstr(member, "__MACOSX") || *CPLGetFilename(member) == '.')
        return false;
    for (size_t k = 0; k < COUNT_OF(ENDINGS); k++)
        if (ends_in(member, ENDINGS[k]))
            return true;
    return false;
}

/* Takes the list of members, and frees it. */
static Status keep_datasets(Context *cx, Session *s, const char *root, char **members,
                            Datasets *out)
{
    Status status = STATUS_OK;
    for (int k = 0; members && members[k] && status == STATUS_OK; k++) {
        if (out->n == MOST_DATASETS)
            status = FAIL(cx, STATUS_LIMIT, "there are more than %d GIS files; name one", out->n);
        else if (is_dataset(members[k]))
            status = APPEND(cx, &s->arena, out->paths, out->n,
                            session_text(s, "%s/%s", root, CPLCleanTrailingSlash(members[k])));
    }
    CSLDestroy(members);
    return status;
}

/* Makes `path` that of a copy in memory: unpacked, and in UTF-8 if it has an `encoding`. */
static Status load(Context *cx, Session *s, const char *name, const char *encoding,
                   bool nodes_first, const char **path)
{
    Buffer bytes = {&s->arena};
    TRY(file_read_unpacked(cx, &s->arena, name, &bytes.bytes, &bytes.length));
    if (encoding) {
        Text text;
        TRY(text_decode(cx, &s->arena, name, bytes.bytes, bytes.length, encoding, &text));
        bytes = (Buffer){&s->arena, text.bytes, text.length};
    }
    if (nodes_first) {
        const Buffer given = bytes;
        bytes = (Buffer){&s->arena};
        osm_put_nodes_first(given.bytes, given.length, &bytes);
    }
    const bool was_packed = ends_in(name, ".gz") || ends_in(name, ".bz2");
    *path = s->memory_file = session_text(s, "/vsimem/lincox%p/%s", (void *)s,
                                          was_packed ? CPLGetBasename(name) : CPLGetFilename(name));
    TRY(arena_check(cx, &s->arena));
    VSIFCloseL(VSIFileFromMemBuffer(*path, (GByte *)bytes.bytes, bytes.length, false));
    return STATUS_OK;
}

static Status find_datasets(Context *cx, Session *s, GisQuery query, bool patiently, Datasets *out)
{
    const char *name = query.path, *path;
    struct stat facts;
    TRY(gdal_local_path(cx, s, name, &path));
    if (ends_in(name, ".zip") || ends_in(name, ".kmz")) {
        TRY(gdal_check_archive(cx, s, name, path));
        const char *root = inside_archive(s, path);
        TRY(keep_datasets(cx, s, root, VSIReadDirRecursive(root), out));
    } else if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode) && !ends_in(name, ".gdb")) {
        TRY(keep_datasets(cx, s, path, VSIReadDir(path), out));
    } else {
        const bool nodes_first = patiently && !ends_in(name, ".pbf");
        const char *encoding = strcasestr(CPLGetFilename(name), "json") ? query.encoding : NULL;
        if (nodes_first || encoding || ends_in(name, ".gz") || ends_in(name, ".bz2"))
            TRY(load(cx, s, name, encoding, nodes_first, &path));
        TRY(APPEND(cx, &s->arena, out->paths, out->n, path));
    }
    if (out->n == 0)
        return FAIL(cx, STATUS_INVALID,
                    "%s holds no Shapefile or other GIS file; a table in it must be unpacked and "
                    "named itself",
                    name);
    return STATUS_OK;
}

/* GDAL stops at the shorter of the two lists, without a word. */
static Status check_shapefile(Context *cx, Session *s, const char *name, const char *path)
{
    enum { INDEX_HEADER = 100, INDEX_ENTRY = 8 };
    const char *index = companion(s, path, "shx", "SHX"), *table = companion(s, path, "dbf", "DBF");
    VSIStatBufL facts;
    VSILFILE *file = index && table && VSIStatL(index, &facts) == 0 ? VSIFOpenL(table, "rb") : NULL;
    if (!file)
        return STATUS_OK;
    unsigned char header[8] = {0};
    VSIFReadL(header, 1, sizeof header, file);
    VSIFCloseL(file);
    const long shapes = (facts.st_size - INDEX_HEADER) / INDEX_ENTRY;
    const long records = header[4] | header[5] << 8 | header[6] << 16 | (long)header[7] << 24;
    if (shapes != records)
        return FAIL(cx, STATUS_INVALID,
                    "%s has %ld shapes, but its .dbf has %ld records; they do not belong together, "
                    "or one is cut short",
                    name, shapes, records);
    return STATUS_OK;
}

/* GDAL passes over a last record that is not whole. */
static Status check_sequence(Context *cx, const char *name, const char *path)
{
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file)
        return STATUS_OK;
    int depth = 0;
    bool quoted = false, escaped = false;
    char chunk[1 << 14];
    for (size_t n; (n = VSIFReadL(chunk, 1, sizeof chunk, file)) > 0;) {
        for (size_t i = 0; i < n; i++) {
            quoted ^= chunk[i] == '"' && !escaped;
            escaped = chunk[i] == '\\' && !escaped;
            depth += quoted ? 0 : (chunk[i] == '{') - (chunk[i] == '}');
        }
    }
    VSIFCloseL(file);
    if (depth != 0 || quoted)
        return FAIL(cx, STATUS_INVALID, "cannot read all of %s, which is damaged or cut short",
                    name);
    return STATUS_OK;
}

static Status open_dataset(Context *cx, Session *s, GisQuery query, const char *path)
{
    if (s->dataset)
        GDALClose(s->dataset);
    const char *options[] = {query.encoding && ends_in(path, ".shp")
                                 ? session_text(s, "ENCODING=%s", query.encoding)
                                 : NULL,
                             NULL};
    s->dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR,
                            DRIVERS, options, NULL);
    if (!s->dataset)
        return FAIL(
            cx, STATUS_INVALID,
            "cannot read %s as a Shapefile, GeoPackage, UTF-8 GeoJSON, KML, File Geodatabase "
            "or OSM file: %s",
            query.path, s->failure);
    return STATUS_OK;
}

static const char *driver_of(const Session *s)
{
    return GDALGetDriverShortName(GDALGetDatasetDriver(s->dataset));
}

static bool type_fits(OGRwkbGeometryType type, Geometry wanted)
{
    type = wkbFlatten(type);
    if (wanted == GEOMETRY_LINES)
        return OGR_GT_IsCurve(type) || OGR_GT_IsSubClassOf(type, wkbMultiCurve);
    if (wanted == GEOMETRY_AREAS)
        return OGR_GT_IsSurface(type) || OGR_GT_IsSubClassOf(type, wkbMultiSurface);
    return type == wkbPoint || type == wkbMultiPoint;
}

static bool fits(OGRLayerH layer, Geometry wanted, bool is_alone)
{
    const OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    if (type != wkbUnknown && type != wkbGeometryCollection)
        return type_fits(type, wanted);
    bool found = is_alone;
    OGRFeatureH feature;
    for (int k = 0; !found && k < PEEK && (feature = OGR_L_GetNextFeature(layer)); k++) {
        OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
        const OGRwkbGeometryType own = geometry ? OGR_G_GetGeometryType(geometry) : wkbNone;
        found = type_fits(own, wanted) || wkbFlatten(own) == wkbGeometryCollection;
        OGR_F_Destroy(feature);
    }
    OGR_L_ResetReading(layer);
    return found;
}

typedef struct Choice {
    int count, matches; /* of the layers that fit, and of those the ones with the name asked for */
    int dataset, layer; /* the last match */
    Buffer names;
} Choice;

static void consider_layers(Session *s, GisQuery query, int dataset, bool is_alone, Choice *choice)
{
    const bool is_osm = strcmp(driver_of(s), "OSM") == 0;
    const char *usual = (const char *[]){"points", "lines", "multipolygons"}[query.geometry];
    const char *wanted = query.layer || !is_osm ? query.layer : usual;
    const int n = GDALDatasetGetLayerCount(s->dataset);
    for (int k = 0; k < n; k++) {
        OGRLayerH layer = GDALDatasetGetLayer(s->dataset, k);
        if (!fits(layer, query.geometry, is_osm || (is_alone && n == 1)))
            continue;
        buffer_add_text(&choice->names, choice->count++ ? ", " : "");
        buffer_add_text(&choice->names, OGR_L_GetName(layer));
        if (!wanted || strcasecmp(wanted, OGR_L_GetName(layer)) == 0) {
            choice->matches++;
            choice->dataset = dataset;
            choice->layer = k;
        }
    }
}

/* Leaves its dataset open, and gives that one's path. */
static Status choose_layer(Context *cx, Session *s, GisQuery query, Datasets all, OGRLayerH *layer,
                           const char **path)
{
    const char *kind = GEOMETRY_NAMES[query.geometry];
    Choice choice = {.names = {&s->arena}};
    for (int d = 0; d < all.n; d++) {
        TRY(context_poll(cx));
        TRY(open_dataset(cx, s, query, all.paths[d]));
        consider_layers(s, query, d, all.n == 1, &choice);
    }
    buffer_add(&choice.names, "", 1);
    TRY(arena_check(cx, &s->arena));
    if (choice.count == 0)
        return FAIL(cx, STATUS_INVALID, "%s has no layer of %s", query.path, kind);
    if (choice.matches == 0)
        return FAIL(cx, STATUS_INVALID, "%s has no layer of %s called \"%s\"; choose from %s",
                    query.path, kind, query.layer, choice.names.bytes);
    if (choice.matches > 1 && query.layer)
        return FAIL(cx, STATUS_INVALID, "%s has %d layers called \"%s\"; name one file", query.path,
                    choice.matches, query.layer);
    if (choice.matches > 1)
        return FAIL(cx, STATUS_INVALID, "%s has %d layers of %s; set layer to one of %s",
                    query.path, choice.count, kind, choice.names.bytes);
    *path = all.paths[choice.dataset];
    if (choice.dataset != all.n - 1) {
        *s->failure = '\0';
        TRY(open_dataset(cx, s, query, *path));
    }
    *layer = GDALDatasetGetLayer(s->dataset, choice.layer);
    return STATUS_OK;
}

/* GDAL takes other text for the name of a file. And a definition can name grids of shifts, which
 * PROJ would open wherever they are. */
bool gdal_is_inert_crs(const char *text)
{
    static const char *const KEYS[][2] = {
        {"PARAMETERFILE[", "]"}, {"grids=", " \""}, {"init=", " \""}, {"file=", " \""}};
    for (size_t k = 0; k < COUNT_OF(KEYS); k++)
        for (const char *at = text; (at = strstr(at, KEYS[k][0])); at++)
            if (memchr(at, '/', strcspn(at, KEYS[k][1])))
                return false;
    const size_t word = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_");
    const bool is_code = strncasecmp(text, "EPSG:", 5) == 0 && !strchr(text, '/');
    return is_code || *text == '+' || (word > 0 && text[word] == '[');
}

static Status read_crs(Context *cx, Session *s, GisQuery query, Opened *out)
{
    if (*s->failure && strncmp(s->failure, "PROJ", 4) != 0)
        return STATUS_OK; /* the reading will tell of it */
    OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(out->layer);
    out->crs = crs && !query.ignores_crs ? crs_as_wkt(&s->arena, crs) : NULL;
    if (out->crs && *out->crs && !gdal_is_inert_crs(out->crs))
        snprintf(s->failure, sizeof s->failure, "it names another file");
    if (*s->failure && !query.ignores_crs)
        return FAIL(cx, STATUS_INVALID, "cannot use the coordinate system of %s (%s); give crs",
                    query.path, s->failure);
    *s->failure = '\0';
    return STATUS_OK;
}

static Status blame_where(Context *cx, const Session *s, GisQuery query)
{
    const char *cause = strstr(s->failure, "no such");
    return FAIL(cx, STATUS_INVALID, "where = \"%s\" does not suit %s: %s", query.where, query.path,
                cause ? cause : s->failure);
}

/* SQLite checks a filter only when it is first used, and GDAL then drops its reason. */
static Status set_filter(Context *cx, Session *s, GisQuery query, const Opened *opened)
{
    if (!*s->failure && strcmp(opened->driver, "GPKG") == 0) {
        const char *trial = session_text(s, "SELECT 1 FROM \"%s\" m WHERE (%s) LIMIT 0",
                                         OGR_L_GetName(opened->layer), query.where);
        OGRLayerH result = GDALDatasetExecuteSQL(s->dataset, trial, NULL, NULL);
        if (result)
            GDALDatasetReleaseResultSet(s->dataset, result);
        if (*s->failure)
            return blame_where(cx, s, query);
    }
    if (OGR_L_SetAttributeFilter(opened->layer, query.where) != OGRERR_NONE)
        return blame_where(cx, s, query);
    return STATUS_OK;
}

Status gdal_open(Context *cx, Session *s, GisQuery query, bool patiently, Opened *out)
{
    if (!CPLGetConfigOption("CPL_TMPDIR", getenv("TMPDIR"))) /* or it would be the working folder */
        session_set(s, "CPL_TMPDIR", P_tmpdir);
    if (patiently)
        session_set(s, "OSM_USE_CUSTOM_INDEXING", "NO");
    Datasets all = {0};
    const char *path;
    *out = (Opened){0};
    TRY(find_datasets(cx, s, query, patiently, &all));
    TRY(choose_layer(cx, s, query, all, &out->layer, &path));
    out->driver = driver_of(s);
    TRY(read_crs(cx, s, query, out));
    if (strcmp(out->driver, "ESRI Shapefile") == 0)
        TRY(check_shapefile(cx, s, query.path, path));
    if (strcmp(out->driver, "GeoJSONSeq") == 0)
        TRY(check_sequence(cx, query.path, path));
    if (strcmp(out->driver, "OSM") == 0) {
        /* Or the driver would buffer the other layers, and give up on a large file. */
        const char *interest =
            session_text(s, "SET interest_layers = %s", OGR_L_GetName(out->layer));
        GDALDatasetExecuteSQL(s->dataset, interest, NULL, NULL);
        if (!query.where && query.geometry == GEOMETRY_LINES && !query.all_ways)
            query.where = "highway IS NOT NULL";
    }
    return query.where ? set_filter(cx, s, query, out) : STATUS_OK;
}

Status gdal_next(Context *cx, Session *s, const char *name, OGRLayerH layer)
{
    OGR_F_Destroy(s->feature);
    s->feature = *s->failure ? NULL : OGR_L_GetNextFeature(layer);
    if (*s->failure)
        return FAIL(cx, STATUS_INVALID,
                    "cannot read all of %s, which may be damaged or cut short: %s", name,
                    s->failure);
    return context_poll(cx);
}
