#include "estimate/contrast.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <string.h>

/* The knots crowd towards 0, where g has its cusp, and g is taken as linear between them. */
enum { KNOTS = 160 };

static const double SHRINKAGE = 0.01, USUAL_RANGE = 1.0 / 3;

/* The integral of the weight function of row r over [a, b], and of (t - a) times it. */
static void moments(const ContrastSpec *spec, double r, double a, double b, double moment[2])
{
    if (spec->on_k) {
        moment[0] = MAX(0, MIN(b, r) - a);
        moment[1] = moment[0] * moment[0] / 2;
        return;
    }
    double h = spec->kernel.bandwidth, from = (a - r) / h, to = (b - r) / h;
    double divisor = kernel_divisor(spec->kernel, r),
           mass = gsl_cdf_ugaussian_P(to) - gsl_cdf_ugaussian_P(from);
    moment[0] = mass / divisor;
    moment[1] =
        h * (gsl_ran_ugaussian_pdf(from) - gsl_ran_ugaussian_pdf(to) - from * mass) / divisor;
}

Status contrast_prepare(Context *cx, Arena *arena, ContrastSpec spec, Contrast *out)
{
    *out = (Contrast){spec, spec.r, spec.nr, NULL};
    if (!spec.on_k && !spec.match_smoothing)
        return STATUS_OK;
    double *knots = NEW(arena, double, KNOTS);
    *out = (Contrast){spec, knots, KNOTS, NEW_ZEROED(arena, double, spec.nr *KNOTS)};
    TRY(arena_check(cx, arena));

    double reach = spec.on_k ? 0 : KERNEL_REACH * spec.kernel.bandwidth;
    for (int j = 0; j < KNOTS; j++)
        knots[j] = (spec.r[spec.nr - 1] + reach) * pow(j / (KNOTS - 1.0), 2.5);
    for (size_t i = 0; i < spec.nr; i++) {
        double *row = out->map + i * KNOTS, moment[2];
        for (int j = 0; j + 1 < KNOTS && knots[j] < spec.r[i] + reach; j++) {
            if (!spec.on_k && knots[j + 1] < spec.r[i] - reach)
                continue;
            moments(&spec, spec.r[i], knots[j], knots[j + 1], moment);
            double upper = MAX(moment[1] / (knots[j + 1] - knots[j]), 0);
            row[j] += MAX(moment[0] - upper, 0);
            row[j + 1] += upper;
        }
    }
    return STATUS_OK;
}

static double power(double x, double exponent)
{
    if (exponent == 1)
        return x;
    if (exponent == 2)
        return x * x;
    return exponent == 0.25 ? sqrt(sqrt(x)) : pow(x, exponent);
}

typedef struct Comparison {
    const Contrast *contrast;
    double *target; /* estimate^q */
    double *pcf;
    double penalty; /* its weight */
} Comparison;

/* The distance at which the correlation is 1 / e, over `length`. */
static double relative_range(const Covariance *c, double length)
{
    double low = -30, high = 30;
    for (int step = 0; step < 50; step++) {
        double middle = (low + high) / 2, r = length * exp(middle);
        covariance_correlate(c, &r, 1);
        *(r > 1 / M_E ? &low : &high) = middle;
    }
    return exp(low);
}

static Status compare(Context *cx, void *data, const Model *model, double *value)
{
    const Comparison *comparison = data;
    const Contrast *c = comparison->contrast;
    double *g = comparison->pcf, sum = 0;
    memcpy(g, c->knots, c->nknots * sizeof *g);
    model_pcf(model, g, c->nknots);
    for (size_t i = 0; i < c->spec.nr; i++) {
        double curve = c->map ? vector_dot(c->map + i * c->nknots, g, c->nknots) : g[i];
        sum += power(fabs(power(curve, c->spec.q) - comparison->target[i]), c->spec.p);
    }
    *value = sum / (double)c->spec.nr;
    if (c->spec.shrink) {
        const double x = relative_range(&model->gp, USUAL_RANGE * c->spec.r[c->spec.nr - 1]);
        *value += comparison->penalty * (x + 1 / x - 2);
    }
    return STATUS_OK;
}

Status contrast_fit(Context *cx, const Contrast *contrast, const double *estimate,
                    const SearchSpec *search, Fit *out)
{
    SCOPED_ARENA(scratch);
    const ContrastSpec *spec = &contrast->spec;
    Comparison comparison = {contrast, NEW(&scratch, double, spec->nr),
                             NEW(&scratch, double, contrast->nknots)};
    TRY(arena_check(cx, &scratch));
    for (size_t i = 0; i < spec->nr; i++) {
        const double poisson = spec->on_k ? power(spec->r[i], spec->q) : 1;
        comparison.target[i] = power(MAX(estimate[i], 0), spec->q);
        comparison.penalty += power(fabs(poisson - comparison.target[i]), spec->p);
    }
    comparison.penalty *= SHRINKAGE / (double)spec->nr;
    Objective objective = {compare, &comparison, .length = spec->r[spec->nr - 1]};
    return search_run(cx, search, &objective, out);
}
