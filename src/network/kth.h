/* The k-th nearest of many sources, for each of many targets. */
#pragma once

#include "network/nearest.h"

/* Writes its distance and its number; INFINITY and NONE where a target's component has too few. Of
 * sources at one distance, any may be named. The query's radius is not read. */
Status kth_nearest(Context *cx, const Metric *metric, NearestQuery query, Index k, double *distance,
                   Index *source);
