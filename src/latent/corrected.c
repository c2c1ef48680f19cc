/* The corrected likelihood, as latent/model.h states it. */
#include "latent/model.h"

#include <string.h>

static const double NUDGE = 0.05; /* in a coefficient, for the slope of the skew term */
/* The slope is trusted while the term is at most this many times what it was when that was found.
 */
static const double FARTHEST = 2;

static double divisor(double variance)
{
    return 12 + variance * variance / (variance + 3);
}

static Status skew_term(Context *cx, LatentModel *model, double *term)
{
    double *damped = model->trial.y;
    for (Index v = 0; v < model->field.n; v++)
        damped[v] = model->node_weight[v] / sqrt(divisor(model->variance[v]));
    return field_sum_of_cubes(cx, &model->field, damped, term);
}

static Status likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik)
{
    const size_t nterms = latent_nterms(model);
    double skew;
    TRY(APPROXIMATION_VARIATIONAL.likelihood(cx, model, c, loglik));
    TRY(skew_term(cx, model, &skew));
    BetaStep newton;
    for (size_t k = 0; k < nterms; k++)
        newton.score[k] = MIN(skew, FARTHEST * model->calibrated_skew) * model->skew_slope[k];
    latent_newton(model, &newton);
    memcpy(model->beta_correction, newton.step, nterms * sizeof *newton.step);
    *loglik += skew + newton.gain;
    return STATUS_OK;
}

static Status calibrate(Context *cx, LatentModel *model)
{
    double before, after;
    TRY(latent_solve_given_beta(cx, model));
    TRY(skew_term(cx, model, &before));
    model->calibrated_skew = before;
    for (size_t k = 0; k < latent_nterms(model) && before > 0; k++) {
        const double nudge = MIN(NUDGE, sqrt(model->covariance[k * latent_nterms(model) + k]));
        model->beta[k] += nudge;
        TRY(latent_solve_given_beta(cx, model));
        TRY(skew_term(cx, model, &after));
        model->beta[k] -= nudge;
        model->skew_slope[k] = log(after / before) / nudge;
    }
    return STATUS_OK;
}

const Approximation APPROXIMATION_CORRECTED = {"corrected", likelihood, calibrate};
