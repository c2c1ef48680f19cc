#include "risk/drift.h"

#include "base/dense.h"
#include "base/minimize.h"

#include <string.h>

enum { ODDS, OWN, BURST, SIGMA2, RANGE, NVARIABLES, EXPECTED_EVALUATIONS = 100 };

static const double RARE =
    3; /* -log(0.05): the prior probability of a standard deviation above 1 */
static const double LEAST_COUNT = 0.5; /* of a period, so that an empty one has a share */
static const double LEAST_NOISE =
    0.25; /* of a part's counts, over what it would be with no drift */
static const double FIRST_STEP = 1;

typedef struct Drift {
    const DriftSpec *spec;
    size_t n, nperiods;
    double *share, *total; /* p and n */
    LatentField field;
    DriftParameters parameters;
    double evaluations;

    /* The modes: the first is the mean over time, and is not used. Their variances add up to 1. */
    double *vectors, *strength;
    double unit; /* the variance of the autoregression that this takes */

    /* For the mode at hand, by node. */
    double *observed, *weight, *own_variance;
    double *smoothed, *smoothed_one; /* the field's posterior mean, given those and given 1s */
    double information, level;       /* of its intercept, and the estimate */
} Drift;

static double lag_correlation(const Drift *d, size_t s, size_t t)
{
    return pow(d->parameters.correlation, fabs((double)s - (double)t));
}

/* The covariance of period t with the mean of those observed. */
static double with_mean(const Drift *d, size_t t)
{
    double sum = 0;
    for (size_t s = 0; s < d->nperiods; s++)
        sum += d->share[s] * lag_correlation(d, s, t);
    return sum;
}

/* The covariances of the periods less their mean, up to the one after the last. */
static void centred_covariance(const Drift *d, size_t size, double *c)
{
    double means[MAX_PERIODS + 1] = {0};
    for (size_t t = 0; t < size; t++)
        means[t] = with_mean(d, t);
    const double of_mean = vector_dot(d->share, means, d->nperiods);
    for (size_t s = 0; s < size; s++)
        for (size_t t = 0; t < size; t++)
            c[s * size + t] = lag_correlation(d, s, t) - means[s] - means[t] + of_mean;
}

static Status find_modes(Context *cx, Drift *d)
{
    const size_t m = d->nperiods;
    centred_covariance(d, m, d->vectors);
    for (size_t s = 0; s < m; s++)
        for (size_t t = 0; t < m; t++)
            d->vectors[s * m + t] *= sqrt(d->share[s] * d->share[t]);
    TRY(dense_eigen(cx, d->vectors, (Index)m, d->strength));
    d->unit = 1 / vector_sum(d->strength, m);
    for (size_t k = 0; k < m; k++)
        d->strength[k] *= d->unit;
    return STATUS_OK;
}

/* The more a part's shares vary, the less its counts do around them. */
static void observe_mode(Drift *d, size_t k)
{
    const DriftParameters *p = &d->parameters;
    const double own = d->strength[k] * p->own, shared = d->strength[k] * p->sigma2;
    vector_fill(d->observed, d->field.n, 0);
    vector_fill(d->weight, d->field.n, 0);
    for (size_t t = 0; t < d->nperiods; t++)
        vector_add_scaled(d->observed, d->vectors[k * d->nperiods + t] / sqrt(d->share[t]),
                          d->spec->count + t * d->n, d->n);
    for (size_t i = 0; i < d->n; i++) {
        if (d->total[i] == 0)
            continue;
        const double noise = 1 - own - p->burst - shared * d->field.prior_variance[i];
        d->observed[i] /= d->total[i];
        d->weight[i] = 1 / (own + p->burst + MAX(noise, LEAST_NOISE) / d->total[i]);
    }
}

