#include "gp/families/common.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>

void rate_correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] *= -p[0];
    vector_exp(t, n);
}

void rate_set_range(double *p, const bool *fixed, double range)
{
    p[0] = 1 / range;
}

void rate_stretch(double *p, double factor)
{
    p[0] /= factor;
}

/* A link adds [coth, -csch; -csch, coth](rate * length) / (2 sigma2) to the precision, exactly: a
 * conductance of csch, and a leak of coth - csch = tanh(half) at each end. */
void rate_add_links(double rate, double sigma2, SparseMatrix *q)
{
    const double scale = 1 / (2 * sigma2);
    for (Index k = 0; k < q->nlinks; k++) {
        double loss = expm1(-rate * q->links[k].length), half = -loss / (2 + loss);
        q->by_link[k] = scale * 2 * (1 + loss) / (-loss * (2 + loss));
        q->by_node[q->links[k].from] += scale * half;
        q->by_node[q->links[k].to] += scale * half;
    }
}

/* GSL's own lnKnu cuts its series short for x < 2, and is off by 6e-8 at nu = 163. */
double log_bessel_k(double nu, double x)
{
    if (x < 1e-20 && nu >= 0.5)
        return gsl_sf_lngamma(nu) + nu * log(2 / x) - M_LN2;
    gsl_sf_result_e10 scaled;
    if (x > 1e15 || gsl_sf_bessel_Knu_scaled_e10_e(nu, x, &scaled) != 0)
        return -x;
    return log(scaled.val) + scaled.e10 * M_LN10 - x;
}

void bessel_shape(double nu, double *x, size_t n)
{
    double constant = M_LN2 - gsl_sf_lngamma(nu);
    for (size_t i = 0; i < n; i++) {
        double log_r = x[i] < 1e-300 ? 0
                       : x[i] > 1e15 ? -INFINITY
                                     : constant + nu * log(x[i] / 2) + log_bessel_k(nu, x[i]);
        x[i] = exp(MIN(log_r, 0));
    }
}

double draw_exponential(Rng *rng)
{
    return -log(rng_uniform(rng));
}

/* Kanter's formula. */
double draw_log_stable(double alpha, Rng *rng)
{
    if (alpha == 1)
        return 0;
    double u = M_PI * rng_uniform(rng);
    return alpha * log(sin(alpha * u)) - log(sin(u)) +
           (1 - alpha) * log(sin((1 - alpha) * u) / draw_exponential(rng));
}

double draw_beta(double a, double b, Rng *rng)
{
    return b > 0 ? gsl_ran_beta(&rng->gsl, a, b) : 1;
}
