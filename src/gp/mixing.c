#include "gp/mixing.h"

#include <gsl/gsl_randist.h>
#include <math.h>

static double exponential(Rng *rng)
{
    return -log(rng_uniform(rng));
}

/* alpha log Z, where Z is positive stable with E exp(-t Z) = exp(-t^alpha), by Kanter's formula.
 * Z itself would overflow when alpha is small. */
static double log_stable(double alpha, Rng *rng)
{
    if (alpha == 1)
        return 0;
    double u = M_PI * rng_uniform(rng);
    return alpha * log(sin(alpha * u)) - log(sin(u)) +
           (1 - alpha) * log(sin((1 - alpha) * u) / exponential(rng));
}

/* Beta(a, b), which is 1 at b = 0. */
static double beta(double a, double b, Rng *rng)
{
    return b > 0 ? gsl_ran_beta(&rng->gsl, a, b) : 1;
}

double mix_exponential(const double *p, Rng *rng)
{
    return p[0];
}

double mix_powered_exponential(const double *p, Rng *rng)
{
    return exp((log_stable(p[0], rng) - log(p[1])) / p[0]);
}

double mix_matern(const double *p, Rng *rng)
{
    return sqrt(2 * p[0] / beta(p[0], 0.5 - p[0], rng)) / p[1];
}

double mix_cauchy(const double *p, Rng *rng)
{
    double g = gsl_ran_gamma(&rng->gsl, p[1] / p[0], 1);
    return exp((log(g) + log_stable(p[0], rng)) / p[0]) / p[2];
}

double mix_dagum(const double *p, Rng *rng)
{
    if (p[0] > p[1])
        return NAN;
    double b = beta(p[0] / p[1], 1 - p[0] / p[1], rng), e = exponential(rng);
    return exp((log(e / b) + log_stable(p[1], rng)) / p[1]) / p[2];
}

double mix_gamma(const double *p, Rng *rng)
{
    return gsl_ran_gamma(&rng->gsl, p[0], 1) / p[1];
}

double mix_inverse_gamma(const double *p, Rng *rng)
{
    return p[1] / gsl_ran_gamma(&rng->gsl, p[0], 1);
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
double mix_gig(const double *p, Rng *rng)
{
    double omega = sqrt(p[0]) * sqrt(p[1]), larger = (fabs(p[2]) + hypot(p[2], omega)) / 2;
    double smaller = omega / 2 / larger * (omega / 2);
    double a = p[2] > 0 ? larger : smaller, b = p[2] > 0 ? smaller : larger;
    double right = gig_shoulder(a, b), left = gig_shoulder(b, a);
    for (;;) {
        double shoulder = rng_uniform(rng) * (left + right) < right ? right : -left;
        bool in_tail = rng_uniform(rng) * (1 + 1 / M_E) > 1;
        double out = in_tail ? 1 + exponential(rng) : rng_uniform(rng), y = out * shoulder;
        if (gig_log_density(a, b, y) + (in_tail ? out : 0) >= -exponential(rng))
            return (p[2] > 0 ? 2 * a / p[0] : p[1] / (2 * b)) * exp(y);
    }
}
