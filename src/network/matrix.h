/* Distances from one place to many places at once, and so matrices of distances. */
#pragma once

#include "network/metric.h"
#include "network/search.h"

/* The distances from a centre to every vertex. One thread's workspace. */
typedef struct Row {
    const Metric *metric;
    Place centre;
    const double *distance;

    PathSearch search;
    /* Resistance: the rows of several centres are solved at once. */
    double *solved;
    double (*work)[LANES];
} Row;

Status row_open(Context *cx, Arena *arena, const Metric *metric, Row *out);

/* Moves to centres.at[k], for k = 0, 1, ... in turn. There are at most LANES of them. */
void row_move(Row *row, Places centres, Index k);

/* Places laid out by field, for the vector registers. */
typedef struct Targets {
    Index n;
    Index *segment, *from, *to;
    double *tp;
    double *scale; /* geodesic: the segment's length; resistance: what its bulge adds */
} Targets;

Status targets_build(Context *cx, Arena *arena, const Metric *metric, Places places, Targets *out);

/* Writes the distances to the targets from `first` on; or with `lowering`, only where that is less
 * than what stands in `out`. */
void targets_measure(const Targets *targets, const Row *row, Index first, bool lowering,
                     double *out);

/* Fills out[i * to.n + j] with d(from[i], to[j]); with `upper`, only where j >= i. */
Status matrix_fill(Context *cx, const Metric *metric, Places from, Places to, bool upper,
                   double *out);
