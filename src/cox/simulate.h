/* Simulation of Poisson and Cox processes. */
#pragma once

#include "cox/model.h"
#include "cox/poisson.h"
#include "cox/simulator.h"
#include "gp/sampler.h"

typedef struct CoxSpec {
    Model model;
    Intensity rho;
    /* The fields are drawn at its sites and held constant on its cells. NULL for a Poisson
     * process, and for an ICP that is to be simulated exactly, by thinning. */
    const Grid *grid;
    Method method;
    int terms;
    bool many; /* as for a sampler */
} CoxSpec;

/* The simulator borrows the spec's grids and values. Writes the method chosen to spec->method. */
Status cox_simulator(Context *cx, Arena *arena, Network *net, CoxSpec *spec, Simulator *out);
