/* The Matern family; p holds alpha and phi. */
#include "gp/families/common.h"

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = sqrt(2 * p[0]) * t[i] / p[1];
    bessel_shape(p[0], t, n);
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[1] = range;
}

static void stretch(double *p, double factor)
{
    p[1] *= factor;
}

static double mix(const double *p, Rng *rng)
{
    return sqrt(2 * p[0] / draw_beta(p[0], 0.5 - p[0], rng)) / p[1];
}

const Family FAMILY_MATERN = {
    .name = "matern",
    .manual = "Makes a Gaussian process with the Matérn correlation, proportional to x^alpha "
              "K_alpha(x) with\nx = sqrt(2 alpha) t / phi.",
    .example = "print(lc.gp.matern { alpha = 0.25, phi = 20 }:correlation(10))",
    .nparameters = 2,
    .parameters = {SMOOTHNESS("alpha", 0.5,
                              "The smoothness, at most 1/2, where it is the exponential."),
                   SCALE("phi", "The scale.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
