/* Geodesic K where events are dense, at a cost that does not grow with the number of pairs.
 *
 * From a centre at x along a segment (a, b) of length l, any place v is at the distance
 *     min(x + d(a, v), l - x + d(b, v)),
 * so two searches serve all centres on it. Those that lie beyond a are kept in a ledger by d(a, v),
 * and the others in one by d(b, v); as x grows, an event passes at most once from the first to the
 * second. The weight is 1 / m(t), where m counts the places at the distance t, and steps only at
 * vertices and where two ways meet. So a centre asks the ledgers once for each step and once for
 * each r. */
#pragma once

#include "summary/pairs.h"

typedef struct SegmentTally {
    const Metric *metric; /* geodesic */
    const Events *from, *to;
    const double *edges; /* r, with slack */
    size_t nr;
} SegmentTally;

/* Writes the sum of w / (rho(u) rho(v)) over the pairs of each bin, but for coincident ones, and
 * how many centres have a component that ends before the last edge. Unless the events are too
 * sparse for this to be the quicker way: then it does nothing, and says so. */
Status by_segment_tally(Context *cx, const SegmentTally *tally, double *bins, double *cut_short,
                        bool *is_done);
