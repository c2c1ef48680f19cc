/* The risk model. The count of part i is negative binomial with the shape of its group, and the
 * mean
 *
 *     mu_i = exposure_i exp(x_i' beta + Y_i),
 *
 * where Y is the Whittle-Matern field on the graph of the parts. That is a Cox process with a gamma
 * effect for each part, which takes up the events that are stacked on one address or junction.
 * Without Y it is the empirical Bayes method of road safety.
 *
 * The parameters maximize the variational bound of latent/model.h times weak penalized-complexity
 * priors (Simpson and others, 2017; Fuglstad and others, 2019), without which the variance and the
 * range can run off together, or a shape can. */
#pragma once

#include "latent/model.h"
#include "network/partition.h"

enum { MAX_GROUPS = 2 };

typedef struct RiskSpec {
    const PartGraph *graph; /* NULL for no field */
    const Basis *basis;     /* with a row for each part */
    const double *beta_sd;  /* of the normal prior of each term; may be infinite */
    const double *count;
    const Index *group;
    int ngroups;
    double part_length; /* a typical one */
    double extent;      /* about the greatest distance across the network */
} RiskSpec;

typedef struct RiskParameters {
    double sigma2, range;
    double shape[MAX_GROUPS];
} RiskParameters;

/* The caller provides the arrays. */
typedef struct RiskFit {
    RiskParameters parameters;
    bool settled;
    double *beta, *covariance;   /* for the terms */
    double *log_rate, *variance; /* by part: the posterior of x' beta + Y */
} RiskFit;

Status risk_fit(Context *cx, const RiskSpec *spec, RiskFit *out);

/* The field on a graph of parts. A small component would have a vast variance, with no long street
 * to hold it, so each but the longest is taken to go on as a street that leaves the map. */
Status risk_field(Context *cx, Arena *arena, const PartGraph *parts, LatentField *out);

/* Its covariance. */
Covariance risk_covariance(const RiskParameters *parameters);
