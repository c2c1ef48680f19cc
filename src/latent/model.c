#include "latent/model.h"

#include "base/dense.h"

#include <string.h>

void latent_restart(LatentModel *model)
{
    const Observations *data = &model->data;
    vector_fill(model->mode.y, model->field.n, 0);
    vector_fill(model->spread, data->n, 0);
    model->is_solved = model->is_current = false;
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
    double **by_node[] = {&model->mode.y,   &model->mode.qy,  &model->trial.y,
                          &model->trial.qy, &model->variance, &model->node_weight};
    for (size_t k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(arena, double, model->data.n);
    for (size_t k = 0; k < COUNT_OF(by_node); k++)
        *by_node[k] = NEW(arena, double, nnodes);
    model->response = NEW(arena, double, nterms *nnodes);
    model->covariance = NEW(arena, double, nterms *nterms);
    model->threads = cx->threads;
    TRY(arena_check(cx, arena));
    latent_restart(model);
    return STATUS_OK;
}

/* With no prior yet, the field is all of eta that beta and the offset leave. */
void latent_start_from(LatentModel *model, const LatentModel *other, const Index *row)
{
    const Observations *data = &model->data;
    vector_fill(model->field.prior_variance, model->field.n, 0);
    latent_set_fixed(model);
    for (size_t i = 0; i < data->n; i++) {
        model->mode.y[data->node[i]] = other->eta[row[i]] - model->fixed[i];
        model->spread[i] = other->spread[row[i]];
    }
    vector_fill(model->mode.qy, model->field.n, 0);
    latent_log_joint(model, model->mode, model->spread, model->weight);
    model->is_solved = true;
}

/* Moves m so that each eta stays as it was, however the prior's variances change. */
static Status set_prior(Context *cx, LatentModel *model, const Covariance *c)
{
    LatentField *field = &model->field;
    const bool follows = model->mean_one && model->is_solved;
    if (follows)
        vector_add_scaled(model->mode.y, -0.5, field->prior_variance, field->n);
    TRY(field_set_prior(cx, field, c));
    if (follows)
        vector_add_scaled(model->mode.y, 0.5, field->prior_variance, field->n);
    return STATUS_OK;
}

Status latent_likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik)
{
    model->threads = cx->threads;
    const bool has_same_shapes = !model->data.shape; /* the caller may have moved those */
    if (model->is_current && has_same_shapes && covariance_equals(c, &model->covariance_solved)) {
        *loglik = model->loglik;
        return STATUS_OK;
    }
    model->is_current = false;
    TRY(set_prior(cx, model, c));
    Status status = model->approximation->likelihood(cx, model, c, loglik);
    if (model->is_solved && latent_broke_down(status)) { /* the last solution was too far off */
        latent_restart(model);
        status = model->approximation->likelihood(cx, model, c, loglik);
    }
    model->is_solved = model->is_current = status == STATUS_OK;
    model->covariance_solved = *c;
    model->loglik = model->is_solved ? *loglik : NAN;
    return status;
}

Status latent_calibrate(Context *cx, LatentModel *model, const Covariance *c)
{
    if (!model->approximation->calibrate)
        return STATUS_OK;
    double loglik;
    TRY(latent_likelihood(cx, model, c, &loglik));
    model->is_current = false;
    return model->approximation->calibrate(cx, model);
}

void latent_coefficients(const LatentModel *model, double *beta, double *covariance)
{
    const size_t nterms = latent_nterms(model);
    for (size_t k = 0; k < nterms; k++)
        beta[k] = model->beta[k] + model->beta_correction[k];
    basis_to_terms(model->data.basis, (int)nterms, beta);
    if (!covariance)
        return;
    memcpy(covariance, model->covariance, nterms * nterms * sizeof *covariance);
    basis_covariance_to_terms(model->data.basis, covariance);
}

Status latent_forgive(LatentModel *model, Status status, double *value)
{
    if (!latent_broke_down(status))
        return status;
    latent_restart(model);
    *value = INFINITY;
    return STATUS_OK;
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

/* Row k of P beta. */
static double prior_slope(const LatentModel *model, size_t k)
{
    const size_t nterms = latent_nterms(model);
    return model->beta_prior ? vector_dot(model->beta_prior + k * nterms, model->beta, nterms) : 0;
}

double latent_log_joint(LatentModel *model, FieldValue at, const double *variance, double *weight)
{
    const Observations *data = &model->data;
    for (size_t i = 0; i < data->n; i++)
        model->eta[i] = model->fixed[i] + at.y[data->node[i]];
    double penalty = vector_dot(at.y, at.qy, model->field.n);
    for (size_t k = 0; k < latent_nterms(model); k++)
        penalty += model->beta[k] * prior_slope(model, k);
    Predictor eta = {model->eta, variance};
    return observations_expand(data, eta, model->threads, model->slope, weight) - penalty / 2;
}

Status latent_condition(Context *cx, LatentModel *model)
{
    latent_sum_by_node(model, model->weight, model->node_weight);
    return field_condition(cx, &model->field, model->node_weight);
}

/* It solves (Q + W) trial = W m + slope. */
void latent_newton_trial(LatentModel *model)
{
    const FieldValue trial = model->trial;
    const double *weight = model->node_weight;
    latent_sum_by_node(model, model->slope, trial.qy);
    for (Index v = 0; v < model->field.n; v++)
        trial.y[v] = trial.qy[v] += weight[v] * model->mode.y[v];
    field_solve(&model->field, trial.y);
    for (Index v = 0; v < model->field.n; v++)
        trial.qy[v] -= weight[v] * trial.y[v];
}

void latent_halve_trial(LatentModel *model)
{
    const FieldValue mode = model->mode, trial = model->trial;
    for (Index v = 0; v < model->field.n; v++) {
        trial.y[v] = (trial.y[v] + mode.y[v]) / 2;
        trial.qy[v] = (trial.qy[v] + mode.qy[v]) / 2;
    }
}

void latent_accept_trial(LatentModel *model)
{
    FieldValue old = model->mode;
    model->mode = model->trial;
    model->trial = old;
}

/* With X the design, the response is S W X and the information about beta is X' W (X - S W X). */
Status latent_respond(Context *cx, LatentModel *model)
{
    const Observations *data = &model->data;
    const size_t nterms = latent_nterms(model);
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
                vector_dot(model->work, data->basis->vectors + j * data->n, data->n) +
                (model->beta_prior ? model->beta_prior[k * nterms + j] : 0);
    }
    if (nterms > 0 && !dense_invert_small(model->covariance, (int)nterms))
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the events say nothing about some term of the trend; use fewer");
    return STATUS_OK;
}

Status latent_linearize(Context *cx, LatentModel *model)
{
    TRY(field_variance(cx, &model->field, model->variance));
    return latent_respond(cx, model);
}

void latent_score(const LatentModel *model, BetaStep *newton)
{
    const Observations *data = &model->data;
    for (size_t k = 0; k < latent_nterms(model); k++)
        newton->score[k] = vector_dot(data->basis->vectors + k * data->n, model->slope, data->n) -
                           prior_slope(model, k);
}

void latent_newton(const LatentModel *model, BetaStep *newton)
{
    const size_t nterms = latent_nterms(model);
    for (size_t k = 0; k < nterms; k++)
        newton->step[k] = vector_dot(model->covariance + k * nterms, newton->score, nterms);
    newton->gain = vector_dot(newton->step, newton->score, nterms) / 2;
}