/* Fits mode k, and adds minus its log likelihood to the value. */
static Status fit_mode(Context *cx, Drift *d, size_t k, double *value)
{
    const size_t n = d->field.n;
    const double shared = d->strength[k] * d->parameters.sigma2;
    observe_mode(d, k);
    for (size_t i = 0; i < n; i++) {
        d->smoothed_one[i] = shared * d->weight[i];
        d->smoothed[i] = d->smoothed_one[i] * d->observed[i];
    }
    if (d->spec->graph) {
        TRY(field_condition(cx, &d->field, d->smoothed_one));
        field_solve(&d->field, d->smoothed);
        field_solve(&d->field, d->smoothed_one);
    }
    double squares = 0, score = 0, log_weights = 0;
    d->information = 0;
    for (size_t i = 0; i < d->n; i++) {
        if (d->total[i] == 0)
            continue;
        const double residual = d->weight[i] * (d->observed[i] - d->smoothed[i]);
        squares += d->observed[i] * residual;
        score += residual;
        d->information += d->weight[i] * (1 - d->smoothed_one[i]);
        log_weights += log(d->weight[i]);
    }
    d->level = score / d->information;
    *value += (squares - d->level * score + log(d->information) + d->field.log_determinant -
               log_weights) /
              2;
    return STATUS_OK;
}

static Status evaluate(Context *cx, void *data, const double *x, double *value)
{
    Drift *d = data;
    d->parameters = (DriftParameters){1 / (1 + exp(-x[ODDS])), exp(x[OWN]),
                                      exp(x[BURST]) / (double)(d->nperiods - 1)};
    if (d->spec->graph) {
        d->parameters.sigma2 = exp(x[SIGMA2]);
        d->parameters.range = exp(x[RANGE]) * d->spec->part_length;
        const Covariance unit = risk_covariance(&(RiskParameters){1, d->parameters.range});
        TRY(field_set_prior(cx, &d->field, &unit));
    }
    context_report(cx, "fitting", -expm1(-2 * ++d->evaluations / EXPECTED_EVALUATIONS) * 0.99);
    TRY(find_modes(cx, d));
    *value =
        -log(d->parameters.correlation * (1 - d->parameters.correlation)); /* a uniform prior */
    for (size_t k = 1; k < d->nperiods; k++)
        TRY(fit_mode(cx, d, k, value));
    return STATUS_OK;
}

/* What is estimated, each as a sum of multiples of Z in the periods and in the next. */
static void lay_out_targets(size_t nperiods, double *targets)
{
    const size_t size = nperiods + 1;
    const double middle = (double)(nperiods - 1) / 2;
    targets[DRIFT_NEXT * size + nperiods] = 1;
    for (size_t t = 0; t < nperiods; t++) {
        targets[DRIFT_RISE * size + t] = 12 * ((double)t - middle) / (double)(nperiods * size);
        targets[(DRIFT_PERIODS + t) * size + t] = 1;
    }
}

/* Replaces the mode's observations by the posterior mean of what lasts, and writes its variance. */
static Status estimate_mode(Context *cx, Drift *d, size_t k, double *variance)
{
    const double own = d->strength[k] * d->parameters.own;
    const double shared = d->strength[k] * d->parameters.sigma2;
    TRY(fit_mode(cx, d, k, &(double){0}));
    vector_fill(variance, d->n, 0);
    if (d->spec->graph)
        TRY(field_variance(cx, &d->field, variance));
    for (size_t i = 0; i < d->n; i++) {
        const double left = 1 - d->smoothed_one[i], trust = own * d->weight[i];
        const double around = d->smoothed[i] + left * d->level;
        const double doubt = shared * variance[i] + left * left / d->information;
        d->observed[i] = around + trust * (d->observed[i] - around);
        variance[i] = (1 - trust) * (own + (1 - trust) * doubt);
    }
    return STATUS_OK;
}

