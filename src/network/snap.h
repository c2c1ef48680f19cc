/* Putting events on a network, and moving them along it. */
#pragma once

#include "base/random.h"
#include "network/boxes.h"

/* The nearest place to each point; see boxes_nearest for ties. A point that is not finite gets
 * the segment NONE and the distance NaN. */
Status snap_points(Context *cx, Network *net, const Point *points, Index n, Foot *out);

/* How many dead ends lie within `distance` of another component. */
Status snap_count_near_misses(Context *cx, Network *net, double distance, Index *count);

/* Walks each place a uniform distance of up to `radius`, turning at random at junctions and back at
 * dead ends, which keeps a uniform pattern uniform. Unless `all`, only coincident places move. */
Status snap_jitter(Context *cx, const Network *net, Places places, double radius, bool all,
                   Rng *rng, Place *out);
