#include "estimate/laplace.h"

#include "base/dense.h"

#include <string.h>

enum { MOST_STEPS = 200, EXPECTED_EVALUATIONS = 70 };
static const double ENOUGH = 1e-6; /* a gain in log likelihood that is not worth a step */

static size_t size_of(const Laplace *p)
{
    return p->grid->sites.n;
}

static size_t terms_of(const Laplace *p)
{
    return p->basis ? p->basis->design.nterms : 0;
}

static void restart(Laplace *p)
{
    vector_fill(p->mode, size_of(p), 0);
    vector_fill(p->beta, MAX_TERMS, 0);
    vector_fill(p->kept, size_of(p), 1);
    p->pace = 1;
    p->beta[0] = log(MAX(vector_sum(p->counts, size_of(p)), 1) / p->grid->network->length);
}

Status laplace_open(Context *cx, Arena *arena, Laplace *p)
{
    double **vectors[] = {&p->mode,     &p->pull, &p->level,      &p->weight,
                          &p->variance, &p->kept, &p->trial_mode, &p->trial_pull};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(arena, double, size_of(p));
    p->response = NEW(arena, double, terms_of(p) * size_of(p));
    p->covariance = NEW(arena, double, terms_of(p) * terms_of(p));
    TRY(arena_check(cx, arena));
    restart(p);
    return STATUS_OK;
}

static void set_level(Laplace *p)
{
    if (p->basis)
        basis_combine(p->basis, p->beta, p->level);
    else
        memcpy(p->level, p->offset, size_of(p) * sizeof *p->level);
    vector_add_scaled(p->level, -0.5, p->latent.prior_variance, size_of(p));
}

/* The log density of the counts and the field, up to constants. Leaves the mean counts in `weight`.
 */
static double log_joint(Laplace *p, const double *mode, const double *pull)
{
    const size_t n = size_of(p);
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        p->weight[i] = p->level[i] + mode[i];
        sum += p->counts[i] > 0 ? p->counts[i] * p->weight[i] : 0;
    }
    vector_exp(p->weight, n);
    for (size_t i = 0; i < n; i++)
        p->weight[i] *= p->grid->cell[i];
    return sum - vector_sum(p->weight, n) - vector_dot(mode, pull, n) / 2;
}

/* Newton's step from the mode, into the trial vectors. Its equation gives Q Y for nothing. */
static Status newton_target(Context *cx, Laplace *p)
{
    const size_t n = size_of(p);
    TRY(latent_condition(cx, &p->latent, p->weight));
    for (size_t i = 0; i < n; i++)
        p->trial_mode[i] = p->trial_pull[i] = p->weight[i] * (p->mode[i] - 1) + p->counts[i];
    latent_solve(&p->latent, p->trial_mode);
    for (size_t i = 0; i < n; i++)
        p->trial_pull[i] -= p->weight[i] * p->trial_mode[i];
    return STATUS_OK;
}

/* The last mode is a good start, but Q may have changed, so its density is unknown. One step from
 * it is compared with the field 0 instead. */
