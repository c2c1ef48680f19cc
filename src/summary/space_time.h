/* Pairs of events that are near in both space and time, for Knox's test and the space-time K
 * function.
 *
 * The pairs that are near in space are found once. Then the times are dealt to the events again and
 * again, several deals at once in the lanes of a register.
 *
 * Knox counts the unordered pairs. With `is_weighted` it is instead the sum of w / m over the
 * ordered pairs at distances above 0, where w is K's geometric weight, and m counts how many of the
 * two times as far from the first event's as the second's is lie in the period. */
#pragma once

#include "network/sweep.h"

typedef struct SpaceTimeSpec {
    const Metric *metric;
    Places events;
    const double *time;
    const double *r, *t; /* ascending: the upper ends of the bands, of which the first include 0 */
    size_t nr, nt;
    bool is_weighted;
    double start, end; /* of the period, if weighted */
} SpaceTimeSpec;

typedef struct NearPairs {
    SpaceTimeSpec spec;
    size_t
        *first; /* event i has the partners first[i * nr + k] .. first[i * nr + k + 1] in band k */
    Index *partner;
    double *weight; /* NULL unless weighted */
} NearPairs;

Status near_pairs_find(Context *cx, Arena *arena, const SpaceTimeSpec *spec, NearPairs *out);

/* Writes 1 + nsim tables: for the times as they are, and then for random orders of them. A table
 * has the sum in each band of time, for one band of distance after another. */
Status near_pairs_tables(Context *cx, const NearPairs *pairs, uint64_t seed, Index nsim,
                         double *tables);

/* The mean of that table over all orders of the times. */
Status near_pairs_expected(Context *cx, const NearPairs *pairs, double *table);
