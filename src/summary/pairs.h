/* The weighted pairs behind K, the pair correlation and the second-order likelihoods:
 *     dK(t) = (1 / |L|) * sum over ordered pairs at distance t > 0 of w(u, t) / (rho(u) rho(v)). */
#pragma once

#include "network/sweep.h"

typedef struct Events {
    Places places;
    const double *rho; /* the intensity at each; NULL if it is to be estimated as a constant */
} Events;

/* Evenly spaced nodes from 0. A pair's weight is shared between the two nodes around it. */
typedef struct Lattice {
    double step;
    size_t n;
} Lattice;

/* Adds a weight at distance t, unless that is beyond the last node. */
static inline void lattice_add(Lattice lattice, double t, double weight, double *nodes)
{
    double position = t / lattice.step, last = (double)lattice.n - 1;
    if (position <= last * (1 + 1e-9)) {
        Index node = (Index)MIN(position, last - 1);
        nodes[node] += weight * (node + 1 - position);
        nodes[node + 1] += weight * (position - node);
    }
}

enum { PRODUCT_NODES = 65 };

/* The mean of rho(u) rho(v) at each distance; see summary/global.h. */
typedef struct MeanProduct {
    double step;
    double value[PRODUCT_NODES];
} MeanProduct;

typedef struct PairSpec {
    const Metric *metric;
    Weighting weighting;
    const double *r; /* ascending; where K is wanted */
    size_t nr;
    Lattice lattice;           /* on which dK is wanted, up to its last node */
    const MeanProduct *global; /* if not NULL, it takes the place of the events' intensities */
    bool counts_coincident;    /* pairs at distance 0 are not left out */
} PairSpec;

/* The greatest distance that counts. */
static inline double pairs_radius(const PairSpec *spec)
{
    return MAX(spec->nr ? spec->r[spec->nr - 1] : 0,
               spec->lattice.step * ((double)spec->lattice.n - 1));
}

/* What a user should know about an estimate. */
typedef struct PairNotes {
    double coincident; /* ordered pairs at distance 0 */
    double cut_short;  /* the share of centres whose component ends before the range does */
} PairNotes;

/* Writes k[nr] and mass[lattice.n], which are NaN if the events are too few to give an intensity.
 * `to` is NULL for the pairs within `from`. */
Status pairs_tally(Context *cx, const PairSpec *spec, const Events *from, const Events *to,
                   double *k, double *mass, PairNotes *notes);
