/* A linear network: straight segments, in the plane or in space, that meet at vertices. */
#pragma once

#include "network/graph.h"

#include <math.h>

typedef struct Point {
    double x, y, z; /* z is 0 in the plane */
} Point;

/* The point a fraction tp of the way along a segment. */
typedef struct Place {
    Index segment;
    double tp;
} Place;

typedef struct Places {
    const Place *at;
    Index n;
} Places;

/* The part of `places` from `first` up to `end`, or to its own end. */
static inline Places places_slice(Places places, size_t first, size_t end)
{
    return (Places){places.at + first, (Index)(MIN(end, (size_t)places.n) - first)};
}

static inline bool place_equals(Place a, Place b)
{
    return a.segment == b.segment && a.tp == b.tp;
}

/* Vertices and segments as given, before any checks. The lengths are not read. */
typedef struct Drawing {
    Point *vertices;
    Link *segments;
    Index nvertices, nsegments;
} Drawing;

typedef struct Network {
    Index nvertices, nsegments;
    const Point *vertices;
    const Link *segments;
    Graph graph;
    double length;
    double rounding;      /* lengths that differ by less are equal, for all the coordinates tell */
    uint64_t fingerprint; /* equal for equal vertices and segments */
    const double *pace;   /* NULL, but for a network of costs; see cost.h */
    bool is_forest;
    bool is_cactus; /* every biconnected block is one segment or one cycle */

    /* Made on first use, in the network's own arena, and never from a parallel loop. */
    Arena *arena;
    struct Skeleton *skeleton;
    struct Resistance *resistance;
    struct BoxTree *boxes;
    double *geodesic_table;
} Network;

/* Copies the drawing, in which every segment has a length and every vertex a segment.
 * The arena must stay where it is for as long as the network lives. */
Status network_build(Context *cx, Arena *arena, Drawing drawing, Network *out);

/* A vertex as a place, on the first of its segments. */
Place network_vertex_place(const Network *net, Index vertex);

/* n places at equal steps along the segments, laid end to end. */
void network_spread(const Network *net, Index n, Place *out);

/* The vertices of degree 1. */
Status network_dead_ends(Context *cx, Arena *arena, const Network *net, Places *out);

static inline Point point_minus(Point a, Point b)
{
    return (Point){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline double point_dot(Point a, Point b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double point_distance(Point a, Point b)
{
    return sqrt(point_dot(point_minus(a, b), point_minus(a, b)));
}

/* The order by x, then y, then z, which does not depend on how anything is numbered. */
static inline bool point_precedes(Point a, Point b)
{
    if (a.x != b.x)
        return a.x < b.x;
    return a.y != b.y ? a.y < b.y : a.z < b.z;
}

/* Exact at both ends. */
static inline Point point_between(Point a, Point b, double tp)
{
    if (tp == 1)
        return b;
    return (Point){a.x + tp * (b.x - a.x), a.y + tp * (b.y - a.y), a.z + tp * (b.z - a.z)};
}

static inline Point network_locate(const Network *net, Place place)
{
    Link segment = net->segments[place.segment];
    return point_between(net->vertices[segment.from], net->vertices[segment.to], place.tp);
}

/* Distances of about this size that differ by no more than the result are equal. */
static inline double network_slack(const Network *net, double distance)
{
    return net->rounding + 1e-12 * distance;
}

/* The vertex at a place, or NONE. */
static inline Index network_vertex_at(const Network *net, Place place)
{
    Link segment = net->segments[place.segment];
    if (MIN(place.tp, 1 - place.tp) * segment.length > network_slack(net, segment.length))
        return NONE;
    return place.tp < 0.5 ? segment.from : segment.to;
}

static inline Index network_component(const Network *net, Index segment)
{
    return net->graph.component[net->segments[segment].from];
}

/* The largest difference that rounding can make to a distance between these points. */
double points_rounding(const Point *points, Index n);
