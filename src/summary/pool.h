/* Curves that are pooled over independent units, such as patterns or animals. Each unit gives a
 * numerator and a denominator at each distance, and the pooled curve is the ratio of their sums. */
#pragma once

#include "base/context.h"

typedef struct Ratios {
    const double *top, *bottom; /* a row of nr for each unit */
    Index nunits;
    size_t nr;
} Ratios;

typedef struct Pooled {
    double value;
    double variance; /* by the jackknife; NaN with fewer than two units */
    double nunits;   /* the number of equal units that would weigh as evenly */
} Pooled;

/* At distance k, over the units whose label is `group`; over all if `labels` is NULL. */
Pooled pool_at(const Ratios *ratios, size_t k, const double *labels, double group);
