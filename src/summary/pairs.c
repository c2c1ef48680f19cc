#include "summary/pairs.h"

/* The sums are the two notes, then the bins of K, then the lattice. */
enum { COINCIDENT, CUT_SHORT, BINS };

typedef struct Tally {
    const PairSpec *spec;
    const double *from_rho, *to_rho;
    const double *edges; /* r, with slack */
    double range;        /* the last r, or the last node if there is none */
} Tally;

static Status add_pairs(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Tally *tally = data;
    const PairSpec *spec = tally->spec;
    const Lattice lattice = spec->lattice;
    double *bins = sums + BINS, *nodes = bins + spec->nr + 1;
    double own = tally->from_rho ? tally->from_rho[near->centre] : 1;
    double per_step = lattice.n ? 1 / lattice.step : 0, last = (double)lattice.n - 1;
    sums[CUT_SHORT] += near->ramps->reach < tally->range - metric_slack(spec->metric, tally->range);
    for (Index i = 0; i < near->n; i++) {
        double d = near->distance[i], w = near->weight[i];
        if (d == 0) {
            sums[COINCIDENT]++;
            continue;
        }
        if (tally->to_rho)
            w /= own * tally->to_rho[near->target[i]];
        bins[count_below_even(tally->edges, spec->nr, d)] += w;
        double position = d * per_step;
        if (lattice.n && position <= last * (1 + 1e-9)) {
            Index node = (Index)MIN(position, last - 1);
            nodes[node] += w * (node + 1 - position);
            nodes[node + 1] += w * (position - node);
        }
    }
    return STATUS_OK;
}

Status pairs_tally(Context *cx, const PairSpec *spec, const Events *from, const Events *to,
                   double *k, double *mass, PairNotes *notes)
{
    SCOPED_ARENA(scratch);
    size_t nr = spec->nr, nsums = BINS + nr + 1 + spec->lattice.n;
    double *sums = NEW(&scratch, double, nsums), *edges = NEW(&scratch, double, nr);
    TRY(arena_check(cx, &scratch));
    for (size_t i = 0; i < nr; i++)
        edges[i] = spec->r[i] + metric_slack(spec->metric, spec->r[i]);

    const Events *targets = to ? to : from;
    double last_node = spec->lattice.step * ((double)spec->lattice.n - 1);
    Tally tally = {spec, from->rho, targets->rho, edges, nr ? spec->r[nr - 1] : last_node};
    Sweep sweep = {.label = "pairs",
                   .metric = spec->metric,
                   .centres = from->places,
                   .targets = targets->places,
                   .same = !to,
                   .radius = MAX(tally.range, last_node),
                   .weighting = spec->weighting,
                   .visit = add_pairs,
                   .data = &tally,
                   .nsums = nsums};
    TRY(sweep_run(cx, &sweep, sums));

    double length = spec->metric->network->length, n = from->places.n;
    double npairs = to ? n * to->places.n : n * (n - 1);
    double scale = from->rho ? 1 / length : npairs > 0 ? length / npairs : NAN, total = 0;
    for (size_t i = 0; i < nr; i++)
        k[i] = scale * (total += sums[BINS + i]);
    for (size_t j = 0; j < spec->lattice.n; j++)
        mass[j] = scale * sums[BINS + nr + 1 + j];
    *notes = (PairNotes){sums[COINCIDENT], sums[CUT_SHORT] / MAX(n, 1)};
    return STATUS_OK;
}
