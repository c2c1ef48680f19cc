/* Laplace's method, as latent/model.h states it. */
#include "latent/model.h"

static const double MODE_TOLERANCE = 1e-6;
static const double LEAST_STEP_LENGTH = 0.1;
static const double LONGEST_BETA_STEP = 2; /* in the root mean square of eta */

static double log_joint(LatentModel *model, FieldValue at)
{
    return latent_log_joint(model, at, NULL, model->weight);
}

static Status newton_trial(Context *cx, LatentModel *model)
{
    TRY(latent_condition(cx, model));
    latent_newton_trial(model);
    return STATUS_OK;
}

/* The last mode is a good start, but Q may have changed, so its density is unknown. One step from
 * it is compared with the field 0 instead. */
static Status choose_start(Context *cx, LatentModel *model, double *value)
{
    vector_fill(model->mode.qy, model->field.n, 0);
    const FieldValue zero = {model->mode.qy, model->mode.qy};
    const double at_zero = log_joint(model, zero);
    if (isfinite(log_joint(model, model->mode))) {
        Status status = newton_trial(cx, model);
        if (status != STATUS_OK && status != STATUS_INDEFINITE)
            return status;
        if (status == STATUS_OK && (*value = log_joint(model, model->trial)) > at_zero) {
            latent_accept_trial(model);
            return STATUS_OK;
        }
    }
    vector_fill(model->mode.y, model->field.n, 0);
    *value = log_joint(model, model->mode);
    return STATUS_OK;
}

/* Halves the step to the trial until it is no worse than the mode, and takes it. */
static double backtrack(LatentModel *model, double at_mode)
{
    double value = log_joint(model, model->trial);
    for (int k = 0; k < MOST_HALVINGS && !(value >= at_mode - DENSITY_ROUNDING * fabs(at_mode));
         k++) {
        latent_halve_trial(model);
        value = log_joint(model, model->trial);
    }
    latent_accept_trial(model);
    return value;
}

/* Leaves the field conditioned at the mode, as the determinant needs. */
static Status find_mode(Context *cx, LatentModel *model, double *value)
{
    TRY(choose_start(cx, model, value));
    for (int step = 0; step < MOST_ITERATIONS && isfinite(*value); step++) {
        TRY(newton_trial(cx, model));
        double largest = 0;
        for (Index v = 0; v < model->field.n; v++)
            largest = MAX(largest, fabs(model->trial.y[v] - model->mode.y[v]));
        if (largest < MODE_TOLERANCE)
            return STATUS_OK;
        *value = backtrack(model, *value);
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the field has no mode that can be found; are sigma2 and rho sensible?");
}

/* The greatest share of a step, up to `most`, that does not leap too far. */
static double safe_share(const LatentModel *model, const BetaStep *newton, double most)
{
    double length = sqrt(vector_dot(newton->step, newton->step, latent_nterms(model)));
    return MIN(most, LONGEST_BETA_STEP / length);
}

/* Takes a share of the step, and lets the field give way. */
static void move_beta(LatentModel *model, const BetaStep *newton, double share)
{
    const size_t nnodes = model->field.n;
    for (size_t k = 0; k < latent_nterms(model); k++) {
        double move = share * newton->step[k];
        model->beta[k] += move;
        vector_add_scaled(model->mode.y, -move, model->response + k * nnodes, nnodes);
    }
}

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

static Status likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik)
{
    BetaStep last = {0}, next;
    double share = 0, best = -INFINITY;
    vector_fill(model->spread, model->data.n, 0);
    for (int tries = 0; tries < MOST_ITERATIONS; tries++) {
        latent_set_fixed(model);
        TRY(find_mode(cx, model, loglik));
        *loglik -= model->field.log_determinant / 2;
        if (*loglik < best && share * last.gain > NEGLIGIBLE_GAIN) {
            share /= 2;
            move_beta(model, &last, -share);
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
        share = safe_share(model, &last, model->step_length);
        move_beta(model, &last, share);
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the coefficients of the trend do not settle; use fewer terms");
}

const Approximation APPROXIMATION_CLASSICAL = {"classical", likelihood};
