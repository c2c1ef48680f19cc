#include "estimate/mcmc.h"

#include "base/dense.h"
#include "base/parallel.h"
#include "latent/whitened.h"

#include <string.h>

enum { MOST_LEAPS = 48 };
static const double TAIL = 0.05, LARGE_SIGMA = 3;                 /* of the priors */
static const double LEAP_ACCEPTANCE = 0.7, WALK_ACCEPTANCE = 0.3; /* that the tuning aims at */
static const double FIRST_LEAP = 0.1, FIRST_WALK = 0.15;
static const double SCATTER = 0.2; /* of the chains' starts */

typedef struct Shared {
    const McmcSpec *spec;
    const McmcOutput *out;
    Coding coding;
    Quadratic quadratic;
    double *sums; /* for each chain, its share of the moments */
} Shared;

/* One thread's, for one chain after another. */
typedef struct Chain {
    const Shared *shared;
    LatentModel models[2];
    Whitened both[2], *here, *there;
    double x[MAX_PARAMETERS], *z, remainder;
    double *moved, *momentum, *gradient;
    Rng rng;
    double leap, walk[MAX_PARAMETERS * MAX_PARAMETERS]; /* a step size, and a Cholesky factor */
} Chain;

static void set_priors(Coding *coding)
{
    const double cell = 2 * coding->ranges.least / coding->ranges.typical;
    for (int k = 0; k < coding->n; k++) {
        if (coding->parameter[k] == 0)
            coding->variables[k].prior = (Prior){0.5, -log(TAIL) / LARGE_SIGMA};
        else if (coding->role[k] == ROLE_SCALE)
            coding->variables[k].prior = (Prior){-0.5, -log(TAIL) * sqrt(cell)};
    }
}

static double log_prior(const Coding *coding, const double *x)
{
    double sum = 0;
    for (int k = 0; k < coding->n; k++) {
        const Variable *variable = &coding->variables[k];
        if (x[k] < variable->low || x[k] > variable->high)
            return -INFINITY;
        sum -= prior_cost(variable->prior, x[k]);
    }
    return sum;
}

static double acceptance(double log_ratio)
{
    return isnan(log_ratio) ? 0 : exp(MIN(log_ratio, 0));
}

static void rotate(Chain *c, double angle)
{
    const double cosine = cos(angle), sine = sin(angle);
    for (size_t i = 0; i < c->here->n; i++) {
        const double z = c->moved[i], p = c->momentum[i];
        c->moved[i] = cosine * z + sine * p;
        c->momentum[i] = cosine * p - sine * z;
    }
}

static double energy(const Chain *c, double remainder)
{
    const size_t n = c->here->n;
    return (vector_dot(c->moved, c->moved, n) + vector_dot(c->momentum, c->momentum, n)) / 2 -
           remainder;
}

/* A quarter turn would take a standard normal to an independent one. Returns the acceptance. */
static double move_field(Chain *c)
{
    const size_t n = c->here->n;
    const double step = c->leap * (0.5 + rng_uniform(&c->rng));
    const int leaps = (int)MIN(ceil(M_PI_2 / step), MOST_LEAPS);
    memcpy(c->moved, c->z, n * sizeof *c->z);
    rng_normals(&c->rng, c->momentum, n);
    double remainder = c->remainder;
    const double before = energy(c, remainder);
    for (int k = 0; k < leaps && isfinite(remainder); k++) {
        rotate(c, k == 0 ? step / 2 : step);
        remainder = whitened_remainder(c->here, c->moved, c->gradient);
        vector_add_scaled(c->momentum, step, c->gradient, n);
    }
    rotate(c, step / 2);
    remainder = whitened_remainder(c->here, c->moved, NULL);
    const double chance = acceptance(before - energy(c, remainder));
    if (rng_uniform(&c->rng) < chance) {
        memcpy(c->z, c->moved, n * sizeof *c->z);
        c->remainder = remainder;
    }
    return chance;
}

