/* Dijkstra's search from a place, cut off at a radius. One thread's workspace. */
#pragma once

#include "network/heap.h"
#include "network/network.h"

typedef struct PathSearch {
    const Network *network;
    double radius;
    double *distance; /* by vertex; INFINITY beyond the radius */
    Index *reached;   /* the vertices within it */
    Index nreached;
    Heap frontier;
} PathSearch;

Status path_search_open(Context *cx, Arena *arena, const Network *net, PathSearch *out);

void path_search_run(PathSearch *search, Place from, double radius);
