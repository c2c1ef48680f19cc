/* What the files of gis.so share. */
#pragma once

#include "io/gis.h"

#include <cpl_minixml.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_srs_api.h>
#include <string.h>

enum { MOST_SETTINGS = 16 };

/* GDAL's state for the length of one call, on this thread only. */
typedef struct Session {
    Arena arena;
    char failure[512]; /* GDAL's first error, which it would otherwise print */
    double *cut_ways;  /* the ids of OSM ways that lack nodes */
    size_t ncut_ways;
    const char *settings[MOST_SETTINGS]; /* the options of GDAL that it has set */
    int nsettings;
    const char *memory_file; /* to be removed */
    GDALDatasetH dataset;
    OGRGeometryH geometry;
    CPLXMLNode *xml;
    OGRFeatureH feature;
    OGRSpatialReferenceH crs[2];
} Session;

void session_open(Session *session);
void session_close(Session *session); /* releases all that it holds */

#define SCOPED_SESSION(name)                                    \
    __attribute__((cleanup(session_close))) Session name = {0}; \
    session_open(&(name))

/* A copy of text that GDAL owns; NULL for NULL. */
static inline const char *keep(Arena *arena, const char *text)
{
    return text ? arena_string(arena, text, strlen(text)) : NULL;
}

/* Whatever the case. The list ends with NULL. */
static inline bool is_among(const char *name, const char *const *list)
{
    return CSLFindString((CSLConstList)list, name) >= 0;
}

/* Sets one of GDAL's options until the session ends. */
void session_set(Session *session, const char *option, const char *value);

/* Text in the session's arena; "" if memory has run out, which then shows there. */
const char *session_text(Session *session, const char *format, ...) PRINTF_LIKE(2);

/* Reads a CRS into session->crs[slot]. */
Status session_crs(Context *cx, Session *session, int slot, const char *text);

const char *crs_as_wkt(Arena *arena, OGRSpatialReferenceH crs);

/* A path that GDAL cannot take for one of its virtual or remote ones. */
Status gdal_local_path(Context *cx, Session *s, const char *path, const char **out);

/* Refuses a zip archive that holds more than the limit. */
Status gdal_check_archive(Context *cx, Session *s, const char *name, const char *path);

/* Whether a CRS from a file can be used without opening any other. */
bool gdal_is_inert_crs(const char *text);

typedef struct Opened {
    OGRLayerH layer;
    const char *driver, *crs; /* the second is NULL if unknown */
} Opened;

/* Finds the layer, and sets its filter. `patiently` takes OSM ids in any order, at some cost. */
Status gdal_open(Context *cx, Session *s, GisQuery query, bool patiently, Opened *out);

/* Moves session->feature on, to NULL after the last; or says why the layer ends too soon. */
Status gdal_next(Context *cx, Session *s, const char *name, OGRLayerH layer);

/* The attributes of a layer: the columns, a row for each feature, and then the finishing. */
Status gdal_start_table(Context *cx, Arena *arena, const Opened *opened, Geometry geometry,
                        Table *out);
Status gdal_add_row(Context *cx, Arena *arena, OGRFeatureH feature, Table *table);
Status gdal_finish_table(Context *cx, Arena *arena, const char *name, const Opened *opened,
                         Layer *out);

Status gdal_read_area(Context *cx, Arena *arena, GisQuery query, Area *out);
Status gdal_cut(Context *cx, Arena *arena, Area area, const char *crs, Drawing drawing, Span **out,
                Index *n);
Status gdal_workbook(Context *cx, const char *path, const char *sheet, Buffer *out);
Status gdal_graphml(Context *cx, const char *path, Buffer *nodes, Buffer *edges, const char **crs);
Status gdal_read(Context *cx, Arena *arena, GisQuery query, Layer *out);
Status gdal_parse_wkt(Context *cx, Arena *arena, const char *const *texts, Index n, bool lines,
                      Shapes *out, Index *failed);
Status gdal_write(Context *cx, const char *driver, const Layer *layers, int nlayers, Buffer *out);