/* Each target is its regression on the modes, and a rest of which the counts say nothing. */
static Status estimate_targets(Context *cx, Drift *d, DriftFit *out)
{
    SCOPED_ARENA(scratch);
    const size_t m = d->nperiods, size = m + 1, ntargets = DRIFT_PERIODS + m;
    double *targets = NEW_ZEROED(&scratch, double, ntargets *size);
    double *c = NEW(&scratch, double, size *size), *with = NEW(&scratch, double, ntargets *size);
    double *variance = NEW(&scratch, double, d->field.n), rest[DRIFT_PERIODS];
    TRY(arena_check(cx, &scratch));
    lay_out_targets(m, targets);
    centred_covariance(d, size, c);
    for (size_t cell = 0; cell < ntargets * size; cell++)
        with[cell] =
            d->unit * vector_dot(targets + cell / size * size, c + cell % size * size, size);
    for (size_t j = 0; j < DRIFT_PERIODS; j++)
        rest[j] = vector_dot(targets + j * size, with + j * size, size);

    vector_fill(out->mean, ntargets * d->n, 0);
    vector_fill(out->variance, DRIFT_PERIODS * d->n, 0);
    for (size_t k = 1; k < m; k++) {
        TRY(estimate_mode(cx, d, k, variance));
        for (size_t j = 0; j < ntargets; j++) {
            double slope = 0;
            for (size_t t = 0; t < m; t++)
                slope += with[j * size + t] * sqrt(d->share[t]) * d->vectors[k * m + t];
            slope /= d->strength[k];
            vector_add_scaled(out->mean + j * d->n, slope, d->observed, d->n);
            if (j < DRIFT_PERIODS) {
                vector_add_scaled(out->variance + j * d->n, slope * slope, variance, d->n);
                rest[j] -= slope * slope * d->strength[k];
            }
        }
    }
    for (size_t cell = 0; cell < DRIFT_PERIODS * d->n; cell++)
        out->variance[cell] +=
            MAX(rest[cell / d->n], 0) *
            (d->parameters.own + d->parameters.sigma2 * d->field.prior_variance[cell % d->n]);
    return STATUS_OK;
}

static Status open_drift(Context *cx, Arena *arena, Drift *d)
{
    const size_t m = d->nperiods;
    d->field = (LatentField){.n = (Index)d->n, .prior_variance = NEW_ZEROED(arena, double, d->n)};
    if (d->spec->graph)
        TRY(risk_field(cx, arena, d->spec->graph, &d->field));
    double **by_node[] = {&d->total, &d->observed, &d->weight, &d->smoothed, &d->smoothed_one};
    for (size_t k = 0; k < COUNT_OF(by_node); k++)
        *by_node[k] = NEW_ZEROED(arena, double, d->field.n);
    d->share = NEW(arena, double, m);
    d->strength = NEW(arena, double, m);
    d->vectors = NEW(arena, double, m *m);
    TRY(arena_check(cx, arena));
    for (size_t t = 0; t < m; t++) {
        vector_add_scaled(d->total, 1, d->spec->count + t * d->n, d->n);
        d->share[t] = MAX(vector_sum(d->spec->count + t * d->n, d->n), LEAST_COUNT);
    }
    const double all = vector_sum(d->share, m);
    for (size_t t = 0; t < m; t++)
        d->share[t] /= all;
    return STATUS_OK;
}

Status drift_fit(Context *cx, const DriftSpec *spec, DriftFit *out)
{
    SCOPED_ARENA(scratch);
    Drift d = {spec, spec->nparts, spec->nperiods};
    TRY(open_drift(cx, &scratch, &d));
    const Prior of_variance = {0.5, RARE};
    const double longest = MAX(10 * spec->extent / spec->part_length, 10);
    const Variable variables[NVARIABLES] = {
        [ODDS] = {"correlation", -5, 6, 0.5},
        [OWN] = {"own", log(1e-6), log(10), log(0.02), .prior = of_variance},
        [BURST] = {"burst", log(1e-6), log(10), log(0.02), .prior = of_variance},
        [SIGMA2] = {"sigma2", log(1e-6), log(100), log(0.02), .prior = of_variance},
        [RANGE] = {"range", 0, log(longest), log(10), .prior = {-0.5, RARE}}};
    const Minimization problem = {variables,      spec->graph ? NVARIABLES : SIGMA2,
                                  evaluate,       .data = &d,
                                  .costly = true, .first_step = FIRST_STEP};
    Minimum minimum = {(double[NVARIABLES]){0}};
    const Status status = minimize(cx, &problem, &minimum);
    context_report(cx, "fitting", 1);
    TRY(status);
    if (minimum.value == INFINITY)
        return FAIL(cx, STATUS_NO_CONVERGENCE, "the drift cannot be fitted to these counts");
    out->parameters = d.parameters;
    out->parameters.burst *= (double)(d.nperiods - 1);
    out->settled = minimum.settled;
    return estimate_targets(cx, &d, out);
}
