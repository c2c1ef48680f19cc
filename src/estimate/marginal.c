#include "estimate/marginal.h"

enum { EXPECTED_EVALUATIONS = 70 };
static const double FAR_STEP = 0.5, NEAR_STEP = 0.2; /* the first of a search, in logarithms */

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

Status marginal_fit(Context *cx, LatentModel *model, const SearchSpec *spec, Ranges ranges,
                    bool starts_near, Fit *out)
{
    Climb climb = {model, starts_near,
                   .hushed = {.threads = cx->threads, .interrupt = cx->interrupt}};
    Objective objective = {minus_likelihood, &climb, ranges.typical, true, ranges.least};
    if (model->approximation->calibrate) /* the others keep the simplex, and so their digits */
        objective.first_step = starts_near ? NEAR_STEP : FAR_STEP;
    Status status = search_run(cx, spec, &objective, out);
    context_report(cx, "fitting", 1);
    if (status == STATUS_NO_CONVERGENCE && *climb.hushed.message)
        return FAIL(cx, status, "the objective is not finite at any parameters tried: %s",
                    climb.hushed.message);
    return status;
}
