#include "latent/model.h"

#include "base/dense.h"

#include <string.h>

enum { MOST_HALVINGS = 60 };
static const double ROUNDING = 1e-11;      /* relative, in a log density */
static const double LONGEST_BETA_STEP = 2; /* in the root mean square of eta */

void latent_restart(LatentModel *model)
{
    const Observations *data = &model->data;
    vector_fill(model->mode.y, model->field.n, 0);
    vector_fill(model->variance_ratio, model->field.n, 1);
    vector_fill(model->beta, MAX_TERMS, 0);
    model->beta[0] =
        log(MAX(vector_sum(data->count, data->n), 1) / vector_sum(data->exposure, data->n));
    model->step_length = 1;
}

Status latent_open(Context *cx, Arena *arena, LatentModel *model)
{
    const size_t nterms = latent_nterms(model), nnodes = model->field.n;
    double **by_row[] = {&model->work,   &model->fixed, &model->eta,
                         &model->spread, &model->slope, &model->weight};
    double **by_node[] = {&model->mode.y,     &model->mode.qy,        &model->trial.y,
                          &model->trial.qy,   &model->variance_ratio, &model->variance,
                          &model->node_weight};
    for (size_t k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(arena, double, model->data.n);
    for (size_t k = 0; k < COUNT_OF(by_node); k++)
        *by_node[k] = NEW(arena, double, nnodes);
    model->response = NEW(arena, double, nterms *nnodes);
    model->covariance = NEW(arena, double, nterms *nterms);
    TRY(arena_check(cx, arena));
    latent_restart(model);
    return STATUS_OK;
}

Status latent_likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik)
{
    TRY(field_set_prior(cx, &model->field, c));
    return model->approximation->likelihood(cx, model, loglik);
}

void latent_sum_by_node(const LatentModel *model, const double *by_row, double *by_node)
{
    vector_fill(by_node, model->field.n, 0);
    for (size_t i = 0; i < model->data.n; i++)
        by_node[model->data.node[i]] += by_row[i];
}

void latent_set_fixed(LatentModel *model)
{
    const Observations *data = &model->data;
    if (data->basis)
        basis_combine(data->basis, model->beta, model->fixed);
    else
        vector_fill(model->fixed, data->n, 0);
    if (data->offset)
        vector_add_scaled(model->fixed, 1, data->offset, data->n);
    for (size_t i = 0; model->mean_one && i < data->n; i++)
        model->fixed[i] -= model->field.prior_variance[data->node[i]] / 2;
}

/* The sum of E l_i - Y' Q Y / 2. Leaves eta, and the slopes and weights there. */
static double log_joint(LatentModel *model, FieldValue at)
{
    const Observations *data = &model->data;
    for (size_t i = 0; i < data->n; i++)
        model->eta[i] = model->fixed[i] + at.y[data->node[i]];
    Predictor eta = {model->eta, model->spread};
    return data->likelihood->expand(data, eta, model->slope, model->weight) -
           vector_dot(at.y, at.qy, model->field.n) / 2;
}

/* Newton's step from the mode, where log_joint was last taken, solves (Q + W) trial = W m + slope.
 */
static Status newton_trial(Context *cx, LatentModel *model)
{
    const FieldValue trial = model->trial;
    const double *weight = model->node_weight;
    latent_sum_by_node(model, model->weight, model->node_weight);
    latent_sum_by_node(model, model->slope, trial.qy);
    TRY(field_condition(cx, &model->field, weight));
    for (Index v = 0; v < model->field.n; v++)
        trial.y[v] = trial.qy[v] += weight[v] * model->mode.y[v];
    field_solve(&model->field, trial.y);
    for (Index v = 0; v < model->field.n; v++)
        trial.qy[v] -= weight[v] * trial.y[v];
    return STATUS_OK;
}

