/* Poisson counts: l = count eta - exposure exp(eta). */
#include "latent/likelihood.h"

#include "base/vector.h"

static void mean_counts(const Observations *data, Predictor eta, double *out)
{
    for (size_t i = 0; i < data->n; i++)
        out[i] = eta.variance ? eta.mean[i] + eta.variance[i] / 2 : eta.mean[i];
    vector_exp(out, data->n);
    for (size_t i = 0; i < data->n; i++)
        out[i] *= data->exposure[i];
}

static double expand(const Observations *data, Predictor eta, double *slope, double *weight)
{
    mean_counts(data, eta, weight);
    long double sum = 0;
    for (size_t i = 0; i < data->n; i++) {
        slope[i] = data->count[i] - weight[i];
        /* A given intensity may be 0 where there is no event, and eta is then minus infinity. */
        sum += (data->count[i] > 0 ? data->count[i] * eta.mean[i] : 0) - weight[i];
    }
    return (double)sum;
}

static void weight_slope(const Observations *data, const double *eta, double *out)
{
    mean_counts(data, (Predictor){eta}, out);
}

const Likelihood LIKELIHOOD_POISSON = {"poisson", expand, weight_slope};
