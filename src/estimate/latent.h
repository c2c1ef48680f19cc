/* A Gaussian field at the sites of a grid, with precision Q, and the same field once the diagonal W
 * has been added to that. Sparse where the field is Markov, and otherwise dense. All vectors are by
 * site. */
#pragma once

#include "gp/markov.h"
#include "network/grid.h"

typedef struct Latent {
    Network *network;
    Places sites;
    bool sparse;
    double *prior_variance;
    double log_determinant; /* of I + Q^-1 W */

    /* sparse */
    Mesh mesh;
    Circuit circuit;
    double *conductance, *prior_leak, prior_log_determinant;

    /* dense */
    double *covariance, *factor; /* the latter of I + W^(1/2) Q^-1 W^(1/2) */
    double *root_weight;

    double *work, *spare;
} Latent;

/* For the family of `c`, whatever its parameters. With `dense`, a family that is isotropic is
 * treated so. */
Status latent_open(Context *cx, Arena *arena, Network *net, Places sites, const Covariance *c,
                   bool dense, Latent *out);

Status latent_set_prior(Context *cx, Latent *latent, const Covariance *c);

/* Sets W, for all that follows. */
Status latent_condition(Context *cx, Latent *latent, const double *weight);

/* x := (Q + W)^-1 x */
void latent_solve(Latent *latent, double *x);

/* The diagonal of (Q + W)^-1. */
Status latent_variance(Context *cx, Latent *latent, double *variance);
