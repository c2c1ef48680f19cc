/* Whether Markov chains have mixed, after Vehtari and others (2021). Each chain is split in two,
 * and the draws are replaced by the normal scores of their ranks. */
#pragma once

#include "base/arena.h"

typedef struct Mixing {
    double rhat; /* the greater of those of the draws and of their distances from the median */
    double ess;  /* the effective number of draws, in the bulk */
} Mixing;

/* For chains of at least 4 draws, one after another. Draws that never change have no R-hat (NaN).
 */
Status mixing_of(Context *cx, const double *draws, size_t nchains, size_t length, Mixing *out);
