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
    double *measure; /* M of each vertex of a line, or NaN; NULL if the layer has none */
} Shapes;

typedef enum Geometry { GEOMETRY_POINTS, GEOMETRY_LINES, GEOMETRY_AREAS } Geometry;

typedef struct GisQuery {
    const char *path;  /* of a file, perhaps compressed, or of a zip archive or a folder of them */
    const char *layer; /* NULL for the only one that fits */
    const char *where; /* OGR SQL, or NULL */
    const char *encoding; /* of a Shapefile or of GeoJSON, or NULL */
    Geometry geometry;
    bool all_ways;    /* of an OSM file, which with no `where` otherwise gives its highways */
    bool ignores_crs; /* the caller knows it, so the file's need not make sense */
} GisQuery;

typedef struct Layer {
    const char *name;
    Shapes shapes;
    Table table;
    const char *crs;          /* NULL if unknown */
    Index cut_ways;           /* OSM ways that were read without some of their nodes */
    const Index *row_of_line; /* ascending, if a row has several lines; otherwise NULL */
    bool is_bare;             /* a table with no shapes */
    bool is_osm, guessed_1252;
} Layer;

typedef struct Crs {
    const char *wkt, *name, *unit;
    bool is_local;    /* tied to no place on Earth */
    bool is_angular;  /* longitude and latitude */
    bool is_mercator; /* in metres, but true to scale on one parallel only */
    bool is_geocentric;
    double metres, vertical_metres; /* in its unit, and in that of its heights or else 0 */
} Crs;

/* The stretch of a segment from one fraction of it to another. */
typedef struct Span {
    Index segment;
    double begin, end;
} Span;

typedef struct Area {
    const char *wkt, *crs; /* the second may be NULL */
} Area;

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
    /* The union of a layer's polygons. */
    Status (*read_area)(Context *cx, Arena *arena, GisQuery query, Area *out);
    /* The stretches of a drawing in `crs` that lie in an area or on its border, in order. */
    Status (*cut)(Context *cx, Arena *arena, Area area, const char *crs, Drawing drawing,
                  Span **out, Index *n);
    /* A sheet of a workbook, as CSV; `sheet` may be NULL if only one holds anything. */
    Status (*workbook)(Context *cx, const char *path, const char *sheet, Buffer *out);
    /* The nodes and the edges of a GraphML file, as CSV, and its crs or NULL. */
    Status (*graphml)(Context *cx, const char *path, Buffer *nodes, Buffer *edges,
                      const char **crs);
} Gis;
