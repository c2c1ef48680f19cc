#include "cox/model.h"

#include <gsl/gsl_integration.h>

/* The paper prints the pair correlation of thinning by exp(-Y^2 / 2). For its model, which thins
 * by exp(-Y^2), it is (1 - (a r)^2)^(-h/2) with a = 2 sigma2 / (1 + 2 sigma2). */
static void icp_pcf(const Model *model, double *r, size_t n)
{
    double kept = 1 / (1 + 2 * model->gp.sigma2); /* 1 - a, which keeps its digits near a = 1 */
    for (size_t i = 0; i < n; i++)
        r[i] = (1 - r[i] + kept * r[i]) * (1 + r[i] - kept * r[i]);
    vector_log(r, n);
    for (size_t i = 0; i < n; i++)
        r[i] *= -0.5 * model->h;
    vector_exp(r, n);
}

void model_pcf(const Model *model, double *t, size_t n)
{
    if (model->kind != MODEL_POISSON)
        covariance_correlate(&model->gp, t, n);
    switch (model->kind) {
    case MODEL_POISSON:
        vector_fill(t, n, 1);
        break;
    case MODEL_LGCP:
        for (size_t i = 0; i < n; i++)
            t[i] *= model->gp.sigma2;
        vector_exp(t, n);
        break;
    case MODEL_ICP:
        icp_pcf(model, t, n);
        break;
    case MODEL_PCPP:
        for (size_t i = 0; i < n; i++)
            t[i] = 1 + 2 * t[i] * t[i] / model->h;
        break;
    case MODEL_DPP:
        for (size_t i = 0; i < n; i++)
            t[i] = 1 - t[i] * t[i];
        break;
    }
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
