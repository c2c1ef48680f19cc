/* The Dagum family; p holds alpha, tau and phi. */
#include "gp/families/common.h"

static void correlate(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = -expm1(-p[0] * log1p(pow(t[i] / p[2], -p[1])) / p[1]);
}

static void set_range(double *p, const bool *fixed, double range)
{
    p[2] = range * pow(expm1(-p[1] / p[0] * log(1 - 1 / M_E)), 1 / p[1]);
}

static void stretch(double *p, double factor)
{
    p[2] *= factor;
}

static double mix(const double *p, Rng *rng)
{
    double b = draw_beta(p[0] / p[1], 1 - p[0] / p[1], rng), e = draw_exponential(rng);
    return exp((log(e / b) + draw_log_stable(p[1], rng)) / p[1]) / p[2];
}

static const char *unmixable(const double *p)
{
    return p[0] > p[1] ? "alpha > tau" : NULL;
}

const Family FAMILY_DAGUM = {
    .name = "dagum",
    .manual = "Makes a Gaussian process with the Dagum correlation 1 - (1 + (t / "
              "phi)^-tau)^(-alpha / tau).",
    .example = "print(lc.gp.dagum { alpha = 0.4, tau = 0.8, phi = 15 }:correlation(10))",
    .nparameters = 3,
    .parameters =
        {SMOOTHNESS(
             "alpha", 1,
             "The smoothness, at most 1. If it exceeds tau, only the dense method can simulate."),
         SMOOTHNESS("tau", 1, "The power at which the tail decays, at most 1."),
         SCALE("phi", "The scale.")},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
    .unmixable = unmixable,
};