static Status find_mode(Context *cx, Laplace *p, double tolerance, double *joint)
{
    const size_t n = size_of(p);
    vector_fill(p->pull, n, 0);
    double flat = log_joint(p, p->pull, p->pull);
    bool warm = isfinite(log_joint(p, p->mode, p->pull)) && newton_target(cx, p) == STATUS_OK &&
                log_joint(p, p->trial_mode, p->trial_pull) > flat;
    memcpy(p->mode, warm ? p->trial_mode : p->pull, n * sizeof *p->mode);
    if (warm)
        memcpy(p->pull, p->trial_pull, n * sizeof *p->pull);
    *joint = log_joint(p, p->mode, p->pull);

    for (int step = 0; step < MOST_STEPS && isfinite(*joint); step++) {
        TRY(newton_target(cx, p));
        double largest = 0, before = *joint;
        for (size_t i = 0; i < n; i++)
            largest = MAX(largest, fabs(p->trial_mode[i] - p->mode[i]));
        if (largest < tolerance) /* the factor then belongs to the mode, as the determinant needs */
            return STATUS_OK;
        double least = before - 1e-11 * fabs(before);
        for (int halvings = 0;
             !((*joint = log_joint(p, p->trial_mode, p->trial_pull)) >= least) && halvings < 60;
             halvings++) {
            for (size_t i = 0; i < n; i++) {
                p->trial_mode[i] = (p->trial_mode[i] + p->mode[i]) / 2;
                p->trial_pull[i] = (p->trial_pull[i] + p->pull[i]) / 2;
            }
        }
        memcpy(p->mode, p->trial_mode, n * sizeof *p->mode);
        memcpy(p->pull, p->trial_pull, n * sizeof *p->pull);
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the field has no mode that can be found; are sigma2 and rho sensible?");
}

/* Sets `variance`, `response` and `covariance` for the present weights. */
static Status linearize(Context *cx, Laplace *p)
{
    const size_t n = size_of(p), m = terms_of(p);
    TRY(latent_variance(cx, &p->latent, p->variance));
    for (size_t k = 0; k < m; k++) {
        const double *term = p->basis->vectors + k * n;
        double *response = p->response + k * n, *weighted = p->trial_pull;
        for (size_t i = 0; i < n; i++)
            response[i] = weighted[i] = p->weight[i] * term[i];
        latent_solve(&p->latent, response);
        for (size_t i = 0; i < n; i++)
            response[i] = term[i] - response[i];
        for (size_t j = 0; j <= k; j++)
            p->covariance[k * m + j] = vector_dot(weighted, p->response + j * n, n);
    }
    if (m > 0 && !dense_invert_small(p->covariance, (int)m))
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the events say nothing about some term of the trend; use fewer");
    return STATUS_OK;
}

/* Newton's step for beta, and the gain that it promises. The classical score includes the
 * determinant's share, which reaches beta through the weights. */
static double beta_step(const Laplace *p, double *score, double *step)
{
    const size_t n = size_of(p), m = terms_of(p);
    vector_fill(score, m, 0);
    for (size_t k = 0; k < m; k++)
        for (size_t i = 0; i < n; i++)
            score[k] +=
                p->basis->vectors[k * n + i] * (p->counts[i] - p->weight[i]) -
                (p->classical ? p->response[k * n + i] * p->variance[i] * p->weight[i] / 2 : 0);
    for (size_t k = 0; k < m; k++)
        step[k] = vector_dot(p->covariance + k * m, score, m);
    return vector_dot(step, score, m) / 2;
}

static void move_beta(Laplace *p, const double *step, double size)
{
    const size_t n = size_of(p);
    for (size_t k = 0; k < terms_of(p); k++) {
        p->beta[k] += size * step[k];
        vector_add_scaled(p->mode, size * step[k], p->response + k * n, n);
        vector_add_scaled(p->mode, -size * step[k], p->basis->vectors + k * n, n);
    }
}

/* Newton's steps leave out the curvature of the determinant, and overshoot. The slope that is left
 * after one, as a share of the slope before it, tells by how much. */
static void adjust_pace(Laplace *p, double size, double slope_left)
{
    p->pace = MAX(size / MAX(1 - slope_left, size), 0.1);
}

static Status classical_likelihood(Context *cx, Laplace *p, double *loglik)
{
    double step[MAX_TERMS] = {0}, last[MAX_TERMS] = {0}, score[MAX_TERMS], size = 0,
           best = -INFINITY, promised = 0;
    for (int tries = 0; tries < MOST_STEPS; tries++) {
        set_level(p);
        TRY(find_mode(cx, p, 1e-6, loglik));
        *loglik -= p->latent.log_determinant / 2;
        if (*loglik < best && size * promised > ENOUGH) {
            move_beta(p, step, -(size /= 2));
            continue;
        }
        best = *loglik;
        TRY(linearize(cx, p));
        double slope = 2 * promised;
        promised = beta_step(p, score, step);
        if (slope > 0)
            adjust_pace(p, size, vector_dot(score, last, terms_of(p)) / slope);
        memcpy(last, step, terms_of(p) * sizeof *last);
        if (promised < ENOUGH)
            return STATUS_OK;
        move_beta(p, step, size = MIN(p->pace, 2 / sqrt(vector_dot(step, step, terms_of(p)))));
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE,
                "the coefficients of the trend do not settle; use fewer terms");
}

/* A variance that is fed back into the weights can overshoot, and swing for ever. */
typedef struct Damper {
    double share, last_change;
} Damper;

static void damper_update(Damper *d, double change)
{
    d->share *= change > 0.8 * d->last_change && d->share > 0.2 ? 0.7 : 1;
    d->last_change = change;
}

/* What turns the log joint density into the bound, for the Gaussian that the present weights give.
 */
static double bound_less_joint(const Laplace *p)
{
    double sum = -p->latent.log_determinant / 2;
    for (size_t i = 0; i < size_of(p); i++) {
        double allowed = p->kept[i] * p->latent.prior_variance[i];
        sum += p->weight[i] * (p->variance[i] / 2 - expm1((p->variance[i] - allowed) / 2)) -
               p->counts[i] * allowed / 2;
    }
    return sum;
}

/* The bound is stationary in the mode, the variances and beta, so they need few digits. */
static Status variational_likelihood(Context *cx, Laplace *p, double *loglik)
{
    const double *prior = p->latent.prior_variance;
    double step[MAX_TERMS], score[MAX_TERMS];
    Damper damper = {1, INFINITY};
    for (int round = 0; round < MOST_STEPS; round++) {
        set_level(p);
        for (size_t i = 0; i < size_of(p); i++)
            p->level[i] += p->kept[i] * prior[i] / 2;
        TRY(find_mode(cx, p, 1e-3, loglik));
        TRY(linearize(cx, p));
        double change = 0, promised = beta_step(p, score, step);
        for (size_t i = 0; i < size_of(p); i++)
            change = MAX(change, fabs(p->variance[i] - p->kept[i] * prior[i]));
        if (change < 1e-3 && promised < 10 * ENOUGH) {
            *loglik += bound_less_joint(p);
            return STATUS_OK;
        }
        for (size_t i = 0; i < size_of(p); i++)
            p->kept[i] += damper.share * (p->variance[i] / prior[i] - p->kept[i]);
        damper_update(&damper, change < 1e-3 ? 0 : change);
        move_beta(p, step, MIN(1, 2 / sqrt(vector_dot(step, step, terms_of(p)))));
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE, "the posterior does not settle; is sigma2 very large?");
}

Status laplace_likelihood(Context *cx, Laplace *p, const Covariance *c, double *loglik)
{
    TRY(latent_set_prior(cx, &p->latent, c));
    return (p->classical ? classical_likelihood : variational_likelihood)(cx, p, loglik);
}

typedef struct Climb {
    Laplace *problem;
    double evaluations;
} Climb;

/* Parameters at which the steps break down are merely bad ones. */
static Status minus_likelihood(Context *cx, void *data, const Model *model, double *value)
{
    Climb *climb = data;
    Context hushed = {.threads = cx->threads, .interrupt = cx->interrupt};
    Status status = laplace_likelihood(&hushed, climb->problem, &model->gp, value);
    context_report(cx, "fitting", -expm1(-2 * ++climb->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    *value = status == STATUS_OK ? -*value : INFINITY;
    if (status != STATUS_OK)
        restart(climb->problem);
    if (status == STATUS_OK || status == STATUS_NO_CONVERGENCE || status == STATUS_INDEFINITE)
        return STATUS_OK;
    return FAIL(cx, status, "%s", hushed.message);
}

Status laplace_fit(Context *cx, Laplace *p, const SearchSpec *spec, double length,
                   double least_range, Fit *out)
{
    Objective objective = {minus_likelihood, &(Climb){p}, length, true, least_range};
    Status status = search_run(cx, spec, &objective, out);
    context_report(cx, "fitting", 1);
    return status;
}

/* The variance of the log intensity at site i. */
static double total_variance(const Laplace *p, size_t i)
{
    const size_t n = size_of(p), m = terms_of(p);
    double sum = p->variance[i];
    for (size_t j = 0; j < m; j++)
        for (size_t k = 0; k < m; k++)
            sum += p->response[j * n + i] * p->covariance[j * m + k] * p->response[k * n + i];
    return sum;
}

Status laplace_posterior(Context *cx, Laplace *p, double *mean, double *variance)
{
    const size_t n = size_of(p);
    vector_fill(variance, n, 0);
    Damper damper = {1, INFINITY};
    double joint;
    for (int round = 0; round < MOST_STEPS; round++) {
        double change = 0;
        for (size_t i = 0; i < n; i++) {
            double gap = total_variance(p, i) - variance[i];
            change = MAX(change, fabs(gap));
            variance[i] += damper.share * gap;
        }
        damper_update(&damper, change);
        set_level(p);
        if (change < 1e-5) {
            for (size_t i = 0; i < n; i++)
                mean[i] = p->level[i] + p->mode[i];
            return STATUS_OK;
        }
        vector_add_scaled(p->level, 0.5, variance, n);
        TRY(find_mode(cx, p, 1e-6, &joint));
        TRY(linearize(cx, p));
    }
    return FAIL(cx, STATUS_NO_CONVERGENCE, "the posterior does not settle; is sigma2 very large?");
}

Status laplace_shifts(Context *cx, Laplace *p, double *shifts)
{
    const size_t n = size_of(p), m = terms_of(p);
    TRY(dense_cholesky(cx, p->covariance, (Index)m));
    vector_fill(shifts, m * n, 0);
    for (size_t k = 0; k < m; k++)
        for (size_t j = k; j < m; j++)
            vector_add_scaled(shifts + k * n, p->covariance[k * m + j], p->response + j * n, n);
    return STATUS_OK;
}
