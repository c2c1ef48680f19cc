/* Ranges and bandwidths that suit a pattern. They look at a bounded sample of its events, so
 * they stay cheap at any size. */
#pragma once

#include "network/sweep.h"

/* The median distance from an event to its k-th nearest neighbour, but no more than half way to
 * the far end of its component, and no more than keeps a geodesic K to about a second. */
Status scale_range(Context *cx, const Metric *metric, Places events, Index k, double *range);

/* Silverman's rule, 0.9 min(sd, IQR / 1.34) m^(-1/5), over the m ordered pairs at distances in
 * (0, rmax]; or, with `all_pairs`, over all finite entries of the distance matrix. NaN if they
 * have no spread. `to` is NULL for the pairs within `from`. */
Status scale_bandwidth(Context *cx, const Metric *metric, Places from, const Places *to,
                       double rmax, bool all_pairs, double *bandwidth);
