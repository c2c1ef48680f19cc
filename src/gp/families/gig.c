/* The exponential with a generalized inverse Gaussian rate; p holds psi, chi and lambda. */
#include "gp/families/common.h"

static void correlate(const double *p, double *t, size_t n)
{
    double omega = sqrt(p[0]) * sqrt(p[1]), at_zero = log_bessel_k(fabs(p[2]), omega);
    for (size_t i = 0; i < n; i++) {
        double growth = log1p(2 * t[i] / p[0]) / 2;
        double log_r = log_bessel_k(fabs(p[2]), omega * exp(growth)) - at_zero - p[2] * growth;
        t[i] = isinf(growth) ? 0 : exp(MIN(log_r, 0));
    }
}

/* Both psi and chi carry units, so in chi's place the search holds omega = sqrt(psi chi), which
 * has none. The mode of log S is put at 1 / range. */
static void set_range(double *p, const bool *fixed, double range)
{
    double omega = p[1], root = hypot(p[2], omega);
    if (fixed[1]) {
        p[0] = range;
        return;
    }
    if (!fixed[0])
        p[0] = range * (p[2] > 0 ? p[2] + root : omega * omega / (root - p[2]));
    p[1] = omega * omega / p[0];
}

static void stretch(double *p, double factor)
{
    p[0] *= factor;
    p[1] /= factor;
}

/* The log density of y = log(S / its mode), less its greatest value. It is concave. */
static double gig_log_density(double a, double b, double y)
{
    return -a * (expm1(y) - y) - b * (expm1(-y) + y);
}

/* A y > 0, no more than twice the least, at which that has fallen below -1. */
static double gig_shoulder(double a, double b)
{
    double y = 512;
    while (y > 1e-300 && !(gig_log_density(a, b, y / 2) > -1))
        y /= 2;
    return y;
}

/* Rejection under a flat top between two shoulders and exponential tails beyond, which concavity
 * puts above the density. It takes a few tries whatever the parameters. */
static double mix(const double *p, Rng *rng)
{
    double omega = sqrt(p[0]) * sqrt(p[1]), larger = (fabs(p[2]) + hypot(p[2], omega)) / 2;
    double smaller = omega / 2 / larger * (omega / 2);
    double a = p[2] > 0 ? larger : smaller, b = p[2] > 0 ? smaller : larger;
    double right = gig_shoulder(a, b), left = gig_shoulder(b, a);
    for (;;) {
        double shoulder = rng_uniform(rng) * (left + right) < right ? right : -left;
        bool in_tail = rng_uniform(rng) * (1 + 1 / M_E) > 1;
        double out = in_tail ? 1 + draw_exponential(rng) : rng_uniform(rng), y = out * shoulder;
        if (gig_log_density(a, b, y) + (in_tail ? out : 0) >= -draw_exponential(rng))
            return (p[2] > 0 ? 2 * a / p[0] : p[1] / (2 * b)) * exp(y);
    }
}

const Family FAMILY_GIG = {
    .name = "gig",
    .manual = "Makes a Gaussian process with the correlation of an exponential whose rate is "
              "generalized inverse Gaussian.",
    .example = "print(lc.gp.gig { psi = 2, chi = 0.01, lambda = 0.7 }:correlation(10))",
    .nparameters = 3,
    .parameters = {SCALE("psi", "The rate s has a density proportional to s^(lambda - 1) exp(-(psi "
                                "s + chi / s) / 2)."),
                   {"chi", ROLE_SHAPE, "See psi.", 1e-3, 1e3, 1},
                   {"lambda", ROLE_REAL, "See psi.", -200, 200, 0, 1e4, NEARLY_EXPONENTIAL}},
    .is_isotropic = true,
    .correlate = correlate,
    .set_range = set_range,
    .stretch = stretch,
    .is_mixture = true,
    .mix = mix,
};
