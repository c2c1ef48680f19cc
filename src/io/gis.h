/* GIS formats and coordinate systems, as the plug-in gis.so provides them through GDAL. A CRS is
 * any text that GDAL understands, and x is always east. Nothing is ever fetched from a network. */
#pragma once

#include "io/file.h"
#include "io/table.h"
#include "network/network.h"

/* The lines of some features, or their points. */
typedef struct Shapes {
    Drawing drawing; /* for points, vertices alone; a feature with none gives one of NaN */
    Index *feature;  /* of each segment, or of each point */
    Index skipped;   /* features with no line, when lines are wanted */
    bool has_z;
} Shapes;

typedef struct GisQuery {
    const char *path;
    const char *layer; /* NULL for the only one that fits */
    const char *where; /* OGR SQL, or NULL */
    bool lines;        /* or else points */
    bool all_ways;     /* of an OSM file, which with no `where` otherwise gives its highways */
} GisQuery;

typedef struct Layer {
    const char *name;
    Shapes shapes;
    Table table;
    const char *crs;          /* NULL if unknown */
    Index cut_ways;           /* OSM ways that were read without some of their nodes */
    const Index *row_of_line; /* ascending, if a row has several lines; otherwise NULL */
} Layer;

typedef struct Crs {
    const char *wkt, *name, *unit;
    bool is_local;    /* tied to no place on Earth */
    bool is_angular;  /* longitude and latitude */
    bool is_mercator; /* in metres, but true to scale on one parallel only */
} Crs;

typedef struct Gis {
    Status (*read)(Context *cx, Arena *arena, GisQuery query, Layer *out);
    /* `failed` gets the position of a text that is no WKT. */
    Status (*parse_wkt)(Context *cx, Arena *arena, const char *const *texts, Index n, bool lines,
                        Shapes *out, Index *failed);
    Status (*describe)(Context *cx, Arena *arena, const char *crs, Crs *out);
    /* Points that cannot be transformed become NaN; z is left alone. */
    Status (*transform)(Context *cx, const char *from, const char *to, Point *points, Index n);
    /* Writes a feature for each row: the segment of that number, or else the vertex. */
    Status (*write)(Context *cx, const char *driver, const Layer *layers, int nlayers, Buffer *out);
    const char *(*version)(void);
} Gis;
