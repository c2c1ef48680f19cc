/* The least-cost metric (Rakshit, Nair and Baddeley, 2017), as the geodesic one of a network whose
 * segments are as long as they are costly.
 *
 * Its `pace` is the cost of a unit of true length, and its `length` stays the true one. Distance
 * grows along a segment with that slope, so the geometric weights (weights.h) still give a Poisson
 * process K(r) = r. Places are the same on both networks. */
#pragma once

#include "network/network.h"

/* Each pace is positive. The result borrows the vertices of `net`, and the arena must stay where it
 * is. */
Status cost_network(Context *cx, Arena *arena, const Network *net, const double *pace,
                    Network *out);
