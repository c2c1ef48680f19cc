/* A set of places, sorted by segment and then along it. */
#pragma once

#include "network/network.h"

typedef struct Roster {
    Index *first; /* segment s holds the entries first[s] .. first[s + 1] */
    Index *index; /* of each entry among the places */
    double *tp;
} Roster;

Status roster_build(Context *cx, Arena *arena, Index nsegments, Places places, Roster *out);

/* The first entry on the place's segment that does not lie before it. */
Index roster_find(const Roster *roster, Place place);

static inline Index roster_count(const Roster *roster, Index segment)
{
    return roster->first[segment + 1] - roster->first[segment];
}
