#include "summary/pairs.h"

#include "summary/by_segment.h"

/* The sums are the two notes, then the bins of K, then the lattice. */
enum { COINCIDENT, CUT_SHORT, BINS };

typedef struct Tally {
    const PairSpec *spec;
    const double *from_rho, *to_rho;
    const double *edges; /* r, with slack */
    double range;        /* the last r, or the last node if there is none */
} Tally;

static double mean_product_at(const MeanProduct *global, double t)
{
    double position = MIN(t / global->step, PRODUCT_NODES - 1);
    const double *at = global->value + (Index)MIN(position, PRODUCT_NODES - 2);
    return at[0] + (position - (double)(at - global->value)) * (at[1] - at[0]);
}

static Status add_pairs(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Tally *tally = data;
    const PairSpec *spec = tally->spec;
    double *bins = sums + BINS, *nodes = bins + spec->nr + 1;
    double own = tally->from_rho ? tally->from_rho[near->centre] : 1;
    sums[CUT_SHORT] += near->ramps->reach < tally->range - metric_slack(spec->metric, tally->range);
    for (Index i = 0; i < near->n; i++) {
        double d = near->distance[i], w = near->weight[i];
        sums[COINCIDENT] += d == 0;
        if (d == 0 && !spec->counts_coincident)
            continue;
        if (spec->global)
            w /= mean_product_at(spec->global, d);
        else if (tally->to_rho)
            w /= own * tally->to_rho[near->target[i]];
        bins[count_below_even(tally->edges, spec->nr, d)] += w;
        if (spec->lattice.n)
            lattice_add(spec->lattice, d, w, nodes);
    }
    return STATUS_OK;
}

static Status add_coincident(Context *cx, void *data, const Neighbours *near, double *sum)
{
    *sum += near->n;
    return STATUS_OK;
}

static Status count_coincident(Context *cx, Sweep pairs, double *count)
{
    return sweep_run(cx,
                     &(Sweep){.metric = pairs.metric,
                              .centres = pairs.centres,
                              .targets = pairs.targets,
                              .same = pairs.same,
                              .weighting = WEIGHTS_NONE,
                              .visit = add_coincident,
                              .nsums = 1},
                     count);
}

Status pairs_tally(Context *cx, const PairSpec *spec, const Events *from, const Events *to,
                   double *k, double *mass, PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    size_t nr = spec->nr, nsums = BINS + nr + 1 + spec->lattice.n;
    double *sums = NEW(&scratch, double, nsums), *edges = NEW(&scratch, double, nr);
    TRY(arena_check(cx, &scratch));
    metric_edges(spec->metric, spec->r, nr, edges);

    const Events *targets = to ? to : from;
    Tally tally = {spec, from->rho, targets->rho, edges, nr ? spec->r[nr - 1] : pairs_radius(spec)};
    Sweep sweep = {.label = "pairs",
                   .metric = spec->metric,
                   .centres = from->places,
                   .targets = targets->places,
                   .same = !to,
                   .radius = pairs_radius(spec),
                   .weighting = spec->weighting,
                   .visit = add_pairs,
                   .data = &tally,
                   .nsums = nsums};
    bool is_done = false;
    if (!spec->metric->resistance && !spec->metric->network->pace && !spec->global &&
        spec->lattice.n == 0)
        TRY(by_segment_tally(cx, &(SegmentTally){spec->metric, from, targets, edges, nr},
                             sums + BINS, sums + CUT_SHORT, &is_done));
    if (is_done)
        TRY(count_coincident(cx, sweep, sums + COINCIDENT));
    if (!is_done || (spec->counts_coincident && sums[COINCIDENT] > 0))
        TRY(sweep_run(cx, &sweep, sums));

    double length = spec->metric->network->length, n = from->places.n;
    double npairs = to ? n * to->places.n : n * (n - 1);
    double scale = from->rho || spec->global ? 1 / length
                   : npairs > 0              ? length / npairs
                                             : NAN,
           total = 0;
    for (size_t i = 0; i < nr; i++)
        k[i] = scale * (total += sums[BINS + i]);
    for (size_t j = 0; j < spec->lattice.n; j++)
        mass[j] = scale * sums[BINS + nr + 1 + j];
    *notes = (PairNotes){sums[COINCIDENT], sums[CUT_SHORT] / MAX(n, 1)};
    return STATUS_OK;
}
