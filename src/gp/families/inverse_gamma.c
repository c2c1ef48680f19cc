/* The exponential with an inverse gamma rate; p holds tau and phi. */
#include "gp/families/common.h"

#include <gsl/gsl_randist.h>

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = 2 * sqrt(t[i] * p[1]);
    bessel_shape(p[0], t, n);
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[1] = p[0] / range;
}

static void stretch(double *p, double factor)
{
    p[1] /= factor;
}

static double mix(const double *p, Rng *rng)
{
    return p[1] / gsl_ran_gamma(&rng->gsl, p[0], 1);
}

const Family FAMILY_INVERSE_GAMMA = {
    .name = "inverse_gamma",
    .manual = "Makes a Gaussian process with correlation 2 (t phi)^(tau / 2) K_tau(2 sqrt(t phi)) "
              "/ Gamma(tau): the\nexponential with an inverse gamma rate.",
    .example = "print(lc.gp.inverse_gamma { tau = 2, phi = 0.01 }:correlation(10))",
    .nparameters = 2,
    .parameters = {TAIL("tau", "The shape of the inverse gamma distribution.", 1e4,
                        NEARLY_EXPONENTIAL),
                   SCALE("phi", "Its scale.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
