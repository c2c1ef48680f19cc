/* The first step of either sparse factorization. */
#pragma once

#include "base/circuit.h"

#include <cholmod.h>

/* Starts CHOLMOD, silent, for factors that are CHOLMOD_SIMPLICIAL or CHOLMOD_SUPERNODAL. */
void ordering_start(cholmod_common *common, int layout);

/* The symbolic factor of a matrix with these links, in a postordered minimum-degree order. The
 * caller frees it. NULL if CHOLMOD fails, as common->status then tells. */
cholmod_factor *ordering_analyse(Index n, const Link *links, Index nlinks, cholmod_common *common);
