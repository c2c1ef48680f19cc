/* The exponential family; p holds the rate s. */
#include "gp/families/common.h"

static double mix(const double *p, Rng *rng)
{
    return p[0];
}

/* It differs from Whittle-Matern at dead ends and junctions alone, by the leak of 2 - degree that
 * keeps its variance constant. */
static Status precision(Context *cx, const double *p, double sigma2, SparseMatrix *q)
{
    vector_fill(q->by_node, q->n, 2);
    for (Index k = 0; k < q->nlinks; k++) {
        q->by_node[q->links[k].from]--;
        q->by_node[q->links[k].to]--;
    }
    for (Index v = 0; v < q->n; v++)
        q->by_node[v] *= 1 / (2 * sigma2);
    rate_add_links(p[0], sigma2, q);
    return STATUS_OK;
}

const Family FAMILY_EXPONENTIAL = {
    .name = "exponential",
    .manual = "Makes a Gaussian process with correlation exp(-s t).",
    .example = "print(lc.gp.exponential { s = 0.02, sigma2 = 1.7 })",
    .nparameters = 1,
    .parameters = {SCALE("s", "The rate of decay.")},
    .is_isotropic = true,
    .correlate = rate_correlate,
    .set_range = rate_set_range,
    .stretch = rate_stretch,
    .is_mixture = true,
    .mix = mix,
    .markov = MARKOV_ON_FORESTS,
    .form = &SPARSE_CIRCUIT,
    .precision = precision,
};
