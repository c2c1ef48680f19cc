#include "estimate/marginal.h"

#include "base/blas.h"
#include "base/parallel.h"

enum { EXPECTED_EVALUATIONS = 30 };
static const double NEAR_STEP = 0.2; /* the first of a refinement, in logarithms */

/* Gains in log likelihood that are not worth another step of a rough search, or another round. */
static const double ROUGH_GAIN = 0.05, ROUGH_GAIN_FOR_AN_EVENT = 1e-5;
static const double EVENTS_WORTH_ONE = 40; /* in the information about a parameter, very roughly */

/* A job for each of some models. */
typedef struct Each {
    LatentModel *const *models;
    size_t n;
    const Covariance *at; /* or, for changes, `nmoved` of them */
    int nmoved;
    bool needs_calibration, is_restricted;
    double *results; /* a log likelihood for each model, or `nmoved` changes */
} Each;

static Status solve_one(Context *cx, void *shared, void *workspace, size_t k)
{
    const Each *each = shared;
    LatentModel *model = each->models[k];
    if (each->needs_calibration)
        TRY(latent_calibrate(cx, model, each->at));
    TRY(latent_likelihood(cx, model, each->at, &each->results[k]));
    if (each->is_restricted)
        each->results[k] += log(model->covariance[0]) / 2;
    return STATUS_OK;
}

static Status move_one(Context *cx, void *shared, void *workspace, size_t k)
{
    const Each *each = shared;
    return latent_bound_changes(cx, each->models[k], each->at, each->nmoved,
                                each->results + k * each->nmoved);
}

Status marginal_likelihoods(Context *cx, LatentModel *const *models, size_t n, const Covariance *c,
                            double *logliks)
{
    Each each = {models, n, c, .is_restricted = n > 1};
    each.results = logliks;
    TRY(blas_reserve(cx));
    return parallel_run(cx, &(Job){NULL, n, &each, .run = solve_one});
}

typedef struct Climb {
    Each each;
    double evaluations;
    Context hushed; /* keeps the reason for the last failure */
} Climb;

static Status minus_likelihood(Context *cx, void *data, const Model *model, double *value)
{
    Climb *climb = data;
    Each *each = &climb->each;
    each->at = &model->gp;
    const Status solved =
        parallel_run(&climb->hushed, &(Job){NULL, each->n, each, .run = solve_one});
    context_report(cx, "fitting", -expm1(-2 * ++climb->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    each->needs_calibration &= solved != STATUS_OK;
    *value = -vector_sum(each->results, each->n);
    Status status = solved;
    for (size_t k = 0; k < each->n; k++)
        status = latent_forgive(each->models[k], solved, value);
    return status == STATUS_OK ? status : FAIL(cx, status, "%s", climb->hushed.message);
}

static Status minus_changes(Context *cx, void *data, const Model *moved, int n, double *changes)
{
    Covariance covariances[MAX_PARAMETERS] = {0};
    for (int k = 0; k < n; k++)
        covariances[k] = moved[k].gp;
    Each each = ((Climb *)data)->each;
    each.at = covariances;
    each.nmoved = n;
    TRY(parallel_run(cx, &(Job){NULL, each.n, &each, .run = move_one}));
    vector_fill(changes, n, 0);
    for (size_t k = 0; k < each.n; k++)
        vector_add_scaled(changes, -1, each.results + k * n, n);
    return STATUS_OK;
}

/* The gradient is that of the plain bound, so a rough search is not restricted. */
Status marginal_fit(Context *cx, LatentModel *const *models, size_t n, const MarginalSearch *search,
                    Fit *out)
{
    SCOPED_ARENA(scratch);
    Climb climb = {{models, n, .needs_calibration = search->aim == AIM_REFINE,
                    .is_restricted = n > 1 && search->aim != AIM_ROUGH,
                    .results = NEW_ZEROED(&scratch, double, n *MAX_PARAMETERS)},
                   .hushed = {.threads = cx->threads, .interrupt = cx->interrupt}};
    TRY(arena_check(cx, &scratch));
    TRY(blas_reserve(cx));
    Objective objective = {minus_likelihood, &climb, search->ranges.typical, true,
                           search->ranges.least};
    if (search->aim == AIM_REFINE) {
        objective.first_step = NEAR_STEP;
    } else if (search->aim == AIM_ROUGH) {
        double nevents = 0;
        for (size_t k = 0; k < n; k++) {
            const double own = vector_sum(models[k]->data.count, models[k]->data.n);
            models[k]->tolerance = MIN(ROUGH_GAIN_FOR_AN_EVENT * own, ROUGH_GAIN / (double)n);
            nevents += own;
        }
        objective.changes = minus_changes;
        objective.error = 1 / sqrt(1 + nevents / EVENTS_WORTH_ONE);
        objective.small_gain = ROUGH_GAIN;
    }
    Status status = search_run(cx, &search->spec, &objective, out);
    context_report(cx, "fitting", 1);
    if (status == STATUS_NO_CONVERGENCE && *climb.hushed.message)
        return FAIL(cx, status, "the objective is not finite at any parameters tried: %s",
                    climb.hushed.message);
    return status;
}

typedef struct Many {
    LatentModel *const *models;
    const MarginalSearch *search;
    Fit *fits;
} Many;

static Status fit_one(Context *cx, void *shared, void *workspace, size_t k)
{
    const Many *many = shared;
    const Status status = marginal_fit(cx, &many->models[k], 1, many->search, &many->fits[k]);
    return latent_forgive(many->models[k], status, &many->fits[k].objective);
}

Status marginal_fit_many(Context *cx, LatentModel *const *models, size_t n,
                         const MarginalSearch *search, Fit *out)
{
    TRY(blas_reserve(cx));
    return parallel_run(cx, &(Job){NULL, n, &(Many){models, search, out}, .run = fit_one});
}
