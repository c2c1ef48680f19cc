/* What the files of gis.so share. */
#pragma once

#include "io/gis.h"

#include <gdal.h>
#include <ogr_srs_api.h>

/* GDAL's state for the length of one call, on this thread only. */
typedef struct Session {
    Arena arena;
    char failure[512]; /* GDAL's first error, which it would otherwise print */
    double *cut_ways;  /* the ids of OSM ways that lack nodes */
    size_t ncut_ways;
    GDALDatasetH dataset;
    OGRFeatureH feature;
    OGRSpatialReferenceH crs[2];
} Session;

void session_open(Session *session);
void session_close(Session *session); /* releases all that it holds */

#define SCOPED_SESSION(name)                                    \
    __attribute__((cleanup(session_close))) Session name = {0}; \
    session_open(&(name))

/* Reads a CRS into session->crs[slot]. */
Status session_crs(Context *cx, Session *session, int slot, const char *text);

const char *crs_as_wkt(Arena *arena, OGRSpatialReferenceH crs);

Status gdal_read(Context *cx, Arena *arena, GisQuery query, Layer *out);
Status gdal_parse_wkt(Context *cx, Arena *arena, const char *const *texts, Index n, bool lines,
                      Shapes *out, Index *failed);
Status gdal_write(Context *cx, const char *driver, const Layer *layers, int nlayers, Buffer *out);
