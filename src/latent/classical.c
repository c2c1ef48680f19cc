/* Laplace's method, as latent/model.h states it. */
#include "latent/model.h"

static const double MODE_TOLERANCE = 1e-6;
static const double LEAST_STEP_LENGTH = 0.1;

/* Beta also reaches the determinant, through the weights. */
static void newton_step(LatentModel *model, BetaStep *newton)
{
    const Observations *data = &model->data;
    latent_score(model, newton);
    data->likelihood->weight_slope(data, model->eta, model->work);
    for (size_t k = 0; k < latent_nterms(model); k++)
        for (size_t i = 0; i < data->n; i++)
            newton->score[k] -=
                latent_effect(model, k, i) * model->work[i] * model->variance[data->node[i]] / 2;
    latent_newton(model, newton);
}

/* Newton's steps leave out the curvature of the determinant, and overshoot. The slope that is left
 * along the last one, as a share of the slope before it, tells by how much. */
static void adjust_step_length(LatentModel *model, const BetaStep *last, double share,
                               const BetaStep *next)
{
    double left = vector_dot(next->score, last->step, latent_nterms(model)) / (2 * last->gain);
    model->step_length = MAX(share / MAX(1 - left, share), LEAST_STEP_LENGTH);
}

static Status likelihood(Context *cx, LatentModel *model, double *loglik)
{
    BetaStep last = {0}, next;
    double share = 0, best = -INFINITY;
    vector_fill(model->spread, model->data.n, 0);
    for (int tries = 0; tries < MOST_ITERATIONS; tries++) {
        latent_set_fixed(model);
        TRY(latent_find_mode(cx, model, MODE_TOLERANCE, loglik));
        *loglik -= model->field.log_determinant / 2;
        if (*loglik < best && share * last.gain > NEGLIGIBLE_GAIN) {
            share /= 2;
            latent_move_beta(model, &last, -share);
            continue;
        }
        best = *loglik;
        TRY(latent_linearize(cx, model));
        newton_step(model, &next);
        if (last.gain > 0)
            adjust_step_length(model, &last, share, &next);
        if (next.gain < NEGLIGIBLE_GAIN)
            return STATUS_OK;
        last = next;
        share = latent_safe_share(model, &last, model->step_length);
        latent_move_beta(model, &last, share);
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the coefficients of the trend do not settle; use fewer terms");
}

const Approximation APPROXIMATION_CLASSICAL = {"classical", likelihood};