static void accept_trial(LatentModel *model)
{
    FieldValue old = model->mode;
    model->mode = model->trial;
    model->trial = old;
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
            accept_trial(model);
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
    const FieldValue mode = model->mode, trial = model->trial;
    double value = log_joint(model, trial);
    for (int k = 0; k < MOST_HALVINGS && !(value >= at_mode - ROUNDING * fabs(at_mode)); k++) {
        for (Index v = 0; v < model->field.n; v++) {
            trial.y[v] = (trial.y[v] + mode.y[v]) / 2;
            trial.qy[v] = (trial.qy[v] + mode.qy[v]) / 2;
        }
        value = log_joint(model, trial);
    }
    accept_trial(model);
    return value;
}

Status latent_find_mode(Context *cx, LatentModel *model, double tolerance, double *value)
{
    TRY(choose_start(cx, model, value));
    for (int step = 0; step < MOST_ITERATIONS && isfinite(*value); step++) {
        TRY(newton_trial(cx, model));
        double largest = 0;
        for (Index v = 0; v < model->field.n; v++)
            largest = MAX(largest, fabs(model->trial.y[v] - model->mode.y[v]));
        if (largest < tolerance) /* the factor then belongs to the mode, as the determinant needs */
            return STATUS_OK;
        *value = backtrack(model, *value);
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the field has no mode that can be found; are sigma2 and rho sensible?");
}

/* With X the design, the response is S W X and the information about beta is X' W (X - S W X). */
Status latent_linearize(Context *cx, LatentModel *model)
{
    const Observations *data = &model->data;
    const size_t nterms = latent_nterms(model);
    TRY(field_variance(cx, &model->field, model->variance));
    for (size_t k = 0; k < nterms; k++) {
        const double *term = data->basis->vectors + k * data->n;
        double *response = model->response + k * model->field.n;
        vector_fill(response, model->field.n, 0);
        for (size_t i = 0; i < data->n; i++)
            response[data->node[i]] += model->weight[i] * term[i];
        field_solve(&model->field, response);
        for (size_t i = 0; i < data->n; i++)
            model->work[i] = model->weight[i] * latent_effect(model, k, i);
        for (size_t j = 0; j <= k; j++)
            model->covariance[k * nterms + j] =
                vector_dot(model->work, data->basis->vectors + j * data->n, data->n);
    }
    if (nterms > 0 && !dense_invert_small(model->covariance, (int)nterms))
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the events say nothing about some term of the trend; use fewer");
    return STATUS_OK;
}

void latent_score(const LatentModel *model, BetaStep *newton)
{
    const Observations *data = &model->data;
    for (size_t k = 0; k < latent_nterms(model); k++)
        newton->score[k] = vector_dot(data->basis->vectors + k * data->n, model->slope, data->n);
}

void latent_newton(const LatentModel *model, BetaStep *newton)
{
    const size_t nterms = latent_nterms(model);
    for (size_t k = 0; k < nterms; k++)
        newton->step[k] = vector_dot(model->covariance + k * nterms, newton->score, nterms);
    newton->gain = vector_dot(newton->step, newton->score, nterms) / 2;
}

double latent_safe_share(const LatentModel *model, const BetaStep *newton, double most)
{
    double length = sqrt(vector_dot(newton->step, newton->step, latent_nterms(model)));
    return MIN(most, LONGEST_BETA_STEP / length);
}

void latent_move_beta(LatentModel *model, const BetaStep *newton, double share)
{
    const size_t nnodes = model->field.n;
    for (size_t k = 0; k < latent_nterms(model); k++) {
        double move = share * newton->step[k];
        model->beta[k] += move;
        vector_add_scaled(model->mode.y, -move, model->response + k * nnodes, nnodes);
    }
}

void damper_update(Damper *damper, double change)
{
    const double too_slow = 0.8, shrink = 0.7, least_share = 0.2;
    if (change > too_slow * damper->last_change && damper->share > least_share)
        damper->share *= shrink;
    damper->last_change = change;
}
