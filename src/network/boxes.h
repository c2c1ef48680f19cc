/* A spatial index of segments: a binary tree of bounding boxes over their Morton order. */
#pragma once

#include "network/network.h"

typedef struct Bounds {
    Point low, high;
} Bounds;

static inline Bounds bounds_enclose(Bounds b, Point low, Point high)
{
    return (Bounds){{MIN(b.low.x, low.x), MIN(b.low.y, low.y), MIN(b.low.z, low.z)},
                    {MAX(b.high.x, high.x), MAX(b.high.y, high.y), MAX(b.high.z, high.z)}};
}

typedef struct BoxNode {
    Bounds bounds;
    Index first, end; /* in the tree's order */
    Index child;      /* the first of two, or 0 in a leaf */
} BoxNode;

typedef struct BoxTree {
    const Point *vertices;
    const Link *segments;
    BoxNode *nodes; /* the root first */
    Index *order;   /* of the segments */
} BoxTree;

/* The tree borrows the vertices and segments, of which there is at least one. */
Status boxes_build(Context *cx, Arena *arena, const Point *vertices, const Link *segments,
                   Index nsegments, BoxTree *out);

/* A number that is usually close for points that are close. */
double boxes_morton(const Bounds *bounds, Point point);

typedef struct Foot {
    Place place; /* its segment is NONE if nothing was found */
    double distance;
} Foot;

/* The nearest place on one segment. */
Foot boxes_project(const BoxTree *tree, Index segment, Point point);

/* The nearest place within `limit`, leaving out the segments at vertex `except` (or NONE). Of
 * places that are equally near, to within `slack`, it takes the one of least x, then y, then z, so
 * the choice does not depend on the order of a file. At a vertex it takes the first segment. */
Foot boxes_nearest(const BoxTree *tree, Point point, double limit, double slack, Index except);

/* Calls `visit` for the segments whose boxes may come within `margin` of that of `segment`. */
Status boxes_around(const BoxTree *tree, Index segment, double margin,
                    Status (*visit)(void *data, Index segment, Index other), void *data);
