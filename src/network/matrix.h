/* Distances from a ball's centre to many places at once, and so matrices of distances. */
#pragma once

#include "network/metric.h"

/* Places laid out by field, for the vector registers. */
typedef struct Targets {
    Index n;
    Index *segment, *from, *to;
    double *tp;
    double *scale; /* geodesic: the segment's length; resistance: what its bulge adds */
} Targets;

Status targets_build(Context *cx, Arena *arena, const Metric *metric, Places places, Targets *out);

/* Writes ball_distance for the targets from `first` on; or with `lowering`, only where that is less
 * than what stands in `out`. */
void targets_measure(const Targets *targets, const Ball *ball, Index first, bool lowering,
                     double *out);

/* Fills out[i * to.n + j] with d(from[i], to[j]); with `upper`, only where j >= i. */
Status matrix_fill(Context *cx, const Metric *metric, Places from, Places to, bool upper,
                   double *out);
