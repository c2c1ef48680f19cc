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
} Observations;

/* Each eta as a normal variable. With no variances (NULL), as a number. */
typedef struct Predictor {
    const double *mean, *variance;
} Predictor;

/* Write l(eta) for the log density of a row's count, less count * log(exposure) - log(count!).
 * It must be concave. */
struct Likelihood {
    const char *name;
    /* Writes each row's slope E l' and weight -E l'', and returns the sum of E l. */
    double (*expand)(const Observations *data, Predictor eta, double *slope, double *weight);
    /* Writes -l''', the rate at which each weight grows with eta. */
    void (*weight_slope)(const Observations *data, const double *eta, double *out);
};

/* NULL for an unknown name. */
const Likelihood *likelihood_named(const char *name);
