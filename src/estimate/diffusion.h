/* One implicit step of the heat equation on a grid with vertices: it solves
 *
 *     (cells + time * Laplacian) density = mass,
 *
 * and leaves the new mass of each cell. That keeps the total and the sign, however short a segment
 * is.
 *
 * The sites inside a segment are evenly spaced, so there the kernel is c decay^|i - j|, and they
 * can be eliminated in closed form. What is left is a circuit on the vertices, and the rest is a
 * pass along each segment before its solve, and two after. */
#pragma once

#include "network/grid.h"

/* A segment with sites inside it, of n steps. */
typedef struct Conduit {
    double decay, across; /* from one site to the next, and decay^n */
    double peak; /* c: the density that a unit mass gives its own site on an endless line */
} Conduit;

typedef struct Diffusion {
    const Grid *grid;
    Conduit *conduits; /* by segment */
    Circuit circuit;
} Diffusion;

/* Masses, by site and then by lane. One thread's workspace. */
typedef struct Masses {
    size_t lanes; /* 1 or LANES */
    double *at;
    double *at_ends;  /* by segment, end and lane: its inner masses, decayed on the way there */
    double *vertices; /* by column and lane */
} Masses;

Status diffusion_open(Context *cx, Arena *arena, const Grid *grid, double time, Diffusion *out);

/* The masses are not set. */
Status masses_open(Context *cx, Arena *arena, const Grid *grid, size_t lanes, Masses *out);

Status diffusion_step(Context *cx, const Diffusion *diffusion, Masses *masses);
