/* Turns a drawing as people have it into one that network_build takes, and keeps account. */
#pragma once

#include "network/network.h"

typedef struct RepairSpec {
    bool weld;            /* vertices with the same coordinates are one vertex */
    double tolerance;     /* so are those this close; and a dead end joins a segment this close */
    bool split_crossings; /* segments that cross or touch get a common vertex */
    bool merge_overlaps;  /* what two segments share along their length is kept once */
} RepairSpec;

/* The stretch from begin to end of a segment of the drawing, and where it has gone. */
typedef struct Fate {
    Index source;
    double begin, end;
    Index segment; /* NONE if it had no length and touched nothing */
    double new_begin, new_end;
} Fate;

typedef struct Repair {
    Drawing drawing;
    Fate *fates; /* ordered by source, then along it */
    Index nfates;
    Index *vertex; /* the new number of each vertex, or NONE */
    Index *fate;   /* for each new segment, the one that made it */
    Index zero_length, duplicates, isolated, joined, crossings, overlaps;
} Repair;

/* The coordinates are finite. Survivors keep their order and their direction. */
Status repair_drawing(Context *cx, Arena *arena, Drawing drawing, RepairSpec spec, Repair *out);

/* The steps that cut segments. Each leaves one fate for each segment of the repair. */
Status repair_join_dead_ends(Context *cx, Arena *arena, Repair *repair, double tolerance,
                             double slack);
Status repair_split_crossings(Context *cx, Arena *arena, Repair *repair, double slack);
Status repair_cut_overlaps(Context *cx, Arena *arena, Repair *repair, double slack);
