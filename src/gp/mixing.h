/* For each family, a draw of the S for which r(t) = E exp(-S t). The parameters are in the order of
 * gp/families.c. A heavy tail may give 0 or infinity. */
#pragma once

#include "base/random.h"

double mix_exponential(const double *p, Rng *rng);
double mix_powered_exponential(const double *p, Rng *rng);
double mix_matern(const double *p, Rng *rng);
double mix_cauchy(const double *p, Rng *rng);
double mix_dagum(const double *p, Rng *rng); /* NAN if alpha > tau, where no way is known */
double mix_gamma(const double *p, Rng *rng);
double mix_inverse_gamma(const double *p, Rng *rng);
double mix_gig(const double *p, Rng *rng);
