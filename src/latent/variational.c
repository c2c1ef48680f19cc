/* The variational bound, as latent/model.h states it. Each round takes W from the variances so far,
 * finds the variances that this W gives, and with those takes Newton's step in m and beta at once.
 */
#include "latent/model.h"

#include "base/dense.h"

#include <string.h>

static const double SAFE_MOVE = 0.5; /* in eta: a step no longer than this needs no check */

/* A variance v that is fed back into the weights overshoots by up to about v over this. */
static const double FEEDBACK = 16;
static const double FASTEST_PACE = 8;

typedef struct Round {
    LatentModel *model;
    double tolerance;
    double *shifts; /* as for latent_posterior; if not NULL, the variances include beta's */
    bool holds_beta;
    double *variance; /* by row, from S */
    double *weight;   /* of the likelihood at the latest `spread`; those in the model make W */
    double value;     /* of latent_log_joint there */
    bool knows_qm;    /* false until a step has been taken with the present Q */
    double pace, *last_change; /* of `spread` */
    BetaStep newton;
} Round;

/* Writes the shifts, and adds their squares to the variances. */
static Status add_beta_variance(Context *cx, Round *r)
{
    SCOPED_ARENA(scratch);
    LatentModel *model = r->model;
    const size_t n = model->data.n, nterms = latent_nterms(model);
    double *root = NEW(&scratch, double, nterms *nterms);
    TRY(arena_check(cx, &scratch));
    memcpy(root, model->covariance, nterms * nterms * sizeof *root);
    TRY(dense_cholesky(cx, root, (Index)nterms));
    vector_fill(r->shifts, nterms * n, 0);
    for (size_t j = 0; j < nterms; j++) {
        for (size_t i = 0; i < n; i++)
            model->work[i] = latent_effect(model, j, i);
        for (size_t k = 0; k <= j; k++)
            vector_add_scaled(r->shifts + k * n, root[k * nterms + j], model->work, n);
    }
    for (size_t k = 0; k < nterms; k++)
        for (size_t i = 0; i < n; i++)
            r->variance[i] += r->shifts[k * n + i] * r->shifts[k * n + i];
    return STATUS_OK;
}

/* The first round after a solution keeps its weights, which change less with Q than anything else.
 */
static Status find_variances(Context *cx, Round *r)
{
    LatentModel *model = r->model;
    latent_set_fixed(model);
    if ((r->knows_qm || !model->is_solved) &&
        !isfinite(latent_log_joint(model, model->mode, model->spread, model->weight)))
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the field has no mode that can be found; are sigma2 and rho sensible?");
    TRY(latent_condition(cx, model));
    TRY(latent_linearize(cx, model));
    for (size_t i = 0; i < model->data.n; i++)
        r->variance[i] = model->variance[model->data.node[i]];
    return r->shifts ? add_beta_variance(cx, r) : STATUS_OK;
}

/* Slows down if the variances swing to and fro, and speeds up if they creep on one way. */
static void adjust_pace(Round *r)
{
    const LatentModel *model = r->model;
    double before = 0, along = 0;
    for (size_t i = 0; i < model->data.n; i++) {
        before += model->weight[i] * r->last_change[i] * r->last_change[i];
        along += model->weight[i] * r->last_change[i] * (r->variance[i] - model->spread[i]);
    }
    if (fabs(along) > before / 2)
        r->pace = along < 0 ? r->pace / 2 : MIN(1.5 * r->pace, FASTEST_PACE);
}

/* Moves `spread` towards those variances. Returns about what the bound lacks for their difference.
 */
static double follow_variances(Round *r)
{
    LatentModel *model = r->model;
    if (r->knows_qm)
        adjust_pace(r);
    double sum = 0;
    for (size_t i = 0; i < model->data.n; i++) {
        const double change = r->last_change[i] = r->variance[i] - model->spread[i];
        sum += model->weight[i] * change * change;
        model->spread[i] += change * MIN(r->pace / (1 + r->variance[i] / FEEDBACK), 1);
    }
    r->value = latent_log_joint(model, model->mode, model->spread, r->weight);
    return sum / 8;
}

/* Sets `trial` and the step for beta, and returns the gain that they promise. */
static double plan_step(Round *r)
{
    LatentModel *model = r->model;
    const Observations *data = &model->data;
    const FieldValue mode = model->mode, trial = model->trial;
    const size_t nnodes = model->field.n;
    latent_newton_trial(model);
    double gain = 0;
    for (size_t v = 0; v < nnodes; v++) {
        double move = trial.y[v] - mode.y[v];
        gain += move * (trial.qy[v] - mode.qy[v] + model->node_weight[v] * move) / 2;
    }
    if (r->holds_beta)
        return gain;
    for (size_t i = 0; i < data->n; i++) /* the slopes as that step would leave them */
        model->slope[i] -= model->weight[i] * (trial.y[data->node[i]] - mode.y[data->node[i]]);
    latent_score(model, &r->newton);
    latent_newton(model, &r->newton);
    return gain + r->newton.gain;
}

