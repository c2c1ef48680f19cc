/* Fits the covariance of a latent Gaussian model by its marginal likelihood. */
#pragma once

#include "estimate/search.h"
#include "latent/model.h"

/* If the search `starts_near` the top, the model is calibrated there. */
Status marginal_fit(Context *cx, LatentModel *model, const SearchSpec *spec, Ranges ranges,
                    bool starts_near, Fit *out);
