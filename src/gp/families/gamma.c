/* The exponential with a gamma-distributed rate; p holds tau and phi. */
#include "gp/families/common.h"

#include <gsl/gsl_randist.h>

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-p[0] * log1p(t[i] / p[1]));
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[1] = range / expm1(1 / p[0]);
}

static void stretch(double *p, double factor)
{
    p[1] *= factor;
}

static double mix(const double *p, Rng *rng)
{
    return gsl_ran_gamma(&rng->gsl, p[0], 1) / p[1];
}

const Family FAMILY_GAMMA = {
    .name = "gamma",
    .manual = "Makes a Gaussian process with correlation (1 + t / phi)^-tau: the exponential with "
              "a gamma-distributed rate.",
    .example = "print(lc.gp.gamma { tau = 1, phi = 100 }:correlation(10))",
    .nparameters = 2,
    .parameters = {TAIL("tau", "The shape of the gamma distribution."), SCALE("phi", "Its rate.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
