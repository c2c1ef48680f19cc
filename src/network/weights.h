/* The geometric weight w(u, t) = 1 / (sum of 1 / |slope| over the places at distance t from u),
 * which is the reciprocal of the rate at which the ball around u gains length. At a vertex or a
 * turning point it is the limit from below. */
#pragma once

#include "network/ramps.h"

enum { SHELLS = 512 };

/* One thread's workspace. The distances are grouped by the thin shell of the ball that they fall
 * in, so that a ramp meets only those near its own span. */
typedef struct Weigher {
    Index first[SHELLS + 2];
    Index crossing[SHELLS + 2];        /* how many ramps cross each shell */
    double length[SHELLS + 1 + LANES]; /* of the ball up to each shell */
    double completed[SHELLS + 2];
    Index *shell, *order;
    double *level, *distance, *rate;
} Weigher;

/* For up to `most` distances at a time. */
Status weigher_open(Context *cx, Arena *arena, Index most, Weigher *out);

/* Writes w at n distances within the ball. Each costs a term for every ramp that crosses it, and in
 * a city's resistance metric that can be thousands. So with `by_shells`, where hundreds of ramps
 * cross a shell, w is replaced by the shell's thickness over its exact length. That is the harmonic
 * mean of w over the shell, which keeps K unbiased, and among so many ramps w varies little. */
void weigh(Weigher *weigher, const Ramps *ramps, const double *t, Index n, bool by_shells,
           double *weight);
