/* How the variational bound follows the covariance. The bound is stationary in all that was solved
 * for, so to first order the observations may be taken as the Gaussian ones, exp(b' Y - Y' W Y /
 * 2), that give the same posterior. If eta moves by -shift as the prior's variances change, their
 * likelihood is
 *
 *     -b' shift - shift' W shift / 2 + (b + W shift)' S (b + W shift) / 2 - log det(I + Q^-1 W) /
 * 2,
 *
 * which takes one factorization, for any algebra, where solving the model again takes many. */
#include "latent/model.h"

#include <string.h>

typedef struct Gaussian {
    LatentModel *model;
    double *b, *prior_variance; /* as it was */
    double *pull, *response;
} Gaussian;

static double gaussian_likelihood(const Gaussian *g)
{
    LatentField *field = &g->model->field;
    const double *weight = g->model->node_weight;
    double sum = 0;
    for (Index v = 0; v < field->n; v++) {
        const double shift =
            g->model->mean_one ? (field->prior_variance[v] - g->prior_variance[v]) / 2 : 0;
        sum -= shift * (g->b[v] + weight[v] * shift / 2);
        g->response[v] = g->pull[v] = g->b[v] + weight[v] * shift;
    }
    field_solve(field, g->response);
    return sum + (vector_dot(g->pull, g->response, field->n) - field->log_determinant) / 2;
}

Status latent_bound_changes(Context *cx, LatentModel *model, const Covariance *moved, int n,
                            double *changes)
{
    SCOPED_ARENA(scratch);
    LatentField *field = &model->field;
    const Gaussian g = {model, NEW(&scratch, double, field->n), NEW(&scratch, double, field->n),
                        model->trial.qy, model->trial.y};
    TRY(arena_check(cx, &scratch));
    memcpy(g.prior_variance, field->prior_variance, field->n * sizeof *g.prior_variance);
    latent_sum_by_node(model, model->slope, g.b);
    for (Index v = 0; v < field->n; v++)
        g.b[v] += model->node_weight[v] * model->mode.y[v];
    const double before = gaussian_likelihood(&g);
    model->is_current = false;
    for (int k = 0; k < n; k++) {
        TRY(field_set_prior(cx, field, &moved[k]));
        TRY(field_condition(cx, field, model->node_weight));
        changes[k] = gaussian_likelihood(&g) - before;
    }
    return STATUS_OK;
}
