/* A place on a vertex belongs to each segment that meets there, whichever one it is recorded on.
 * Those are its arms, and any other place has one. Arms are ranked by the coordinates of their far
 * ends, so that no choice among them depends on how the segments are numbered. */
#pragma once

#include "network/network.h"

/* A place counts as on a vertex if it is within `reach` of it. */
Index arms_count(const Network *net, Place place, double reach);

typedef struct Arm {
    Place place;
    Point far_end;
} Arm;

/* Writes the same place as one of each arm, by rank. */
void arms_list(const Network *net, Place place, double reach, Arm *out);

/* The first of those, with no reach. */
Place arms_first(const Network *net, Place place);
