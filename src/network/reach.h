/* For each segment, the segments within reach of it in the resistance metric, found once for very
 * many balls. Four distances between their ends give that between any two places on them.
 *
 * Memory is bounded: in a dense town a list holds only the nearest, and says how far it goes. */
#pragma once

#include "network/resistance.h"

typedef struct Nearby {
    Index segment;
    double from[2], to[2]; /* to each of its ends, from the two ends of the list's own segment */
} Nearby;

typedef struct Reach {
    const Nearby *at; /* by ascending nearby_least */
    Index n;
    double cover; /* no segment that comes within this distance is missing */
} Reach;

/* After resistance_prepare. Gives a list for each segment, of at most so many others. */
Status reach_build(Context *cx, Arena *arena, const Network *net, double radius, Index most,
                   const Reach **out);

/* The least distance between the two segments. */
static inline double nearby_least(const Nearby *other)
{
    return MIN(MIN(other->from[0], other->from[1]), MIN(other->to[0], other->to[1]));
}

/* What a place's distances have beyond the mean of those from the ends of its segment. */
static inline double reach_lift(const Resistance *resistance, Place place)
{
    return resistance->bulge[place.segment] * place.tp * (1 - place.tp);
}

/* From a place to one end of another segment. */
static inline double nearby_distance(const double from_ends[2], double tp, double lift)
{
    return (1 - tp) * from_ends[0] + tp * from_ends[1] + lift;
}
