/* The exact posterior of an LGCP's field, trend and covariance, by Markov chain Monte Carlo.
 *
 * The chains run on the z of latent/whitened.h. A sweep moves z by Hamiltonian Monte Carlo, with
 * the Gaussian part of the motion solved exactly (Shahbaba and others, 2014), and then the
 * covariance by random walks with z held. Both tune themselves during the warm-up only, the walks
 * as in Vihola (2012).
 *
 * The priors are those of Fuglstad and others (2019) for one dimension: sigma is above 3, and the
 * range below the length of a cell, each with the probability 0.05. Other parameters are uniform
 * in the variables of estimate/coding.h. */
#pragma once

#include "estimate/coding.h"
#include "latent/model.h"

typedef struct McmcSpec {
    LatentModel *solved; /* at the start values of the search, which has one for each parameter */
    Network *network;
    Places sites;
    bool dense;
    const SearchSpec *search;
    Ranges ranges; /* the least is half a cell */
    uint64_t seed;
    Index chains, warmup, draws; /* the last two are for each chain */
    Index fields;                /* how many of a chain's draws of eta are kept */
} McmcSpec;

/* The columns of a draw. The coefficients of the design's terms follow these. */
enum { DRAW_LOGLIK, DRAW_PARAMETERS, DRAW_TREND = DRAW_PARAMETERS + MAX_PARAMETERS };

/* The means over all draws, by row, of these. */
typedef enum Moment { OF_ETA, OF_ETA_SQUARED, OF_RATE, OF_RATE_SQUARED, MOMENTS } Moment;

/* The caller provides the arrays. Chains come one after another. */
typedef struct McmcOutput {
    double *draws, *fields;
    double *moments[MOMENTS];
} McmcOutput;

Status mcmc_run(Context *cx, const McmcSpec *spec, const McmcOutput *out);
