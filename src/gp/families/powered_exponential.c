/* The powered exponential family; p holds alpha and phi. */
#include "gp/families/common.h"

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-pow(t[i], p[0]) / p[1]);
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[1] = pow(range, p[0]);
}

static void stretch(double *p, double factor)
{
    p[1] *= pow(factor, p[0]);
}

static double mix(const double *p, Rng *rng)
{
    return exp((draw_log_stable(p[0], rng) - log(p[1])) / p[0]);
}

const Family FAMILY_POWERED_EXPONENTIAL = {
    .name = "powered_exponential",
    .manual = "Makes a Gaussian process with correlation exp(-t^alpha / phi).",
    .example = "print(lc.gp.powered_exponential { alpha = 0.5, phi = 4 }:correlation(10))",
    .nparameters = 2,
    .parameters = {SMOOTHNESS("alpha", 1, "The smoothness, at most 1."),
                   SCALE("phi", "The scale.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
