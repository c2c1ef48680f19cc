#include "estimate/marginal.h"

#include "base/blas.h"
#include "base/parallel.h"

enum { EXPECTED_EVALUATIONS = 30 };
static const double NEAR_STEP = 0.2; /* the first of a refinement, in logarithms */

/* Gains in log likelihood that are not worth another step of a rough search, or another round. */
static const double ROUGH_GAIN = 0.05, ROUGH_GAIN_FOR_AN_EVENT = 1e-5;
static const double EVENTS_WORTH_ONE = 40; /* in the information about a parameter, very roughly */

typedef struct Climb {
    LatentModel *latent;
    bool needs_calibration;
    double evaluations;
    Context hushed; /* keeps the reason for the last failure */
} Climb;

static Status likelihood(Context *cx, Climb *climb, const Covariance *c, double *loglik)
{
    if (climb->needs_calibration) {
        TRY(latent_calibrate(cx, climb->latent, c));
        climb->needs_calibration = false;
    }
    return latent_likelihood(cx, climb->latent, c, loglik);
}

static Status minus_likelihood(Context *cx, void *data, const Model *model, double *value)
{
    Climb *climb = data;
    double loglik = 0;
    Status status = likelihood(&climb->hushed, climb, &model->gp, &loglik);
    context_report(cx, "fitting", -expm1(-2 * ++climb->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    *value = -loglik;
    status = latent_forgive(climb->latent, status, value);
    return status == STATUS_OK ? status : FAIL(cx, status, "%s", climb->hushed.message);
}

static Status minus_changes(Context *cx, void *data, const Model *moved, int n, double *changes)
{
    Covariance covariances[MAX_PARAMETERS] = {0};
    for (int k = 0; k < n; k++)
        covariances[k] = moved[k].gp;
    TRY(latent_bound_changes(cx, ((Climb *)data)->latent, covariances, n, changes));
    for (int k = 0; k < n; k++)
        changes[k] = -changes[k];
    return STATUS_OK;
}

Status marginal_fit(Context *cx, LatentModel *model, const MarginalSearch *search, Fit *out)
{
    Climb climb = {model, search->aim == AIM_REFINE,
                   .hushed = {.threads = cx->threads, .interrupt = cx->interrupt}};
    Objective objective = {minus_likelihood, &climb, search->ranges.typical, true,
                           search->ranges.least};
    if (search->aim == AIM_REFINE) {
        objective.first_step = NEAR_STEP;
    } else if (search->aim == AIM_ROUGH) {
        const double nevents = vector_sum(model->data.count, model->data.n);
        objective.changes = minus_changes;
        objective.error = 1 / sqrt(1 + nevents / EVENTS_WORTH_ONE);
        objective.small_gain = ROUGH_GAIN;
        model->tolerance = MIN(ROUGH_GAIN_FOR_AN_EVENT * nevents, ROUGH_GAIN);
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
    const Status status = marginal_fit(cx, many->models[k], many->search, &many->fits[k]);
    return latent_forgive(many->models[k], status, &many->fits[k].objective);
}

Status marginal_fit_many(Context *cx, LatentModel *const *models, size_t n,
                         const MarginalSearch *search, Fit *out)
{
    TRY(blas_reserve(cx));
    return parallel_run(cx, &(Job){NULL, n, &(Many){models, search, out}, .run = fit_one});
}
