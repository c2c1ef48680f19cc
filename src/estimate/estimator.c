#include "estimate/estimator.h"

#include <string.h>

Status estimator_prepare(Context *cx, Arena *arena, Estimator *e)
{
    const ContrastSpec *spec = &e->contrast_spec;
    e->pairs = (PairSpec){.metric = &e->metric, .weighting = e->weighting};
    if (e->criterion != BY_CONTRAST) {
        e->pairs.lattice = (Lattice){e->rmax / (PAIR_NODES - 1), PAIR_NODES};
        return STATUS_OK;
    }
    e->pairs.r = spec->r;
    e->pairs.nr = spec->nr;
    if (!spec->on_k)
        TRY(kernel_lattice(cx, spec->kernel, spec->r[spec->nr - 1], &e->pairs.lattice));
    return contrast_prepare(cx, arena, *spec, &e->contrast);
}

typedef struct Likelihood {
    Criterion criterion;
    size_t n;
    const double *mass;
    double at[PAIR_NODES],
        width[PAIR_NODES]; /* the middle and the size of what each node gathers */
} Likelihood;

/* Minus the log likelihood, for each unit of distance. */
static Status score(Context *cx, void *data, const Model *model, double *value)
{
    const Likelihood *l = data;
    double g[PAIR_NODES];
    memcpy(g, l->at, l->n * sizeof *g);
    model_pcf(model, g, l->n);
    double k = vector_dot(l->width, g, l->n), span = vector_sum(l->width, l->n);
    vector_log(g, l->n);
    double expected =
        l->criterion == BY_PALM_LIKELIHOOD ? k : vector_sum(l->mass, l->n) * (1 + log(k / span));
    *value = (expected - vector_dot(l->mass, g, l->n)) / span;
    return STATUS_OK;
}

static Status lack_pairs(Context *cx)
{
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "no pair of events lies between rmin and rmax, so there is nothing to fit");
}

Status estimator_fit_mass(Context *cx, const Estimator *e, const double *mass, Fit *fit)
{
    const double step = e->pairs.lattice.step;
    const size_t first = (size_t)MIN(ceil(e->rmin / step), PAIR_NODES - 2);
    if (!(vector_sum(mass + first, PAIR_NODES - first) > 0))
        return lack_pairs(cx);
    Likelihood l = {e->criterion, PAIR_NODES - first, mass + first};
    for (size_t j = first; j < PAIR_NODES; j++) {
        int inward = (j == 0) - (j == PAIR_NODES - 1); /* the end nodes gather from one side */
        l.at[j - first] = step * ((double)j + inward / 3.0);
        l.width[j - first] = inward ? step / 2 : step;
    }
    return search_run(cx, &e->search, &(Objective){score, &l, .length = e->rmax}, fit);
}

Status estimator_fit(Context *cx, const Estimator *e, const Events *events, Fit *fit,
                     PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    const PairSpec *pairs = &e->pairs;
    double *curve = NEW(&scratch, double, pairs->nr),
           *mass = NEW(&scratch, double, pairs->lattice.n);
    TRY(arena_check(cx, &scratch));
    TRY(pairs_tally(cx, pairs, events, NULL, curve, mass, notes));

    if (e->criterion != BY_CONTRAST)
        return estimator_fit_mass(cx, e, mass, fit);
    if (!(curve[pairs->nr - 1] > 0))
        return lack_pairs(cx);
    if (!e->contrast_spec.on_k)
        kernel_smooth(e->contrast_spec.kernel, pairs->lattice, mass, pairs->r, pairs->nr, curve);
    return contrast_fit(cx, &e->contrast, curve, &e->search, fit);
}
