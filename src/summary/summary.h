/* Any list of summary functions of one pattern, sharing what work they can. A plan is made once
 * and then serves the data and every simulation alike, from any thread. */
#pragma once

#include "summary/global.h"
#include "summary/kernel.h"
#include "summary/spacing.h"

typedef enum Summary {
    SUMMARY_K,
    SUMMARY_PCF,
    SUMMARY_F,
    SUMMARY_G,
    SUMMARY_J,
    NSUMMARIES
} Summary;

typedef struct SummaryPlan {
    /* The caller sets these. */
    Metric metric;
    const double *r; /* ascending */
    size_t nr;
    Summary wanted[NSUMMARIES];
    int nwanted;
    Weighting weighting;    /* K and pcf */
    GlobalSpec global;      /* K and pcf; with no centres, reweighting is local */
    bool counts_coincident; /* K and pcf */
    Kernel kernel;          /* pcf */
    Places sites;           /* F and J */
    double rho_min;         /* F, G and J */
    bool weighted;          /* F, G and J */
    double nballs;          /* about how many events and sites there will be, over all patterns */

    /* summary_prepare sets these. */
    PairSpec pairs;
    MeanProduct mean_product;
    Spacing spacing;
} SummaryPlan;

/* The plan must stay where it is from here on. */
Status summary_prepare(Context *cx, Arena *arena, Network *net, SummaryPlan *plan);

/* Writes the wanted functions one after another, nr values each. `to` makes K and the pair
 * correlation cross-type, and may be NULL. */
Status summary_compute(Context *cx, const SummaryPlan *plan, const Events *events, const Events *to,
                       double *out, PairNotes *notes);
