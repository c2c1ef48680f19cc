/* What several families are made of. */
#pragma once

#include "gp/family.h"

// clang-format off
#define TOO_SMOOTH "a smoother correlation is not completely monotone, and so need not be a " \
                   "covariance on a network, though it is one in the plane"
#define NEARLY_EXPONENTIAL "beyond that it is the exponential covariance, which is far quicker"

#define SCALE(name, meaning)            {name, ROLE_SCALE, meaning}
#define SMOOTHNESS(name, most, meaning) {name, ROLE_SMOOTHNESS, meaning, 0.05, most, 0.7 * (most), most, TOO_SMOOTH}
#define TAIL(name, meaning, ...)        {name, ROLE_SHAPE, meaning, 0.05, 200, 2, __VA_ARGS__}
// clang-format on

/* For a family whose one parameter is the rate in exp(-rate t). */
void rate_correlate(const double *p, double *t, size_t n);
void rate_set_range(double *p, const bool *fixed, double range);
void rate_stretch(double *p, double factor);

/* Sets the conductances of such a field along a street, and adds its leaks to those in q. */
void rate_add_links(double rate, double sigma2, SparseMatrix *q);

/* log K_nu(x). Bessel terms overflow long before their ratios do. */
double log_bessel_k(double nu, double x);

/* Replaces each x by 2 (x / 2)^nu K_nu(x) / Gamma(nu), which falls from 1 to 0. */
void bessel_shape(double nu, double *x, size_t n);

double draw_exponential(Rng *rng);

/* alpha log Z, where Z is positive stable with E exp(-t Z) = exp(-t^alpha). Z itself would
 * overflow when alpha is small. */
double draw_log_stable(double alpha, Rng *rng);

/* Beta(a, b), which is 1 at b = 0. */
double draw_beta(double a, double b, Rng *rng);
