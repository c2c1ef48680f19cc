/* The latent model in coordinates in which its posterior is nearly a standard normal, whatever the
 * covariance. Markov chains mix well in those (Christensen, Roberts and Skold, 2006).
 *
 * Each row's log density is split as l_i = g_i + R_i, where g_i(eta) = pull_i eta - weight_i eta^2
 * / 2 is fixed once and for all. With g in place of l, beta and Y have a Gaussian posterior, which
 * standard normals z colour; and the marginal likelihood is a number, the mass. So the exact joint
 * density of the covariance and z is its prior, times the mass, times N(z; 0, I) exp(R). */
#pragma once

#include "latent/model.h"

typedef struct Quadratic {
    double *pull, *weight; /* by row */
} Quadratic;

/* That of a solved model's Gaussian. */
Status quadratic_of(Context *cx, Arena *arena, LatentModel *solved, Quadratic *out);

/* A z has a number for each node and then one for each term. Beta has a flat prior. */
typedef struct Whitened {
    LatentModel *model; /* its own; `beta` is the Gaussian's mean */
    Quadratic quadratic;
    size_t n;
    double log_mass;
    double *centre;  /* eta at z = 0 */
    double *effects; /* for each term, by row, as latent_effect */
    double *root;    /* of the covariance of beta */
} Whitened;

Status whitened_open(Context *cx, Arena *arena, LatentModel *model, Quadratic quadratic,
                     Whitened *out);

Status whitened_set(Context *cx, Whitened *w, const Covariance *c);

/* Returns R, and writes its gradient unless that is NULL. Leaves eta in the model. */
double whitened_remainder(Whitened *w, const double *z, double *gradient);

/* Writes beta, in the design's basis. */
void whitened_beta(const Whitened *w, const double *z, double *beta);
