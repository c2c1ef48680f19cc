#include "cox/model.h"

#include <gsl/gsl_integration.h>

void model_pcf(const Model *model, double *t, size_t n)
{
    if (!model->kind->has_field) {
        vector_fill(t, n, 1);
        return;
    }
    covariance_correlate(&model->gp, t, n);
    model->kind->pcf(model, t, n);
}

static double excess(double t, void *model)
{
    model_pcf(model, &t, 1);
    return t - 1;
}

/* Integrates g - 1 over panels that halve towards 0. A peak there, however narrow, then meets
 * panels of its own width, where an adaptive rule might never notice it. */
static double integrate_excess(const Model *model, double from, double to)
{
    const gsl_function f = {excess, (void *)model};
    double sum = 0, largest = fabs(excess(from, f.params));
    while (to > from && largest * (to - from) > 1e-13 * fabs(sum)) {
        double middle = MAX(from, to / 2), panel, error, absolute, spread;
        gsl_integration_qk21(&f, middle, to, &panel, &error, &absolute, &spread);
        sum += panel;
        to = middle;
    }
    return sum;
}

Status model_k(Context *cx, const Model *model, const double *r, size_t n, double *k)
{
    double last = 0, sum = 0;
    for (size_t i = 0; i < n; i++) {
        TRY(context_poll(cx));
        if (r[i] < last)
            last = sum = 0;
        sum += integrate_excess(model, last, r[i]);
        last = r[i];
        k[i] = r[i] + sum;
    }
    return STATUS_OK;
}

Status model_log_product_density(Context *cx, const Model *model, Network *net, Places points,
                                 double *out)
{
    *out = 0;
    if (!model->kind->has_field)
        return STATUS_OK;
    if (points.n > model->kind->most_points)
        return FAIL(cx, STATUS_LIMIT,
                    "this model's product density is limited to %d points, got %d; take fewer",
                    model->kind->most_points, points.n);
    SCOPED_ARENA(scratch);
    double *r = NEW(&scratch, double, (size_t)points.n *points.n);
    TRY(arena_check(cx, &scratch));
    Covariance correlation = model->gp;
    correlation.sigma2 = 1;
    TRY(covariance_matrix(cx, &correlation, net, points, r));
    return model->kind->log_density(cx, model, r, points.n, out);
}
