/* Fits the covariance of a latent Gaussian model by its marginal likelihood. */
#pragma once

#include "estimate/search.h"
#include "latent/model.h"

typedef enum MarginalAim {
    AIM_TOP,    /* from anywhere, by the simplex */
    AIM_ROUGH,  /* from anywhere to within a standard error, by the variational bound's gradient */
    AIM_REFINE, /* from near the top, where the model is calibrated, by quadratic models */
} MarginalAim;

typedef struct MarginalSearch {
    SearchSpec spec;
    Ranges ranges;
    MarginalAim aim;
} MarginalSearch;

/* The log likelihood of each of n independent models, on all cores. If they are several, each one's
 * first coefficient is integrated out, as in REML: maximizing over many would put sigma2 too low.
 */
Status marginal_likelihoods(Context *cx, LatentModel *const *models, size_t n, const Covariance *c,
                            double *logliks);

/* The covariance that n models share, by the sum of those. Leaves them solved at the fit, or very
 * near it if that is rough. */
Status marginal_fit(Context *cx, LatentModel *const *models, size_t n, const MarginalSearch *search,
                    Fit *out);

/* A covariance of its own for each of n models. Where one cannot be fitted, its objective is
 * INFINITY. */
Status marginal_fit_many(Context *cx, LatentModel *const *models, size_t n,
                         const MarginalSearch *search, Fit *out);
