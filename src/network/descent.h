/* The resistance distances from a few places to the vertices near them, without solving for the
 * rest.
 *
 * A current that enters at u flows up one path of the elimination tree. Its potential p then comes
 * down the tree, and d(u, v) = S(u, u) + S(v, v) - 2 p(v). A subtree off that path has no source,
 * so p is nowhere greater in it than on its front, the later columns that its root is joined to.
 * Hence
 *
 *     d(u, v) >= S(u, u) + (the least S(v, v) in it) - 2 (the greatest p on its front),
 *
 * and the descent skips each subtree for which that is beyond the radius. Nothing is assumed of the
 * shape of a ball, which need not be connected. Hanging trees are leaves, and cost nothing unless
 * they are near. */
#pragma once

#include "network/resistance.h"

/* One thread's workspace. Each place has a lane. */
typedef struct Descent {
    const Network *network;
    Place from[LANES];
    Index nlanes;
    double radius;
    /* First the vertices that are within the radius of some place, and then their other neighbours.
     */
    Index *known;
    Index nnear, nknown;

    double variance[LANES];     /* S(u, u) */
    double (*potential)[LANES]; /* by column */
    bool *on_path;              /* by column */
    bool *is_known;             /* by vertex */
    Index *path;
} Descent;

/* After resistance_prepare. */
Status descent_open(Context *cx, Arena *arena, const Network *net, Descent *out);

/* Descends from as many of the first places as it has lanes for, and as share a component. The
 * closer they are in resistance->tour, the more of the work they share. */
void descent_run(Descent *descent, Places from, double radius);

/* For a vertex that is known. */
static inline double descent_distance(const Descent *descent, Index lane, Index vertex)
{
    const Resistance *r = descent->network->resistance;
    const double d = descent->variance[lane] + r->variance[vertex] -
                     2 * descent->potential[r->circuit.position[vertex]][lane];
    return MAX(d, 0);
}
