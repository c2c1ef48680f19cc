/* Which parts come out on top, in joint draws from the posterior. */
#include "risk/posterior.h"

#include "base/parallel.h"
#include "base/sort.h"

#include <gsl/gsl_randist.h>

/* A part is not drawn if this upper quantile of it lies below so low a quantile of enough others.
 */
static const double HIGH = 1 - 1e-5, LOW = 1e-2;

typedef struct Draws {
    const RiskPosterior *posterior;
    const Contest *contest;
    LatentField field;
    double *field_variance;
    Index *entrants, nentrants, nwinners;
    double *wins; /* by part */
} Draws;

typedef struct Drawer {
    double *normals, *field, *wins;
    Keyed *values, *spare;
} Drawer;

static double value_of(const Contest *contest, size_t i, double lambda)
{
    return contest->scale[i] * lambda - contest->shift[i];
}

static Status choose_entrants(Context *cx, Arena *arena, Draws *d)
{
    SCOPED_ARENA(scratch);
    const size_t n = d->posterior->n;
    double *quantile = NEW(&scratch, double, n), *lows = NEW(&scratch, double, n);
    d->entrants = NEW(arena, Index, n);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    size_t count = 0;
    risk_quantile(d->posterior, LOW, quantile);
    for (size_t i = 0; i < n; i++)
        if (d->contest->takes_part[i] != 0)
            lows[count++] = value_of(d->contest, i, quantile[i]);
    d->nwinners = MIN(d->contest->nwinners, (Index)count);
    double bar = -INFINITY;
    if (count > (size_t)d->nwinners)
        bar = quantile_of(lows, count, 1 - d->nwinners / (double)(count - 1));
    risk_quantile(d->posterior, HIGH, quantile);
    for (size_t i = 0; i < n; i++)
        if (d->contest->takes_part[i] != 0 && value_of(d->contest, i, quantile[i]) >= bar)
            d->entrants[d->nentrants++] = (Index)i;
    return context_poll(cx);
}

/* The field's posterior gives the correlations between parts. */
static Status condition_field(Context *cx, Arena *arena, Draws *d)
{
    const RiskPosterior *p = d->posterior;
    const Covariance c = risk_covariance(&p->parameters);
    TRY(risk_field(cx, arena, d->contest->graph, &d->field));
    double *slope = NEW(arena, double, p->n), *weight = NEW_ZEROED(arena, double, d->field.n);
    d->field_variance = NEW(arena, double, d->field.n);
    TRY(arena_check(cx, arena));
    risk_expand(p, slope, weight);
    TRY(field_set_prior(cx, &d->field, &c));
    TRY(field_condition(cx, &d->field, weight));
    return field_variance(cx, &d->field, d->field_variance);
}

static Status open_drawer(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const Draws *d = shared;
    Drawer *drawer = *workspace = NEW(arena, Drawer, 1);
    TRY(arena_check(cx, arena));
    *drawer = (Drawer){NEW(arena, double, d->field.n), NEW(arena, double, d->field.n),
                       NEW_ZEROED(arena, double, d->posterior->n), NEW(arena, Keyed, d->nentrants),
                       NEW(arena, Keyed, d->nentrants)};
    return arena_check(cx, arena);
}

static double draw_lambda(const Draws *d, const Drawer *drawer, Index i, Rng *rng)
{
    const RiskPosterior *p = d->posterior;
    double z[2];
    rng_normals(rng, z, 2);
    if (d->contest->graph)
        z[0] = drawer->field[i] / sqrt(d->field_variance[i]);
    const double r = p->parameters.shape[p->group[i]];
    const double mu = p->exposure[i] * exp(p->log_rate[i] + sqrt(p->variance[i]) * z[0]);
    const double further = p->further_variance ? p->further_variance[i] : 0;
    return gsl_ran_gamma(&rng->gsl, r + p->count[i], mu / (r + mu)) *
           exp(sqrt(further) * z[1] - further / 2);
}

static Status draw(Context *cx, void *shared, void *workspace, size_t replicate)
{
    const Draws *d = shared;
    Drawer *drawer = workspace;
    Rng rng;
    rng_open(&rng, (Stream){d->contest->seed, (uint32_t)replicate + 1});
    if (d->contest->graph) {
        rng_normals(&rng, drawer->normals, d->field.n);
        field_colour(&d->field, drawer->normals, drawer->field);
    }
    for (Index k = 0; k < d->nentrants; k++) {
        Index i = d->entrants[k];
        drawer->values[k] = (Keyed){-value_of(d->contest, i, draw_lambda(d, drawer, i, &rng)), i};
    }
    sort_keyed(drawer->values, drawer->spare, d->nentrants);
    for (Index k = 0; k < d->nwinners; k++)
        drawer->wins[drawer->values[k].index]++;
    return STATUS_OK;
}

/* Whole numbers add up alike in any order. */
static void merge_wins(void *shared, void *workspace)
{
    const Draws *d = shared;
    vector_add_scaled(d->wins, 1, ((const Drawer *)workspace)->wins, d->posterior->n);
}

Status risk_contest(Context *cx, const RiskPosterior *p, const Contest *contest, double *share)
{
    SCOPED_ARENA(scratch);
    Draws d = {p, contest, .wins = share};
    vector_fill(share, p->n, 0);
    TRY(choose_entrants(cx, &scratch, &d));
    if (contest->graph)
        TRY(condition_field(cx, &scratch, &d));
    TRY(parallel_run(cx, &(Job){"ranking", contest->ndraws, &d, open_drawer, draw, merge_wins}));
    for (size_t i = 0; i < p->n; i++)
        share[i] /= contest->ndraws;
    return STATUS_OK;
}
