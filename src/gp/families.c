/* The covariance families: their correlations, their scales and where estimators look. */
#include "gp/covariance.h"

#include "gp/mixing.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>
#include <string.h>

/* Bessel terms overflow long before their ratios do, so all of this is in logarithms. GSL's
 * own lnKnu cuts its series short for x < 2, and is off by 6e-8 at nu = 163. */
static double log_bessel_k(double nu, double x)
{
    if (x < 1e-20 && nu >= 0.5)
        return gsl_sf_lngamma(nu) + nu * log(2 / x) - M_LN2;
    gsl_sf_result_e10 scaled;
    if (x > 1e15 || gsl_sf_bessel_Knu_scaled_e10_e(nu, x, &scaled) != 0)
        return -x;
    return log(scaled.val) + scaled.e10 * M_LN10 - x;
}

/* Replaces each x by 2 (x / 2)^nu K_nu(x) / Gamma(nu), which falls from 1 to 0. */
static void bessel_shape(double nu, double *x, size_t n)
{
    double constant = M_LN2 - gsl_sf_lngamma(nu);
    for (size_t i = 0; i < n; i++) {
        double log_r = x[i] < 1e-300 ? 0
                       : x[i] > 1e15 ? -INFINITY
                                     : constant + nu * log(x[i] / 2) + log_bessel_k(nu, x[i]);
        x[i] = exp(MIN(log_r, 0));
    }
}

/* s */
static void exponential(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] *= -p[0];
    vector_exp(t, n);
}

/* alpha, phi */
static void powered_exponential(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-pow(t[i], p[0]) / p[1]);
}

/* alpha, phi */
static void matern(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = sqrt(2 * p[0]) * t[i] / p[1];
    bessel_shape(p[0], t, n);
}

/* alpha, tau, phi */
static void cauchy(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-p[1] * log1p(pow(t[i] / p[2], p[0])) / p[0]);
}

/* alpha, tau, phi */
static void dagum(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = -expm1(-p[0] * log1p(pow(t[i] / p[2], -p[1])) / p[1]);
}

/* tau, phi */
static void gamma_mixture(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = exp(-p[0] * log1p(t[i] / p[1]));
}

/* tau, phi */
static void inverse_gamma(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] = 2 * sqrt(t[i] * p[1]);
    bessel_shape(p[0], t, n);
}

/* psi, chi, lambda */
static void gig(const double *p, double *t, size_t n)
{
    double omega = sqrt(p[0]) * sqrt(p[1]), at_zero = log_bessel_k(fabs(p[2]), omega);
    for (size_t i = 0; i < n; i++) {
        double growth = log1p(2 * t[i] / p[0]) / 2;
        double log_r = log_bessel_k(fabs(p[2]), omega * exp(growth)) - at_zero - p[2] * growth;
        t[i] = isinf(growth) ? 0 : exp(MIN(log_r, 0));
    }
}

static void rate_range(double *p, const bool *fixed, double range)
{
    p[0] = 1 / range;
}

static void powered_exponential_range(double *p, const bool *fixed, double range)
{
    p[1] = pow(range, p[0]);
}

static void matern_range(double *p, const bool *fixed, double range)
{
    p[1] = range;
}

static void cauchy_range(double *p, const bool *fixed, double range)
{
    p[2] = range / pow(expm1(p[0] / p[1]), 1 / p[0]);
}

static void dagum_range(double *p, const bool *fixed, double range)
{
    p[2] = range * pow(expm1(-p[1] / p[0] * log(1 - 1 / M_E)), 1 / p[1]);
}

static void gamma_range(double *p, const bool *fixed, double range)
{
    p[1] = range / expm1(1 / p[0]);
}

static void inverse_gamma_range(double *p, const bool *fixed, double range)
{
    p[1] = p[0] / range;
}

/* Both psi and chi carry units, so in chi's place the search holds omega = sqrt(psi chi), which
 * has none. The mode of log S is put at 1 / range. */
static void gig_range(double *p, const bool *fixed, double range)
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

// clang-format off
#define SCALE(name)            {name, ROLE_SCALE}
#define SMOOTHNESS(name, most) {name, ROLE_SMOOTHNESS, 0.05, most, 0.7 * (most)}
#define TAIL(name)             {name, ROLE_SHAPE, 0.05, 200, 2}

static const Family FAMILIES[] = {
    {"exponential", 1, {SCALE("s")},
     exponential, mix_exponential, rate_range},
    {"powered_exponential", 2, {SMOOTHNESS("alpha", 1), SCALE("phi")},
     powered_exponential, mix_powered_exponential, powered_exponential_range},
    {"matern", 2, {SMOOTHNESS("alpha", 0.5), SCALE("phi")},
     matern, mix_matern, matern_range},
    {"cauchy", 3, {SMOOTHNESS("alpha", 1), TAIL("tau"), SCALE("phi")},
     cauchy, mix_cauchy, cauchy_range},
    {"dagum", 3, {SMOOTHNESS("alpha", 1), SMOOTHNESS("tau", 1), SCALE("phi")},
     dagum, mix_dagum, dagum_range},
    {"gamma", 2, {TAIL("tau"), SCALE("phi")},
     gamma_mixture, mix_gamma, gamma_range},
    {"inverse_gamma", 2, {TAIL("tau"), SCALE("phi")},
     inverse_gamma, mix_inverse_gamma, inverse_gamma_range},
    {"gig", 3, {SCALE("psi"), {"chi", ROLE_SHAPE, 1e-3, 1e3, 1}, {"lambda", ROLE_REAL, -200, 200, 0}},
     gig, mix_gig, gig_range},
    {"whittle_matern", 1, {SCALE("kappa")},
     NULL, NULL, rate_range}, /* see gp/markov.h */
};
// clang-format on

const Family *family_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (strcmp(FAMILIES[i].name, name) == 0)
            return &FAMILIES[i];
    return NULL;
}