/* Stretches the walk along its last step, or shrinks it, as `surplus` is above or below 0. */
static Status tune_walk(Context *cx, Chain *c, const double *step, double surplus)
{
    const int n = c->shared->coding.n;
    double square[MAX_PARAMETERS * MAX_PARAMETERS] = {0};
    for (int j = 0; j < n; j++) {
        for (int i = j; i < n; i++) {
            square[j * n + i] = surplus * step[i] * step[j];
            for (int k = 0; k <= j; k++)
                square[j * n + i] += c->walk[k * n + i] * c->walk[k * n + j];
        }
    }
    memcpy(c->walk, square, sizeof square);
    return dense_cholesky(cx, c->walk, n);
}

/* Parameters at which the algebra breaks down are refused. */
static Status try_covariance(Context *cx, Chain *c, const double *x, double *chance)
{
    const Coding *coding = &c->shared->coding;
    const double gain = log_prior(coding, x) - log_prior(coding, c->x);
    const Model model = coding_decode(coding, x);
    *chance = 0;
    if (gain == -INFINITY)
        return STATUS_OK;
    const Status status = whitened_set(cx, c->there, &model.gp);
    if (status != STATUS_OK)
        return latent_broke_down(status) ? STATUS_OK : status;
    const double remainder = whitened_remainder(c->there, c->z, NULL);
    *chance = acceptance(gain + c->there->log_mass - c->here->log_mass + remainder - c->remainder);
    if (rng_uniform(&c->rng) < *chance) {
        Whitened *left = c->here;
        c->here = c->there;
        c->there = left;
        c->remainder = remainder;
        memcpy(c->x, x, sizeof c->x);
    }
    return STATUS_OK;
}

static Status move_covariance(Context *cx, Chain *c, double tuning)
{
    const int n = c->shared->coding.n;
    double normals[MAX_PARAMETERS], step[MAX_PARAMETERS] = {0}, x[MAX_PARAMETERS] = {0}, chance;
    rng_normals(&c->rng, normals, n);
    for (int i = 0; i < n; i++) {
        for (int k = 0; k <= i; k++)
            step[i] += c->walk[k * n + i] * normals[k];
        x[i] = c->x[i] + step[i];
    }
    TRY(try_covariance(cx, c, x, &chance));
    const double surplus = tuning * (chance - WALK_ACCEPTANCE) / vector_dot(normals, normals, n);
    return tuning > 0 ? tune_walk(cx, c, step, surplus) : STATUS_OK;
}

/* A dense field's walks cost far more than its leaps, and a sparse one's far less. */
static Status sweep(Context *cx, Chain *c, double tuning)
{
    const int n = c->shared->coding.n;
    const int walks = c->here->model->field.algebra == &ALGEBRA_DENSE ? n : 2 * n;
    c->leap = MIN(c->leap * exp(tuning * (move_field(c) - LEAP_ACCEPTANCE)), 1);
    for (int k = 0; k < walks; k++)
        TRY(move_covariance(cx, c, tuning));
    return context_poll(cx);
}

static Status begin(Context *cx, Chain *c, size_t chain)
{
    const Coding *coding = &c->shared->coding;
    double scatter[MAX_PARAMETERS];
    rng_open(&c->rng, (Stream){c->shared->spec->seed, (uint32_t)chain});
    rng_normals(&c->rng, scatter, coding->n);
    vector_fill(c->x, MAX_PARAMETERS, 0);
    coding_apply_starts(coding, c->x);
    c->leap = FIRST_LEAP;
    vector_fill(c->walk, COUNT_OF(c->walk), 0);
    for (int k = 0; k < coding->n; k++) {
        const Variable *variable = &coding->variables[k];
        c->x[k] = MAX(variable->low, MIN(c->x[k] + SCATTER * scatter[k], variable->high));
        c->walk[k * coding->n + k] = FIRST_WALK;
    }
    const Model model = coding_decode(coding, c->x);
    TRY(whitened_set(cx, c->here, &model.gp));
    rng_normals(&c->rng, c->z, c->here->n);
    c->remainder = whitened_remainder(c->here, c->z, NULL);
    return STATUS_OK;
}