/* Lets the trial give way to beta's step, and returns the longest move in any eta. */
static double complete_step(Round *r)
{
    LatentModel *model = r->model;
    const Observations *data = &model->data;
    const FieldValue trial = model->trial;
    double *move = model->work;
    vector_fill(move, data->n, 0);
    for (size_t k = 0; k < latent_nterms(model); k++) {
        const double step = r->newton.step[k], *response = model->response + k * model->field.n;
        vector_add_scaled(move, step, data->basis->vectors + k * data->n, data->n);
        for (Index v = 0; v < model->field.n; v++) {
            trial.y[v] -= step * response[v];
            trial.qy[v] += step * response[v] * model->node_weight[v];
        }
    }
    double longest = 0;
    for (size_t i = 0; i < data->n; i++) {
        Index v = data->node[i];
        trial.qy[v] -= model->weight[i] * move[i];
        longest = MAX(longest, fabs(move[i] + trial.y[v] - model->mode.y[v]));
    }
    return longest;
}

static double value_at_trial(Round *r, const double *beta, double share)
{
    LatentModel *model = r->model;
    for (size_t k = 0; k < latent_nterms(model); k++)
        model->beta[k] = beta[k] + share * r->newton.step[k];
    latent_set_fixed(model);
    return latent_log_joint(model, model->trial, model->spread, r->weight);
}

/* Without Q m the density at m is unknown, so a long step is then compared with the field 0. */
static void take_step(Round *r)
{
    LatentModel *model = r->model;
    const FieldValue mode = model->mode;
    if (complete_step(r) <= SAFE_MOVE) {
        vector_add_scaled(model->beta, 1, r->newton.step, latent_nterms(model));
        latent_accept_trial(model);
        return;
    }
    if (!r->knows_qm) {
        vector_fill(mode.y, model->field.n, 0);
        vector_fill(mode.qy, model->field.n, 0);
        r->value = latent_log_joint(model, mode, model->spread, r->weight);
    }
    const double least = r->value - DENSITY_ROUNDING * fabs(r->value);
    double beta[MAX_TERMS], share = 1;
    memcpy(beta, model->beta, sizeof beta);
    for (int k = 0; k < MOST_HALVINGS && !(value_at_trial(r, beta, share) >= least); k++) {
        share /= 2;
        latent_halve_trial(model);
    }
    latent_accept_trial(model);
}

static Status solve(Context *cx, Round *r)
{
    SCOPED_ARENA(scratch);
    LatentModel *model = r->model;
    r->weight = NEW(&scratch, double, model->data.n);
    r->last_change = NEW(&scratch, double, model->data.n);
    TRY(arena_check(cx, &scratch));
    vector_fill(model->mode.qy, model->field.n, 0);
    r->pace = 1;
    for (int round = 0; round < MOST_ITERATIONS; round++) {
        TRY(find_variances(cx, r));
        const double from_variances = follow_variances(r), from_step = plan_step(r);
        if (r->knows_qm && from_variances + from_step < r->tolerance)
            return STATUS_OK;
        take_step(r);
        r->knows_qm = true;
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the posterior does not settle; the events say too little for so large a variance, "
                "or for so many terms");
}

static Status likelihood(Context *cx, LatentModel *model, const Covariance *c, double *loglik)
{
    SCOPED_ARENA(scratch);
    const size_t n = model->data.n;
    double *variance = NEW(&scratch, double, n);
    TRY(arena_check(cx, &scratch));
    TRY(solve(cx, &(Round){model, model->tolerance, .variance = variance}));
    *loglik = latent_log_joint(model, model->mode, variance, model->work) -
              model->field.log_determinant / 2 + vector_dot(model->weight, variance, n) / 2;
    return STATUS_OK;
}

const Approximation APPROXIMATION_VARIATIONAL = {"variational", likelihood};

Status latent_solve_given_beta(Context *cx, LatentModel *model)
{
    SCOPED_ARENA(scratch);
    double *variance = NEW(&scratch, double, model->data.n);
    TRY(arena_check(cx, &scratch));
    return solve(cx, &(Round){model, model->tolerance / 10, NULL, true, variance});
}

/* The posterior is variational whichever approximation gave the fit, since the mode is too high
 * where events are few. With a prior, beta is a part of the Gaussian; without, a given estimate. */
Status latent_posterior(Context *cx, LatentModel *model, double tolerance, double *mean,
                        double *variance, double *shifts)
{
    model->is_current = false;
    TRY(solve(cx, &(Round){model, tolerance, shifts, !model->beta_prior, variance}));
    memcpy(mean, model->eta, model->data.n * sizeof *mean);
    return STATUS_OK;
}
