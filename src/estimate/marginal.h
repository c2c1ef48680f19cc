/* Fits the covariance of a latent Gaussian model by its marginal likelihood. */
#pragma once

#include "estimate/search.h"
#include "latent/model.h"

/* Looks for ranges around `length`, and no shorter than `least_range`. */
Status marginal_fit(Context *cx, LatentModel *model, const SearchSpec *spec, double length,
                    double least_range, Fit *out);
