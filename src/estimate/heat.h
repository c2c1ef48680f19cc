/* Kernel density on a network, as heat that spreads from the events for the time bandwidth^2 / 2.
 *
 * The equation is solved on a grid with vertices, by implicit steps that share one sparse factor.
 * Each step keeps the total and the sign exactly, however short a segment is. On a line the kernel
 * tends to the normal density with the bandwidth as its standard deviation. */
#pragma once

#include "network/grid.h"

typedef struct HeatSpec {
    const Grid *grid;
    double bandwidth;
    int steps; /* n of them leave an excess kurtosis of 3 / n */
    Places events;
    const double *weights; /* NULL for 1 each */
} HeatSpec;

/* The density at the sites. */
Status heat_density(Context *cx, const HeatSpec *spec, double *density);

/* What each event adds to the density at its own place. */
Status heat_own(Context *cx, const HeatSpec *spec, double *own);

/* The density at each event from the events of the other folds, of which there are LANES, scaled up
 * to stand for all. Coincident events are dealt to the folds in turn. */
Status heat_held_out(Context *cx, const HeatSpec *spec, double *held_out);
