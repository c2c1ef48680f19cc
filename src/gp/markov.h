/* The covariances whose precision matrix is a circuit on any mesh, exactly: Whittle-Matern with
 * alpha = 1 (Bolin, Simas and Wallin) on every network, and the exponential on a forest. */
#pragma once

#include "gp/covariance.h"
#include "network/mesh.h"

bool markov_applies(const Covariance *c, const Network *net);

/* Writes a conductance for each link and a leak for each node. */
void markov_precision(const Covariance *c, const Mesh *mesh, double *conductance, double *leak);
