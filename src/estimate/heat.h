/* Kernel density on a network, as heat that spreads from the events for the time bandwidth^2 / 2.
 *
 * The equation is solved on a grid with vertices, by implicit steps (diffusion.h). On a line the
 * kernel tends to the normal density with the bandwidth as its standard deviation.
 *
 * On a large grid, many short steps are replaced by a polynomial of degree 16 in one longer step,
 * which is a rational approximation with a single pole. It keeps the total, and is right to a
 * millionth of a kernel's peak; below that the far tail is only small and positive. */
#pragma once

#include "estimate/diffusion.h"

typedef struct HeatSpec {
    const Grid *grid;
    double bandwidth;
    int steps; /* n of them leave an excess kurtosis of 3 / n */
    Places events;
    const double *weights; /* NULL for 1 each */
} HeatSpec;

/* The masses spread to the sum over k of coefficient[k] times what k steps make of them. */
typedef struct Heat {
    const HeatSpec *spec;
    Diffusion step;
    int degree;
    double *coefficient;
} Heat;

Status heat_open(Context *cx, Arena *arena, const HeatSpec *spec, Heat *out);

/* Spreads the events once in each lane of the masses, times their factors by event and lane. */
Status heat_spread(Context *cx, const Heat *heat, const double *factors, Masses *masses);

/* The density at the sites. */
Status heat_density(Context *cx, const HeatSpec *spec, double *density);

/* What each event adds to the density at its own place. */
Status heat_own(Context *cx, const HeatSpec *spec, double *own);

/* The density at each event from the events of the other folds, of which there are LANES, scaled up
 * to stand for all. Coincident events are dealt to the folds in turn. */
Status heat_held_out(Context *cx, const HeatSpec *spec, double *held_out);
