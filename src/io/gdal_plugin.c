/* The plug-in gis.so: sessions and coordinate systems. */
#include "io/gdal_plugin.h"

#include <assert.h>
#include <cpl_conv.h>
#include <cpl_http.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>

static void collect_message(CPLErr kind, CPLErrorNum number, const char *message)
{
    static const char CUT_WAY[] = "OSM: For way ";
    Session *s = CPLGetErrorHandlerUserData();
    if (kind >= CE_Failure && !*s->failure)
        snprintf(s->failure, sizeof s->failure, "%s", message);
    /* Only its debugging output tells that the OSM driver has passed over missing nodes. */
    if (kind == CE_Debug && strncmp(message, CUT_WAY, strlen(CUT_WAY)) == 0) {
        s->cut_ways = arena_reserve(&s->arena, s->cut_ways, s->ncut_ways + 1, sizeof *s->cut_ways);
        if (!s->arena.failed)
            s->cut_ways[s->ncut_ways++] = (double)strtoll(message + strlen(CUT_WAY), NULL, 10);
    }
}

/* A local file can still name a URL, as the "crs" of a GeoJSON file may. */
static CPLHTTPResult *refuse_fetch(const char *url, CSLConstList options, GDALProgressFunc progress,
                                   void *progress_data, CPLHTTPFetchWriteFunc write,
                                   void *write_data, void *session)
{
    CPLError(CE_Failure, CPLE_AppDefined, "it refers to %s, and lincox reads local files only",
             url);
    CPLHTTPResult *result = CPLCalloc(1, sizeof *result);
    result->nStatus = 1;
    return result;
}

static void start_gdal(void)
{
    GDALAllRegister();
    OSRSetPROJEnableNetwork(false);
}

void session_open(Session *session)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    CPLPushErrorHandlerEx(collect_message, session);
    pthread_once(&once, start_gdal);
    *session->failure = '\0';
    CPLHTTPPushFetchCallback(refuse_fetch, session);
    session_set(session, "CPL_DEBUG", "OSM");
    /* Its functions would let a view in a GeoPackage open any file. */
    session_set(session, "SPATIALITE_LOAD", "NO");
}

void session_set(Session *session, const char *option, const char *value)
{
    assert(session->nsettings < MOST_SETTINGS);
    session->settings[session->nsettings++] = option;
    CPLSetThreadLocalConfigOption(option, value);
}

const char *session_text(Session *session, const char *format, ...)
{
    char text[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const char *kept = arena_string(&session->arena, text, strlen(text));
    return kept ? kept : "";
}

void session_close(Session *session)
{
    OGR_F_Destroy(session->feature);
    if (session->dataset)
        GDALClose(session->dataset);
    OSRDestroySpatialReference(session->crs[0]);
    OSRDestroySpatialReference(session->crs[1]);
    OGR_G_DestroyGeometry(session->geometry);
    CPLDestroyXMLNode(session->xml);
    if (session->memory_file)
        VSIUnlink(session->memory_file);
    for (int k = 0; k < session->nsettings; k++)
        CPLSetThreadLocalConfigOption(session->settings[k], NULL);
    CPLHTTPPopFetchCallback();
    CPLPopErrorHandler();
    arena_release(&session->arena);
}

Status session_crs(Context *cx, Session *session, int slot, const char *text)
{
    OSRDestroySpatialReference(session->crs[slot]);
    session->crs[slot] = OSRNewSpatialReference(NULL);
    if (strstr(text, "/vsi") || OSRSetFromUserInput(session->crs[slot], text) != OGRERR_NONE)
        return FAIL(
            cx, STATUS_INVALID,
            "unknown crs \"%.80s\"; give a code such as \"EPSG:4326\", a PROJ string or WKT", text);
    OSRSetAxisMappingStrategy(session->crs[slot], OAMS_TRADITIONAL_GIS_ORDER);
    return STATUS_OK;
}

const char *crs_as_wkt(Arena *arena, OGRSpatialReferenceH crs)
{
    char *wkt = NULL;
    OSRExportToWktEx(crs, &wkt, (const char *[]){"FORMAT=WKT2", NULL});
    const char *kept = keep(arena, wkt);
    CPLFree(wkt);
    return kept;
}

static Status describe(Context *cx, Arena *arena, const char *text, Crs *out)
{
    SCOPED_SESSION(session);
    TRY(session_crs(cx, &session, 0, text));
    OGRSpatialReferenceH crs = session.crs[0];
    char *unit = NULL;
    const double metres = OSRGetLinearUnits(crs, &unit);
    *out = (Crs){.unit = keep(arena, unit),
                 .name = keep(arena, OSRGetName(crs)),
                 .wkt = crs_as_wkt(arena, crs),
                 .is_angular = OSRIsGeographic(crs),
                 .is_geocentric = OSRIsGeocentric(crs),
                 .metres = metres};
    if (OSRIsCompound(crs))
        out->vertical_metres = OSRGetTargetLinearUnits(crs, "VERT_CS", NULL);
    TRY(arena_check(cx, arena));
    /* A GeoPackage with no CRS names one of two that are "undefined". */
    out->is_local = OSRIsLocal(crs) || (out->name && strncasecmp(out->name, "undefined", 9) == 0);
    const char *projection = OSRIsProjected(crs) ? OSRGetAttrValue(crs, "PROJECTION", 0) : NULL;
    out->is_mercator = projection && (strncmp(projection, "Mercator", 8) == 0 ||
                                      strstr(projection, "Pseudo_Mercator"));
    return STATUS_OK;
}

static Status transform(Context *cx, const char *from, const char *to, Point *points, Index n)
{
    SCOPED_SESSION(session);
    TRY(session_crs(cx, &session, 0, from));
    TRY(session_crs(cx, &session, 1, to));
    if (OSRIsSame(session.crs[0], session.crs[1]))
        return STATUS_OK;
    double *x = NEW(&session.arena, double, n), *y = NEW(&session.arena, double, n);
    int *done = NEW_ZEROED(&session.arena, int, n);
    TRY(arena_check(cx, &session.arena));
    OGRCoordinateTransformationH way =
        OCTNewCoordinateTransformation(session.crs[0], session.crs[1]);
    if (!way)
        return FAIL(cx, STATUS_INVALID, "cannot convert between the coordinate systems: %s",
                    session.failure);
    for (Index i = 0; i < n; i++) {
        bool known = isfinite(points[i].x + points[i].y);
        x[i] = known ? points[i].x : HUGE_VAL;
        y[i] = known ? points[i].y : HUGE_VAL;
    }
    OCTTransformEx(way, n, x, y, NULL, done);
    OCTDestroyCoordinateTransformation(way);
    for (Index i = 0; i < n; i++) {
        bool good = done[i] && isfinite(x[i] + y[i]);
        points[i] = (Point){good ? x[i] : NAN, good ? y[i] : NAN, points[i].z};
    }
    return context_poll(cx);
}

static const char *version(void)
{
    return GDALVersionInfo("RELEASE_NAME");
}

EXPORTED const Gis lincox_plugin = {gdal_read,     gdal_parse_wkt, describe,       transform,
                                    gdal_write,    version,        gdal_read_area, gdal_cut,
                                    gdal_workbook, gdal_graphml};
