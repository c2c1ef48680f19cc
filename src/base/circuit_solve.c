/* Triangular solves with a factored circuit. The two sweeps are written once for any number of
 * lanes, and inlined where that number is a constant. */
#include "base/circuit.h"

#include <math.h>

#define SWEEP static inline __attribute__((always_inline)) void

/* x := D^-1 (I - S)^-1 x. Skips zeros, so a point source costs one path up the elimination tree. */
SWEEP sweep_up(const Circuit *c, double *x, size_t lanes)
{
    for (Index j = 0; j < c->n; j++) {
        double own[LANES], size = 0;
        for (size_t l = 0; l < lanes; l++) {
            own[l] = x[j * lanes + l];
            size += fabs(own[l]);
        }
        if (size == 0)
            continue;
        for (size_t p = c->start[j]; p < c->start[j + 1]; p++) {
            double *target = x + c->row[p] * lanes, share = c->share[p];
#pragma omp simd
            for (size_t l = 0; l < lanes; l++)
                target[l] += share * own[l];
        }
        for (size_t l = 0; l < lanes; l++)
            x[j * lanes + l] = own[l] / c->pivot[j];
    }
}

/* x := (I - S)^-T x, after scaling by D^(-1/2) if `colouring`. */
SWEEP sweep_down(const Circuit *c, double *x, size_t lanes, bool colouring)
{
    for (Index j = c->n - 1; j >= 0; j--) {
        double sum[LANES], scale = colouring ? 1 / sqrt(c->pivot[j]) : 1;
#pragma omp simd
        for (size_t l = 0; l < lanes; l++)
            sum[l] = scale * x[j * lanes + l];
        for (size_t p = c->start[j + 1]; p-- > c->start[j];) {
            const double *source = x + c->row[p] * lanes, share = c->share[p];
#pragma omp simd
            for (size_t l = 0; l < lanes; l++)
                sum[l] += share * source[l];
        }
#pragma omp simd
        for (size_t l = 0; l < lanes; l++)
            x[j * lanes + l] = sum[l];
    }
}

void circuit_solve_ordered(const Circuit *c, double *x)
{
    sweep_up(c, x, 1);
    sweep_down(c, x, 1, false);
}

void circuit_solve(const Circuit *c, double *x, double *spare)
{
    for (Index v = 0; v < c->n; v++)
        spare[c->position[v]] = x[v];
    circuit_solve_ordered(c, spare);
    for (Index v = 0; v < c->n; v++)
        x[v] = spare[c->position[v]];
}

void circuit_colour(const Circuit *c, double *x)
{
    sweep_down(c, x, 1, true);
}

void circuit_colour_transposed(const Circuit *c, double *x)
{
    sweep_up(c, x, 1);
    for (Index j = 0; j < c->n; j++)
        x[j] *= sqrt(c->pivot[j]);
}

VECTORIZED static void sweep_lanes(const Circuit *c, double *x, bool colouring)
{
    if (!colouring)
        sweep_up(c, x, LANES);
    sweep_down(c, x, LANES, colouring);
}

void circuit_solve_lanes(const Circuit *c, double (*x)[LANES])
{
    sweep_lanes(c, (double *)x, false);
}

void circuit_colour_lanes(const Circuit *c, double (*x)[LANES])
{
    sweep_lanes(c, (double *)x, true);
}
