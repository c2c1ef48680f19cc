/* A forest that hangs from its roots, as a neuron does from its soma. */
#pragma once

#include "network/network.h"

typedef struct ArborSpec {
    Drawing drawing;       /* it may have links of no length, and the same link twice */
    const double *merit;   /* by vertex; each component hangs from its first of the greatest */
    const double *is_body; /* by vertex, or NULL; a root's body is what these join to it */
} ArborSpec;

/* All but the last are by vertex, and the caller provides them. */
typedef struct Arbor {
    Index *root, *parent; /* the parent of a root is NONE */
    /* In a walk that goes depth first, a vertex and all beyond it take the steps first to last. */
    Index *first, *last;
    double *distance; /* from the root */
    double *order;    /* 0 in the body, 1 on a stem, and one more after each branching */
    double *strahler; /* 1 at a tip, and one more where two of the greatest meet */
    double *height;   /* in a dendrogram: the tips are at 1, 2, ..., and a fork amid its arms */
    bool has_loop;    /* then the rest describes a spanning forest */
} Arbor;

Status arbor_walk(Context *cx, const ArborSpec *spec, Arbor *out);
