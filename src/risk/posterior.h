/* What a fit of risk/fit.h says of each part's mean count lambda, the gamma effect included. Given
 * mu, it is G mu / (r + mu), where G has the gamma distribution of shape r + count; and log mu is
 * normal.
 *
 * For intervals and exceedance, log lambda is taken to be the logarithm of a gamma variable,
 * shifted and scaled, that has the same first three cumulants. That is exact if either of the two
 * sources of doubt rules. */
#pragma once

#include "risk/fit.h"

typedef struct RiskPosterior {
    size_t n;
    const double *count, *exposure;
    const Index *group;
    const double *log_rate, *variance;
    RiskParameters parameters;
    /* NULL, or for each part the variance of a normal term that is added to log lambda, and which
     * leaves its mean as it is. */
    const double *further_variance;
} RiskPosterior;

/* The slopes and weights of latent/likelihood.h. The mean of lambda is the count less the slope. */
void risk_expand(const RiskPosterior *p, double *slope, double *weight);

void risk_quantile(const RiskPosterior *p, double probability, double *quantile);

/* The probability that each lambda exceeds its level. */
void risk_exceedance(const RiskPosterior *p, const double *level, double *probability);

/* A contest among parts, by the value scale * lambda - shift. */
typedef struct Contest {
    const PartGraph *graph; /* NULL if the fit has no field */
    const double *scale, *shift;
    const double *takes_part; /* 1 or 0 */
    Index nwinners;
    Index ndraws;
    uint64_t seed;
} Contest;

/* The share of joint draws from the posterior in which each part is among the winners. */
Status risk_contest(Context *cx, const RiskPosterior *p, const Contest *contest, double *share);
