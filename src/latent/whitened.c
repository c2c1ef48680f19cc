#include "latent/whitened.h"

#include "base/dense.h"

#include <string.h>

Status quadratic_of(Context *cx, Arena *arena, LatentModel *solved, Quadratic *out)
{
    const size_t n = solved->data.n;
    *out = (Quadratic){NEW(arena, double, n), NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    latent_log_joint(solved, solved->mode, solved->spread, out->weight);
    for (size_t i = 0; i < n; i++)
        out->pull[i] = solved->slope[i] + out->weight[i] * solved->eta[i];
    return STATUS_OK;
}

Status whitened_open(Context *cx, Arena *arena, LatentModel *model, Quadratic quadratic,
                     Whitened *out)
{
    const size_t n = model->data.n, nterms = latent_nterms(model);
    *out = (Whitened){model,
                      quadratic,
                      model->field.n + nterms,
                      .centre = NEW(arena, double, n),
                      .effects = NEW(arena, double, nterms *n),
                      .root = NEW(arena, double, nterms *nterms)};
    model->threads = 1;
    memcpy(model->weight, quadratic.weight, n * sizeof *model->weight);
    return arena_check(cx, arena);
}

/* Writes the slopes of g at eta, and returns its sum. */
static double quadratic_at(const Whitened *w, const double *eta, double *slope)
{
    double sum = 0;
    for (size_t i = 0; i < w->model->data.n; i++) {
        slope[i] = w->quadratic.pull[i] - w->quadratic.weight[i] * eta[i];
        sum += (w->quadratic.pull[i] + slope[i]) * eta[i] / 2;
    }
    return sum;
}

/* The mean is one Newton step from 0: first in Y, and then in beta with Y giving way. */
static void find_centre(Whitened *w)
{
    LatentModel *model = w->model;
    const size_t n = model->data.n;
    double *y = model->mode.y;
    vector_fill(model->beta, MAX_TERMS, 0);
    latent_set_fixed(model);
    quadratic_at(w, model->fixed, model->slope);
    latent_sum_by_node(model, model->slope, y);
    field_solve(&model->field, y);
    for (size_t i = 0; i < n; i++)
        w->centre[i] = model->fixed[i] + y[model->data.node[i]];

    BetaStep newton;
    quadratic_at(w, w->centre, model->slope);
    latent_score(model, &newton);
    latent_newton(model, &newton);
    for (size_t k = 0; k < latent_nterms(model); k++) {
        for (size_t i = 0; i < n; i++)
            w->effects[k * n + i] = latent_effect(model, k, i);
        model->beta[k] = newton.step[k];
        vector_add_scaled(w->centre, newton.step[k], w->effects + k * n, n);
        vector_add_scaled(y, -newton.step[k], model->response + k * model->field.n, model->field.n);
    }
}

/* Laplace's formula is exact for the mass. At the mean, Q Y is the sum of the slopes. */
Status whitened_set(Context *cx, Whitened *w, const Covariance *c)
{
    LatentModel *model = w->model;
    const size_t nterms = latent_nterms(model);
    TRY(field_set_prior(cx, &model->field, c));
    TRY(latent_condition(cx, model));
    TRY(latent_respond(cx, model));
    find_centre(w);
    w->log_mass = quadratic_at(w, w->centre, model->slope) - model->field.log_determinant / 2;
    latent_sum_by_node(model, model->slope, model->mode.qy);
    w->log_mass -= vector_dot(model->mode.y, model->mode.qy, model->field.n) / 2;

    memcpy(w->root, model->covariance, nterms * nterms * sizeof *w->root);
    TRY(dense_cholesky(cx, w->root, (Index)nterms));
    for (size_t k = 0; k < nterms; k++)
        w->log_mass += log(w->root[k * nterms + k]);
    return field_ready_to_colour(cx, &model->field);
}

/* How far coefficient j is from its mean. */
static double beta_shift(const Whitened *w, const double *z, size_t j)
{
    const size_t nterms = latent_nterms(w->model);
    double shift = 0;
    for (size_t k = 0; k <= j; k++)
        shift += w->root[k * nterms + j] * z[w->model->field.n + k];
    return shift;
}

void whitened_beta(const Whitened *w, const double *z, double *beta)
{
    for (size_t j = 0; j < latent_nterms(w->model); j++)
        beta[j] = w->model->beta[j] + beta_shift(w, z, j);
}

/* From the slopes of R by row. */
static void pull_back(Whitened *w, const double *slope, double *gradient)
{
    LatentModel *model = w->model;
    const size_t n = model->data.n, nterms = latent_nterms(model);
    latent_sum_by_node(model, slope, model->trial.y);
    field_colour_transposed(&model->field, model->trial.y, gradient);
    double *of_beta = gradient + model->field.n;
    vector_fill(of_beta, nterms, 0);
    for (size_t j = 0; j < nterms; j++) {
        const double score = vector_dot(w->effects + j * n, slope, n);
        for (size_t k = 0; k <= j; k++)
            of_beta[k] += w->root[k * nterms + j] * score;
    }
}

double whitened_remainder(Whitened *w, const double *z, double *gradient)
{
    LatentModel *model = w->model;
    const size_t n = model->data.n;
    double *normals = memcpy(model->trial.qy, z, model->field.n * sizeof *z), *y = model->trial.y;
    field_colour(&model->field, normals, y);
    for (size_t i = 0; i < n; i++)
        model->eta[i] = w->centre[i] + y[model->data.node[i]];
    for (size_t j = 0; j < latent_nterms(model); j++)
        vector_add_scaled(model->eta, beta_shift(w, z, j), w->effects + j * n, n);

    double remainder =
        observations_expand(&model->data, (Predictor){model->eta}, 1, model->slope, model->work);
    remainder -= quadratic_at(w, model->eta, model->work);
    if (gradient) {
        vector_add_scaled(model->slope, -1, model->work, n);
        pull_back(w, model->slope, gradient);
    }
    return remainder;
}
