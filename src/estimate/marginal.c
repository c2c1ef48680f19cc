#include "estimate/marginal.h"

enum { EXPECTED_EVALUATIONS = 70 };

typedef struct Climb {
    LatentModel *latent;
    double evaluations;
} Climb;

static Status minus_likelihood(Context *cx, void *data, const Model *model, double *value)
{
    Climb *climb = data;
    Context hushed = {.threads = cx->threads, .interrupt = cx->interrupt};
    double loglik = 0;
    Status status = latent_likelihood(&hushed, climb->latent, &model->gp, &loglik);
    context_report(cx, "fitting", -expm1(-2 * ++climb->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    *value = -loglik;
    status = latent_forgive(climb->latent, status, value);
    return status == STATUS_OK ? status : FAIL(cx, status, "%s", hushed.message);
}

Status marginal_fit(Context *cx, LatentModel *model, const SearchSpec *spec, double length,
                    double least_range, Fit *out)
{
    Objective objective = {minus_likelihood, &(Climb){model}, length, true, least_range};
    Status status = search_run(cx, spec, &objective, out);
    context_report(cx, "fitting", 1);
    return status;
}
