/* Random labelling: the events stay, and their types are dealt out again. */
#pragma once

#include "cox/simulator.h"

enum { TYPE_POINTS = 1, TYPE_OTHERS = 2 };

typedef struct Labelling {
    Places events;
    const double *type; /* TYPE_POINTS, TYPE_OTHERS, or 0 for an event that is neither */
} Labelling;

/* In draw i, event j takes the type of event order[j], where `order` is rng_permutation on the
 * draw's stream. The simulator borrows the labelling. */
Simulator labelling_simulator(const Network *net, Labelling *labelling);
