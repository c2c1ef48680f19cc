/* The generalized Cauchy family; p holds alpha, tau and phi. */
#include "gp/families/common.h"

#include <gsl/gsl_randist.h>

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-p[1] * log1p(pow(t[i] / p[2], p[0])) / p[0]);
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[2] = range / pow(expm1(p[0] / p[1]), 1 / p[0]);
}

static void stretch(double *p, double factor)
{
    p[2] *= factor;
}

static double mix(const double *p, Rng *rng)
{
    double g = gsl_ran_gamma(&rng->gsl, p[1] / p[0], 1);
    return exp((log(g) + draw_log_stable(p[0], rng)) / p[0]) / p[2];
}

const Family FAMILY_CAUCHY = {
    .name = "cauchy",
    .manual = "Makes a Gaussian process with the generalized Cauchy correlation (1 + (t / "
              "phi)^alpha)^(-tau / alpha).",
    .example = "print(lc.gp.cauchy { alpha = 0.7, tau = 2, phi = 15 }:correlation(10))",
    .nparameters = 3,
    .parameters = {SMOOTHNESS("alpha", 1, "The smoothness, at most 1."),
                   TAIL("tau", "The power at which the tail decays."), SCALE("phi", "The scale.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
