/* The variational bound, as latent/model.h states it. Its m, its variances and beta are improved in
 * turn. The bound is stationary in all three, so they need few digits. */
#include "latent/model.h"

static const double TOLERANCE = 1e-3; /* in m and in the variances */
static const double SMALL_GAIN = 1e-5;

/* The bound, for the Gaussian that the
 * present weights give. Its variances are not quite those that were averaged over. */
static Status bound(Context *cx, LatentModel *model, double *value)
{
    SCOPED_ARENA(scratch);
    const Observations *data = &model->data;
    double *slope = NEW(&scratch, double, data->n), *weight = NEW(&scratch, double, data->n);
    TRY(arena_check(cx, &scratch));
    for (size_t i = 0; i < data->n; i++)
        model->work[i] = model->variance[data->node[i]];
    *value = data->likelihood->expand(data, (Predictor){model->eta, model->work}, slope, weight) -
             vector_dot(model->mode.y, model->mode.qy, model->field.n) / 2 -
             model->field.log_determinant / 2 + vector_dot(model->weight, model->work, data->n) / 2;
    return STATUS_OK;
}

static Status likelihood(Context *cx, LatentModel *model, double *loglik)
{
    const Observations *data = &model->data;
    const double *prior = model->field.prior_variance;
    Damper damper = {1, INFINITY};
    BetaStep newton;
    for (int round = 0; round < MOST_ITERATIONS; round++) {
        latent_set_fixed(model);
        for (size_t i = 0; i < data->n; i++)
            model->spread[i] = model->variance_ratio[data->node[i]] * prior[data->node[i]];
        TRY(latent_find_mode(cx, model, TOLERANCE, loglik));
        TRY(latent_linearize(cx, model));
        latent_score(model, &newton);
        latent_newton(model, &newton);
        double change = 0;
        for (size_t i = 0; i < data->n; i++)
            change = MAX(change, fabs(model->variance[data->node[i]] - model->spread[i]));
        if (change < TOLERANCE && newton.gain < SMALL_GAIN)
            return bound(cx, model, loglik);

        for (Index v = 0; v < model->field.n; v++)
            model->variance_ratio[v] +=
                damper.share * (model->variance[v] / prior[v] - model->variance_ratio[v]);
        damper_update(&damper, change < TOLERANCE ? 0 : change);
        latent_move_beta(model, &newton, latent_safe_share(model, &newton, 1));
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE, "the posterior does not settle; is sigma2 very large?");
}

const Approximation APPROXIMATION_VARIATIONAL = {"variational", likelihood};
