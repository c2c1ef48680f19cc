/* The likelihood at several covariances near the one that is solved. Each starts from that
 * solution, so that none depends on another, or on which model works it out. */
#include "latent/model.h"

#include "base/blas.h"
#include "base/parallel.h"

#include <string.h>

typedef struct Survey {
    LatentModel *const *models;
    atomic_size_t ntaken;
    const Covariance *near;
    Neighbour *out;
    LatentModel centre; /* with only the arrays that copy_solution reads */
} Survey;

static void copy_solution(LatentModel *to, const LatentModel *from)
{
    const size_t by_node = from->field.n * sizeof(double), by_row = from->data.n * sizeof(double);
    memcpy(to->mode.y, from->mode.y, by_node);
    memcpy(to->field.prior_variance, from->field.prior_variance, by_node);
    memcpy(to->spread, from->spread, by_row);
    memcpy(to->weight, from->weight, by_row);
    memcpy(to->beta, from->beta, sizeof to->beta);
    memcpy(to->skew_slope, from->skew_slope, sizeof to->skew_slope);
    to->calibrated_skew = from->calibrated_skew;
    to->step_length = from->step_length;
    to->is_solved = true;
    to->is_current = false;
}

static Status take_model(Context *cx, void *shared, Arena *arena, void **workspace)
{
    Survey *survey = shared;
    *workspace = survey->models[survey->ntaken++];
    return STATUS_OK;
}

static Status visit(Context *cx, void *shared, void *workspace, size_t k)
{
    const Survey *survey = shared;
    LatentModel *model = workspace;
    copy_solution(model, &survey->centre);
    TRY(latent_likelihood(cx, model, &survey->near[k], &survey->out[k].loglik));
    latent_coefficients(model, survey->out[k].beta, NULL);
    return STATUS_OK;
}

static Status visit_all(Context *cx, Survey *survey, size_t nmodels, size_t n)
{
    if (nmodels == 1) { /* then the threads serve within it */
        for (size_t k = 0; k < n; k++)
            TRY(visit(cx, survey, survey->models[0], k));
        return STATUS_OK;
    }
    TRY(blas_reserve(cx));
    Context limited = {.threads = MIN(cx->threads, (int)nmodels), .interrupt = cx->interrupt};
    const Status status = parallel_run(&limited, &(Job){NULL, n, survey, take_model, visit});
    return status == STATUS_OK ? status : FAIL(cx, status, "%s", limited.message);
}

Status latent_neighbours(Context *cx, LatentModel *const *models, size_t nmodels,
                         const Covariance *near, size_t n, Neighbour *out)
{
    SCOPED_ARENA(scratch);
    LatentModel *first = models[0];
    Survey survey = {models, 0, near, out, *first};
    survey.centre.mode.y = NEW(&scratch, double, first->field.n);
    survey.centre.field.prior_variance = NEW(&scratch, double, first->field.n);
    survey.centre.spread = NEW(&scratch, double, first->data.n);
    survey.centre.weight = NEW(&scratch, double, first->data.n);
    TRY(arena_check(cx, &scratch));
    copy_solution(&survey.centre, first);
    const Status status = visit_all(cx, &survey, nmodels, n);
    copy_solution(first, &survey.centre);
    return status;
}
