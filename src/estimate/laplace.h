/* The likelihood and the posterior of an LGCP on a grid. Given the field Y, the count in a cell is
 * Poisson with mean cell * exp(offset + terms . beta + Y - var(Y) / 2).
 *
 * Laplace's method integrates Y out around its mode. Where events are few to a correlation range,
 * that undercounts the expected events by about exp(v / 2) / (1 + v / 2), for a posterior variance
 * v, and the likelihood then grows without bound in sigma2. So by default the mean counts allow for
 * v. The same steps then find the Gaussian that is nearest to the posterior in the variational
 * sense, and a lower bound of the likelihood. */
#pragma once

#include "estimate/latent.h"
#include "estimate/loglinear.h"
#include "estimate/search.h"

typedef struct Laplace {
    Latent latent;
    const Grid *grid;
    const double *counts;
    const Basis *basis;   /* NULL if the intensity is given, */
    const double *offset; /* as these logarithms */
    bool classical;       /* the likelihood is taken around the mode */

    /* The last solution, from which the next one starts. */
    double beta[MAX_TERMS]; /* in the basis */
    double *covariance;     /* of beta, given the field's parameters */
    double *mode, *pull;    /* Y, and Q Y */
    double *level;          /* the log intensity less Y */
    double *weight;         /* the mean count of each cell */
    double *variance;       /* of Y */
    double *kept;           /* the share of the prior variance that the mean counts allow for */
    double *response;       /* how the log intensity follows each coefficient, Y giving way */
    double pace;            /* the share of Newton's step for beta that is best taken */
    double *trial_mode, *trial_pull;
} Laplace;

/* Completes a problem that has its latent field, grid, counts, and basis or offset. */
Status laplace_open(Context *cx, Arena *arena, Laplace *problem);

/* The log likelihood, greatest over beta. As for a Poisson fit, it leaves out the constant |L|. */
Status laplace_likelihood(Context *cx, Laplace *problem, const Covariance *c, double *loglik);

/* Maximizes that over ranges around `length`, and no shorter than `least_range`. */
Status laplace_fit(Context *cx, Laplace *problem, const SearchSpec *spec, double length,
                   double least_range, Fit *out);

/* After laplace_likelihood: the posterior mean and variance of the log intensity, with the
 * uncertainty of beta. Leaves `weight`, `response` and `covariance` to match. */
Status laplace_posterior(Context *cx, Laplace *problem, double *mean, double *variance);

/* After that: a vector for each term, such that independent standard normal multiples of them add
 * up to what the uncertainty of beta adds to the log intensity. */
Status laplace_shifts(Context *cx, Laplace *problem, double *shifts);
