/* Where the share of cases among the events differs from that over the whole network.
 *
 * The kernel K gives a site the share p of an effective number of events n = (sum K)^2 / sum K^2.
 * Its score is the signed root of the binomial deviance of p from the overall share, which unlike
 * a z-score is not blown up by one rare case in an empty street. The greatest score anywhere, with
 * the labels shuffled, is what a site has to beat (Westfall and Young, 1993). */
#pragma once

#include "estimate/heat.h"

typedef struct SharesSpec {
    HeatSpec heat;
    const double *is_case; /* by event; both 0 and 1 occur */
    double least_density;  /* of all events, below which a site's score is 0 */
    Index nsim;
    uint64_t seed;
} SharesSpec;

/* Writes a score for each site, and the greatest size of any for each shuffle. */
Status shares_test(Context *cx, const SharesSpec *spec, double *score, double *greatest);
