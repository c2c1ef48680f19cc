/* Determinantal point processes with the kernel sqrt(rho(u) rho(v)) r(d(u, v)).
 *
 * The kernel's spectrum is known on no general network, so it is taken on a centred grid, with the
 * kernel constant on pairs of cells. That is a determinantal process in its own right: it exists if
 * no eigenvalue exceeds 1, it has exactly the intensity rho, and its g is 1 - r^2 between sites. */
#pragma once

#include "cox/simulator.h"
#include "gp/covariance.h"
#include "network/grid.h"

typedef struct DppSpec {
    Covariance correlation; /* with sigma2 = 1 */
    const Grid *grid;
    const double *rho; /* at its sites */
} DppSpec;

/* The largest eigenvalue, to about four digits, at the cost of a few dozen products. */
Status dpp_largest_eigenvalue(Context *cx, Network *net, const DppSpec *spec, double *value);

/* Borrows the grid. Eigenvalues above 1 count as 1, so check first that the process exists. */
Status dpp_simulator(Context *cx, Arena *arena, Network *net, const DppSpec *spec, Simulator *out);
