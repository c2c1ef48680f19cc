/* The parametric bootstrap: simulate from a fit, and estimate again just as before. */
#pragma once

#include "cox/poisson.h"
#include "cox/simulator.h"
#include "estimate/estimator.h"
#include "estimate/loglinear.h"

typedef struct Bootstrap {
    const Estimator *estimator; /* NULL if there is only an intensity to estimate */
    const Basis *trend;         /* the intensity is fitted anew in this basis; or */
    const Intensity *rho;       /* it is known; or, with neither, it is a constant to estimate */
    const Grid *grid;           /* of the trend */
} Bootstrap;

typedef enum Outcome { REFIT_DONE, REFIT_AT_BOUND, REFIT_FAILED } Outcome;

/* The columns of a result. The trend's coefficients follow these. */
enum {
    REFIT_OUTCOME,
    REFIT_RHO,
    REFIT_H,
    REFIT_PARAMETERS,
    REFIT_TREND = REFIT_PARAMETERS + MAX_PARAMETERS
};

/* Writes a row for each of patterns 1 to nsim. */
Status bootstrap_run(Context *cx, const Bootstrap *bootstrap, const Simulator *simulator,
                     uint64_t seed, Index nsim, double *rows);
