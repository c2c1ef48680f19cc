/* The Whittle-Matern field with alpha = 1 (Bolin, Simas and Wallin); p holds the rate kappa. */
#include "gp/families/common.h"

extern const Family FAMILY_SMOOTH_WHITTLE_MATERN;

static Status precision(Context *cx, const double *p, double sigma2, SparseMatrix *q)
{
    vector_fill(q->by_node, q->n, 0);
    rate_add_links(p[0], sigma2, q);
    return STATUS_OK;
}

const Family FAMILY_WHITTLE_MATERN = {
    .name = "whittle_matern",
    .manual =
        "Makes the Whittle-Matérn process, which is Markov on any network, and so exact and quick "
        "at any size. Along a\n"
        "street its correlation is exp(-kappa t), or with alpha = 2 the smoother (1 + kappa t) "
        "exp(-kappa t). It is not\n"
        "isotropic: it serves in an LGCP, and is fitted by `estimate.laplace` and `estimate.mcmc`.",
    .example = "print(lc.gp.whittle_matern { kappa = 0.02 }:simulate(lc.data.chicago().network, { "
               "seed = 1 }))",
    .nparameters = 1,
    .parameters = {SCALE("kappa", "The rate of decay; the correlation range is about 1 / kappa, or "
                                  "2.15 / kappa with alpha = 2.")},
    .sigma2_meaning = "The variance far from vertices; by default 1. It is twice that at a dead "
                      "end, and less at a junction.",
    .correlate = rate_correlate,
    .set_range = rate_set_range,
    .stretch = rate_stretch,
    .markov = MARKOV_EVERYWHERE,
    .form = &SPARSE_CIRCUIT,
    .precision = precision,
    .smoother = &FAMILY_SMOOTH_WHITTLE_MATERN,
};
