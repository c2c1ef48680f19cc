/* The geodesic weight 1 / m(t) around a centre that moves along one segment, as a step function of
 * the distance t. One thread's workspace.
 *
 * m starts at 2. Each vertex adds its degree, and each segment takes 2 away at the place on it that
 * is farthest from the centre, (d(one end) + d(other end) + length) / 2. */
#pragma once

#include "base/sort.h"
#include "network/metric.h"
#include "network/search.h"

/* A change in m, at half the sum of a length and the distances to two vertices, which may be the
 * same. For each, the distances are known from both ends of the centre's segment. */
typedef struct Riser {
    double one[2], other[2], length;
    Index change;
} Riser;

typedef struct Stairs {
    const Metric *metric;

    /* After stairs_survey. */
    PathSearch ends[2];
    Index *segments; /* the others that some centre may reach */
    Index nsegments;

    /* After stairs_move. A pair at a distance over level[j - 1], and up to level[j], has weight[j];
     * there is one more weight than levels. The levels have their slack, so a weight is the limit
     * from below. */
    double *level, *weight;
    Index n;
    double
        reach; /* how far the centre's component extends; beyond the radius, any greater number */

    double length, radius;
    Riser *risers;
    Keyed *sorted; /* the risers' levels */
    Index nrisers;
    bool is_sorted;
    Index *change; /* by vertex */
} Stairs;

/* The most steps that there can be. */
static inline size_t stairs_most(const Network *net)
{
    return (size_t)net->nvertices + net->nsegments + 2;
}

Status stairs_open(Context *cx, Arena *arena, const Metric *metric, Stairs *out);

/* Prepares for centres from `first` to `last` along a segment, in units of length. */
void stairs_survey(Stairs *stairs, Index segment, double first, double last, double radius);

/* Quickest when x is near the last one. */
void stairs_move(Stairs *stairs, double x);
