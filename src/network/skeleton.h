/* A network without its bends: each chain is one segment. Distances are as they were, and a ball
 * has only as many pieces as it has streets, however finely they were drawn.
 *
 * Unlike a drawn network it has no coordinates, two segments may join the same vertices, and a
 * segment need not be the shortest way between its ends. */
#pragma once

#include "network/network.h"

/* Where a drawn segment lies in the skeleton. */
typedef struct Course {
    Index segment;
    double from, to; /* the tp of its two ends */
} Course;

typedef struct Skeleton {
    Network network;
    Course *courses; /* by drawn segment */
} Skeleton;

/* Makes net->skeleton. */
Status skeleton_prepare(Context *cx, Network *net);

/* The same places, in the same order. A vertex stays exactly a vertex. */
Status skeleton_places(Context *cx, Arena *arena, const Skeleton *skeleton, Places drawn,
                       Places *out);
