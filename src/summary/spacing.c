#include "summary/spacing.h"

#include "network/nearest.h"

static Status nearest(Context *cx, const Spacing *s, Places sources, Places targets, bool same,
                      double *distance)
{
    NearestQuery query = {sources, targets, same, s->spec.r[s->spec.nr - 1]};
    return nearest_distances(cx, s->spec.metric, query, distance);
}

Status spacing_prepare(Context *cx, Arena *arena, SpacingSpec spec, Spacing *out)
{
    *out = (Spacing){.spec = spec,
                     .edges = NEW(arena, double, spec.nr),
                     .site_border = NEW(arena, double, spec.sites.n)};
    TRY(arena_check(cx, arena));
    metric_edges(spec.metric, spec.r, spec.nr, out->edges);
    TRY(network_dead_ends(cx, arena, spec.metric->network, &out->dead_ends));
    if (spec.sites.n == 0)
        return STATUS_OK;
    return nearest(cx, out, out->dead_ends, spec.sites, false, out->site_border);
}

/* With a constant intensity a product is 0 as soon as there is one event, so the nearest decides.
 * Each probe counts over a run of r, and the runs are added up as differences. */
static Status from_nearest(Context *cx, const Spacing *s, const double *border,
                           const double *distance, Index nprobes, double *out)
{
    SCOPED_ARENA(scratch);
    size_t nr = s->spec.nr;
    Index *lost = NEW_ZEROED(&scratch, Index, nr + 1), *hit = NEW_ZEROED(&scratch, Index, nr + 1);
    TRY(arena_check(cx, &scratch));
    for (Index i = 0; i < nprobes; i++) {
        size_t end = count_below_even(s->edges, nr, border[i]);
        lost[end]++;
        hit[count_below_even(s->edges, end, distance[i])]++;
        hit[end]--;
    }
    Index inside = nprobes, hits = 0;
    for (size_t k = 0; k < nr; k++) {
        inside -= lost[k];
        hits += hit[k];
        out[k] = inside > 0 ? (double)hits / inside : NAN;
    }
    return STATUS_OK;
}

typedef struct Products {
    const Spacing *spacing;
    const double *border, *rho;
} Products;

static Status add_product(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Products *p = data;
    const SpacingSpec *spec = &p->spacing->spec;
    size_t end = count_below_even(p->spacing->edges, spec->nr, p->border[near->centre]);
    double *factor = near->scratch, product = 1;
    vector_fill(factor, end + 1, 1);
    for (Index i = 0; i < near->n; i++) {
        double share = p->rho ? spec->rho_min / p->rho[near->target[i]] : 1;
        if (spec->weighted)
            share *= near->weight[i];
        factor[count_below_even(p->spacing->edges, end, near->distance[i])] *= 1 - share;
    }
    for (size_t k = 0; k < end; k++) {
        sums[k] += product *= factor[k];
        sums[spec->nr + k]++;
    }
    return STATUS_OK;
}

static Status add_void_probability(Context *cx, void *data, const Neighbours *near, double *sums)
{
    const Spacing *s = data;
    size_t end = count_below_even(s->edges, s->spec.nr, s->site_border[near->centre]);
    for (size_t k = 0; k < end; k++) {
        double length = s->spec.weighted ? s->spec.r[k] : ramps_length(near->ramps, s->spec.r[k]);
        sums[k] += exp(-s->spec.rho_min * length);
        sums[s->spec.nr + k]++;
    }
    return STATUS_OK;
}

/* Runs a sweep whose visitor adds up nr terms and then nr counts. */
static Status one_minus_mean(Context *cx, const Spacing *s, Sweep sweep, double *out)
{
    SCOPED_ARENA(scratch);
    size_t nr = s->spec.nr;
    double *sums = NEW(&scratch, double, 2 * nr);
    TRY(arena_check(cx, &scratch));
    sweep.metric = s->spec.metric;
    sweep.radius = s->spec.r[nr - 1];
    sweep.nsums = 2 * nr;
    TRY(sweep_run(cx, &sweep, sums));
    for (size_t k = 0; k < nr; k++)
        out[k] = sums[nr + k] > 0 ? 1 - sums[k] / sums[nr + k] : NAN;
    return STATUS_OK;
}

Status spacing_poisson(Context *cx, const Spacing *s, double *out)
{
    Sweep sweep = {.centres = s->spec.sites, .visit = add_void_probability, .data = (void *)s};
    return one_minus_mean(cx, s, sweep, out);
}

static Status from_products(Context *cx, const Spacing *s, const Events *events, Places probes,
                            bool same, const double *border, double *out)
{
    Sweep sweep = {.label = same ? "G" : "F",
                   .centres = probes,
                   .targets = events->places,
                   .same = same,
                   .weighting = s->spec.weighted ? WEIGHTS_AUTO : WEIGHTS_NONE,
                   .visit = add_product,
                   .data = &(Products){s, border, events->rho},
                   .nscratch = s->spec.nr + 1};
    return one_minus_mean(cx, s, sweep, out);
}

Status spacing_compute(Context *cx, const Spacing *s, const Events *events, double *f, double *g)
{
    SCOPED_ARENA(scratch);
    const Places points = events->places, sites = s->spec.sites;
    double *border = NEW(&scratch, double, points.n);
    double *distance = NEW(&scratch, double, points.n + sites.n);
    Place *probes = NEW(&scratch, Place, points.n + sites.n);
    TRY(arena_check(cx, &scratch));
    TRY(nearest(cx, s, s->dead_ends, points, false, border));
    if (events->rho || s->spec.weighted) {
        TRY(from_products(cx, s, events, sites, false, s->site_border, f));
        return from_products(cx, s, events, points, true, border, g);
    }
    for (Index i = 0; i < points.n + sites.n; i++)
        probes[i] = i < points.n ? points.at[i] : sites.at[i - points.n];
    TRY(nearest(cx, s, points, (Places){probes, points.n + sites.n}, true, distance));
    TRY(from_nearest(cx, s, s->site_border, distance + points.n, sites.n, f));
    return from_nearest(cx, s, border, distance, points.n, g);
}