static void record(Chain *c, size_t chain, size_t draw)
{
    const Shared *shared = c->shared;
    const McmcSpec *spec = shared->spec;
    LatentModel *model = c->here->model;
    const size_t n = model->data.n, nterms = latent_nterms(model);
    double *row = shared->out->draws + (chain * spec->draws + draw) * (DRAW_TREND + nterms);
    Model decoded = coding_decode(&shared->coding, c->x);
    for (int k = 0; k < MAX_PARAMETERS; k++)
        row[DRAW_PARAMETERS + k] = *model_parameter(&decoded, k);
    whitened_beta(c->here, c->z, row + DRAW_TREND);
    basis_to_terms(model->data.basis, (int)nterms, row + DRAW_TREND);

    whitened_remainder(c->here, c->z, NULL);
    const double *eta = model->eta;
    double *rate = memcpy(model->work, eta, n * sizeof *eta);
    double *sums = shared->sums + chain * MOMENTS * n;
    vector_exp(rate, n);
    row[DRAW_LOGLIK] =
        vector_dot(model->data.count, eta, n) - vector_dot(model->data.exposure, rate, n);
    for (size_t i = 0; i < n; i++) {
        sums[OF_ETA * n + i] += eta[i];
        sums[OF_ETA_SQUARED * n + i] += eta[i] * eta[i];
        sums[OF_RATE * n + i] += rate[i];
        sums[OF_RATE_SQUARED * n + i] += rate[i] * rate[i];
    }
    const size_t slot = draw * spec->fields / spec->draws; /* its last draw is the one that stays */
    memcpy(shared->out->fields + (chain * spec->fields + slot) * n, eta, n * sizeof *eta);
}

static Status run_chain(Context *cx, void *data, void *workspace, size_t chain)
{
    Chain *c = workspace;
    const McmcSpec *spec = c->shared->spec;
    TRY(begin(cx, c, chain));
    for (Index k = 0; k < spec->warmup; k++)
        TRY(sweep(cx, c, MIN(4 / pow(k + 1, 0.6), 1)));
    for (Index k = 0; k < spec->draws; k++) {
        TRY(sweep(cx, c, 0));
        record(c, chain, k);
    }
    return STATUS_OK;
}

static Status open_chain(Context *cx, void *data, Arena *arena, void **workspace)
{
    const Shared *shared = data;
    const McmcSpec *spec = shared->spec;
    Chain *c = *workspace = NEW(arena, Chain, 1);
    TRY(arena_check(cx, arena));
    *c = (Chain){shared, .here = &c->both[0], .there = &c->both[1]};
    for (int k = 0; k < 2; k++) {
        LatentModel *model = &c->models[k];
        *model = (LatentModel){.data = spec->solved->data, .mean_one = spec->solved->mean_one};
        TRY(field_on_sites(cx, arena, spec->network, spec->sites, &spec->search->model.gp,
                           spec->dense, &model->field, &model->data.node));
        TRY(latent_open(cx, arena, model));
        TRY(whitened_open(cx, arena, model, shared->quadratic, &c->both[k]));
    }
    double **vectors[] = {&c->z, &c->moved, &c->momentum, &c->gradient};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(arena, double, c->here->n);
    return arena_check(cx, arena);
}

Status mcmc_run(Context *cx, const McmcSpec *spec, const McmcOutput *out)
{
    SCOPED_ARENA(scratch);
    const size_t n = spec->solved->data.n;
    Shared shared = {spec, out, coding_of(spec->search, spec->ranges),
                     .sums = NEW_ZEROED(&scratch, double, n *MOMENTS * spec->chains)};
    set_priors(&shared.coding);
    TRY(quadratic_of(cx, &scratch, spec->solved, &shared.quadratic));
    TRY(parallel_run(cx, &(Job){"sampling", spec->chains, &shared, open_chain, run_chain}));
    for (size_t m = 0; m < MOMENTS; m++) {
        vector_fill(out->moments[m], n, 0);
        for (size_t chain = 0; chain < (size_t)spec->chains; chain++)
            vector_add_scaled(out->moments[m], 1.0 / spec->chains / spec->draws,
                              shared.sums + (chain * MOMENTS + m) * n, n);
    }
    return STATUS_OK;
}
