/* From events to a fitted model, by any of the second-order methods. An estimator is prepared once,
 * and then serves the data and each bootstrap sample alike, from any thread.
 *
 * The two likelihoods weigh each pair as K does. That makes their integral over pairs of places a
 * multiple of the model's K, on any network and with any intensity. With dK the weighted pairs,
 *     Palm:       integral of log g dK - K(rmax)
 *     composite:  integral of log(g / K(rmax)) dK. */
#pragma once

#include "estimate/contrast.h"

typedef enum Criterion { BY_CONTRAST, BY_COMPOSITE_LIKELIHOOD, BY_PALM_LIKELIHOOD } Criterion;

typedef struct Estimator {
    /* The caller sets these. */
    Criterion criterion;
    SearchSpec search;
    Metric metric;
    Weighting weighting;
    ContrastSpec contrast_spec; /* for minimum contrast */
    double rmin, rmax;          /* for the likelihoods */

    /* estimator_prepare sets these. */
    PairSpec pairs;
    Contrast contrast;
} Estimator;

/* The estimator must stay where it is from here on. */
Status estimator_prepare(Context *cx, Arena *arena, Estimator *estimator);

enum { PAIR_NODES = 257 }; /* of the lattice that the likelihoods gather dK on */

/* One of the likelihoods, from that mass, which may be the mean of several patterns'. */
Status estimator_fit_mass(Context *cx, const Estimator *estimator, const double *mass, Fit *fit);

/* Both give STATUS_NO_CONVERGENCE if there are no pairs to fit. */
Status estimator_fit(Context *cx, const Estimator *estimator, const Events *events, Fit *fit,
                     PairNotes *notes);
