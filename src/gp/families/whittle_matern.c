/* The Whittle-Matern field with alpha = 1 (Bolin, Simas and Wallin); p holds the rate kappa. */
#include "gp/families/common.h"

static void precision(const double *p, double sigma2, SparseMatrix *q)
{
    vector_fill(q->by_node, q->n, 0);
    rate_add_links(p[0], sigma2, q);
}

const Family FAMILY_WHITTLE_MATERN = {
    .name = "whittle_matern",
    .manual =
        "Makes the Whittle-Matérn process with alpha = 1, which is Markov on any network, and so "
        "exact and quick at any\nsize. Along a street it is the exponential with s = kappa, but it "
        "is not isotropic: it serves in an LGCP,\nand is fitted by `estimate.laplace`.",
    .example = "print(lc.gp.whittle_matern { kappa = 0.02 }:simulate(lc.data.chicago().network, { "
               "seed = 1 }))",
    .nparameters = 1,
    .parameters = {SCALE("kappa", "The rate of decay; the correlation range is about 1 / kappa.")},
    .sigma2_meaning = "The variance far from vertices; by default 1. It is twice that at a dead "
                      "end, and less at a junction.",
    .correlate = rate_correlate,
    .set_range = rate_set_range,
    .stretch = rate_stretch,
    .markov = MARKOV_EVERYWHERE,
    .form = &SPARSE_CIRCUIT,
    .precision = precision,
};
