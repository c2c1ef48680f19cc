#include "summary/global.h"

typedef struct Products {
    const GlobalSpec *spec;
    double step;
} Products;

/* The sums are those of the products at each node, and then those of their weights. Their ratio is
 * free of the unevenness with which sites fall at each distance. */
static Status add_products(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Products *p = data;
    for (Index i = 0; i < near->n; i++) {
        double weight = near->weight[i] * p->spec->cell[near->target[i]];
        double product = p->spec->centres.rho[near->centre] * p->spec->sites.rho[near->target[i]];
        lattice_add((Lattice){p->step, PRODUCT_NODES}, near->distance[i], weight * product, sums);
        lattice_add((Lattice){p->step, PRODUCT_NODES}, near->distance[i], weight,
                    sums + PRODUCT_NODES);
    }
    return STATUS_OK;
}

Status global_tabulate(Context *cx, const Metric *metric, const GlobalSpec *spec, double radius,
                       MeanProduct *out)
{
    double sums[2 * PRODUCT_NODES];
    out->step = MAX(radius, metric->rounding) / (PRODUCT_NODES - 1);
    Sweep sweep = {.label = "reweighting",
                   .metric = metric,
                   .centres = spec->centres.places,
                   .targets = spec->sites.places,
                   .radius = radius,
                   .visit = add_products,
                   .data = &(Products){spec, out->step},
                   .nsums = COUNT_OF(sums)};
    TRY(sweep_run(cx, &sweep, sums));
    double last = NAN;
    for (int k = 0; k < PRODUCT_NODES; k++) /* where no places are that far apart, no events are */
        out->value[k] = last =
            sums[PRODUCT_NODES + k] > 0 ? sums[k] / sums[PRODUCT_NODES + k] : last;
    if (!(out->value[0] > 0))
        return FAIL(cx, STATUS_INVALID,
                    "global reweighting needs an intensity that is not 0, and a larger rmax");
    return STATUS_OK;
}
