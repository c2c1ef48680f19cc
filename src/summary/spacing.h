/* The empty-space function F and the nearest-neighbour function G, with the border correction.
 *
 * A probe is a grid site for F and an event for G. At r, one minus the function is the mean, over
 * the probes farther than r from every dead end, of the product of 1 - rho_min / rho(v) over the
 * other events v within r. A mean over nothing is NaN. */
#pragma once

#include "summary/pairs.h"

typedef struct SpacingSpec {
    const Metric *metric;
    const double *r; /* ascending */
    size_t nr;
    Places sites;   /* none if F is not wanted */
    double rho_min; /* read if the events have an intensity */
    bool weighted;  /* Cronie, Moradi and Mateu's version: rho_min / rho(v) is multiplied by w */
} SpacingSpec;

/* What all patterns on one network share. */
typedef struct Spacing {
    SpacingSpec spec;
    double *edges; /* r, with slack */
    Places dead_ends;
    double *site_border; /* from each site to the nearest dead end */
} Spacing;

Status spacing_prepare(Context *cx, Arena *arena, SpacingSpec spec, Spacing *out);

Status spacing_compute(Context *cx, const Spacing *spacing, const Events *events, double *f,
                       double *g);

/* The mean of F and G for a Poisson process whose least intensity is rho_min: one minus the mean,
 * over the sites, of exp(-rho_min times the length of the ball). */
Status spacing_poisson(Context *cx, const Spacing *spacing, double *out);
