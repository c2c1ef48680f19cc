/* The posterior of the linear predictor: the nearest Gaussian in the variational sense, whichever
 * approximation gave the fit, since the mode is too high where events are few. */
#include "latent/model.h"

#include "base/dense.h"

#include <string.h>

static const double MODE_TOLERANCE = 1e-6, VARIANCE_TOLERANCE = 1e-5;

/* Writes the shifts, and adds their squares to the field's variance. */
static Status total_variance(Context *cx, LatentModel *model, double *shifts, double *variance)
{
    SCOPED_ARENA(scratch);
    const size_t n = model->data.n, nterms = latent_nterms(model);
    double *root = NEW(&scratch, double, nterms *nterms), *effect = NEW(&scratch, double, n);
    TRY(arena_check(cx, &scratch));
    memcpy(root, model->covariance, nterms * nterms * sizeof *root);
    TRY(dense_cholesky(cx, root, (Index)nterms));
    vector_fill(shifts, nterms * n, 0);
    for (size_t i = 0; i < n; i++)
        variance[i] = model->variance[model->data.node[i]];
    for (size_t j = 0; j < nterms; j++) {
        for (size_t i = 0; i < n; i++)
            effect[i] = latent_effect(model, j, i);
        for (size_t k = 0; k <= j; k++)
            vector_add_scaled(shifts + k * n, root[k * nterms + j], effect, n);
    }
    for (size_t k = 0; k < nterms; k++)
        for (size_t i = 0; i < n; i++)
            variance[i] += shifts[k * n + i] * shifts[k * n + i];
    return STATUS_OK;
}

Status latent_posterior(Context *cx, LatentModel *model, double *mean, double *variance,
                        double *shifts)
{
    const size_t n = model->data.n;
    Damper damper = {1, INFINITY};
    vector_fill(model->spread, n, 0);
    for (int round = 0; round < MOST_ITERATIONS; round++) {
        TRY(total_variance(cx, model, shifts, variance));
        double change = 0, value;
        for (size_t i = 0; i < n; i++) {
            change = MAX(change, fabs(variance[i] - model->spread[i]));
            model->spread[i] += damper.share * (variance[i] - model->spread[i]);
        }
        damper_update(&damper, change);
        if (change < VARIANCE_TOLERANCE) {
            memcpy(mean, model->eta, n * sizeof *mean);
            memcpy(variance, model->spread, n * sizeof *variance);
            return STATUS_OK;
        }
        TRY(latent_find_mode(cx, model, MODE_TOLERANCE, &value));
        TRY(latent_linearize(cx, model));
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE, "the posterior does not settle; is sigma2 very large?");
}
