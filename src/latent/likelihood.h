/* The observations of a latent Gaussian model, and the law of each given its linear predictor eta.
 * A new likelihood is a file in latent/likelihoods and a row in latent/likelihood.c. */
#pragma once

#include "latent/design.h"

typedef struct Likelihood Likelihood;

/* A table with n rows. Row i counts events whose mean is exposure[i] exp(eta[i]). */
typedef struct Observations {
    size_t n;
    const Likelihood *likelihood;
    const double *count, *exposure;
    const double *offset; /* added to eta; may be NULL */
    const Basis *basis;   /* the design, which has the same rows; may be NULL */
    const Index *node;    /* of the latent field */
    const Index *group;   /* if the likelihood has a shape: which one each row takes */
    const double *shape;  /* of each group */
} Observations;

/* Each eta as a normal variable. With no variances (NULL), as a number. */
typedef struct Predictor {
    const double *mean, *variance;
} Predictor;

/* Write l(eta) for the log density of a row's count, less count * log(exposure) - log(count!).
 * It must be concave. What depends on the shape but not on eta is left to `shape_terms`. */
struct Likelihood {
    const char *name;
    /* Writes each row's slope E l' and weight -E l'', and returns the sum of E l. */
    double (*expand)(const Observations *data, Predictor eta, double *slope, double *weight);
    /* Writes -l''', the rate at which each weight grows with eta. */
    void (*weight_slope)(const Observations *data, const double *eta, double *out);
    /* NULL if it has no shape. Returns the sum of those terms, and adds to each group's score the
     * derivative of the whole log density in the logarithm of its shape. */
    double (*shape_terms)(const Observations *data, Predictor eta, double *score);
};

/* The likelihood's `expand`, on up to so many threads, which the result does not depend on. */
double observations_expand(const Observations *data, Predictor eta, int threads, double *slope,
                           double *weight);

/* NULL for an unknown name. */
const Likelihood *likelihood_named(const char *name);
