/* The summary functions of many simulated patterns. */
#pragma once

#include "cox/poisson.h"
#include "cox/simulator.h"
#include "summary/summary.h"

typedef struct CurveSpec {
    const SummaryPlan *plan;
    const Intensity *rho; /* with which to reweight; NULL for none */
    bool cross;           /* from each sample's points to its others */
    const Events *fixed;  /* or, unless NULL, from each sample's points to these */
} CurveSpec;

/* One row, as summary_compute lays it out. The data go through here too, to be treated alike. */
Status curves_of_sample(Context *cx, const CurveSpec *spec, const Sample *sample, double *row,
                        PairNotes *notes);

/* A row for each of patterns 1 to nsim. */
Status curves_simulate(Context *cx, const CurveSpec *spec, const Simulator *simulator,
                       uint64_t seed, Index nsim, double *rows);
