/* How the risk moves among periods. The fit of risk/fit.h says how many events a part has in all;
 * this says how they divide. Given its total n_i, part i has each event in period t with the
 * probability
 *
 *     p_t (1 + Z_it),
 *
 * where p_t is the share of all events that fall there, which is the period's effect, and Z has the
 * mean 0 over the periods. Z is the sum of a Whittle-Matern field and of the part's own effect,
 * which both follow one autoregression in time, and of bursts that do not last.
 *
 * The covariance of Z and that of the multinomial counts are then diagonal in the same few modes of
 * time. Each mode is a regression on a field, which costs one sparse factorization; so the work
 * grows with the number of periods, and not with its cube. The parameters maximize the restricted
 * Gaussian likelihood of the modes, which needs only their first two moments to be right, times
 * weak priors. */
#pragma once

#include "risk/fit.h"

typedef struct DriftSpec {
    const PartGraph *graph;     /* NULL for no field */
    size_t nparts, nperiods;    /* at least two periods */
    const double *count;        /* by part, for one period after another */
    double part_length, extent; /* as in RiskSpec */
} DriftSpec;

/* The variances are of Z over the periods that were observed. */
typedef struct DriftParameters {
    double correlation; /* from one period to the next */
    double own, burst, sigma2, range;
} DriftParameters;

/* What lasts of Z is estimated in each period, in the next one, and by how much a straight line
 * through it rises from the first period to the last. */
enum { DRIFT_NEXT, DRIFT_RISE, DRIFT_PERIODS };

/* The caller provides the arrays, which are by part, for one of those after another. */
typedef struct DriftFit {
    DriftParameters parameters;
    bool settled;
    double *mean;     /* for DRIFT_PERIODS + nperiods of them */
    double *variance; /* for the first DRIFT_PERIODS */
} DriftFit;

Status drift_fit(Context *cx, const DriftSpec *spec, DriftFit *out);
