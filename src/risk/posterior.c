#include "risk/posterior.h"

#include "base/normal.h"
#include "base/sort.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>

enum { NSHAPES = 96 };
static const double LEAST_SHAPE = 0.01, MOST_SHAPE = 1e4;

typedef struct Cumulants {
    double mean, variance, third;
} Cumulants;

/* Of the logarithm of a gamma variable. */
static Cumulants log_gamma_cumulants(double shape)
{
    return (Cumulants){gsl_sf_psi(shape), gsl_sf_psi_1(shape), gsl_sf_psi_n(2, shape)};
}

static double skewness(Cumulants c)
{
    return c.third / (c.variance * sqrt(c.variance));
}

/* The shape at a position in the table, which need not be whole. */
static double shape_at(double position)
{
    return LEAST_SHAPE * pow(MOST_SHAPE / LEAST_SHAPE, position / (NSHAPES - 1));
}

/* The probability that such a logarithm lies more than z standard deviations above its mean. */
static double log_gamma_tail(double shape, double z)
{
    double log_x = gsl_sf_psi(shape) + z * sqrt(gsl_sf_psi_1(shape));
    if (log_x < -600) /* where x would underflow, the series has one term */
        return -expm1(shape * log_x - gsl_sf_lngamma(shape + 1));
    return log_x > 600 ? 0 : gsl_sf_gamma_inc_Q(shape, exp(log_x));
}

static double log_gamma_quantile(double shape, double probability)
{
    double low = -64, high = 16;
    while (high - low > 1e-6) {
        double z = (low + high) / 2;
        *(log_gamma_tail(shape, z) > 1 - probability ? &low : &high) = z;
    }
    return (low + high) / 2;
}

typedef struct Matcher {
    const RiskPosterior *posterior;
    double skewness[NSHAPES]; /* ascending */
    Cumulants of_no_event[MAX_GROUPS];
} Matcher;

/* log lambda is centre + sd Z, where Z is a standardized logarithm of a gamma variable. */
typedef struct Law {
    double centre, sd;
    double position; /* of its shape in the table */
} Law;

static Matcher matcher_of(const RiskPosterior *p)
{
    Matcher m = {p};
    for (int k = 0; k < NSHAPES; k++)
        m.skewness[k] = skewness(log_gamma_cumulants(shape_at(k)));
    for (int g = 0; g < MAX_GROUPS; g++)
        if (p->parameters.shape[g] > 0)
            m.of_no_event[g] = log_gamma_cumulants(p->parameters.shape[g]);
    return m;
}

/* For a part with some exposure. */
static Law law_of(const Matcher *m, size_t i)
{
    const RiskPosterior *p = m->posterior;
    Cumulants c = m->of_no_event[p->group[i]];
    if (p->count[i] > 0)
        c = log_gamma_cumulants(p->parameters.shape[p->group[i]] + p->count[i]);
    const double log_odds = p->log_rate[i] + log(p->exposure[i] / p->parameters.shape[p->group[i]]);
    double logs[NORMAL_POINTS], mean = 0; /* of mu / (r + mu) */
    for (int k = 0; k < NORMAL_POINTS; k++) {
        double x = log_odds + NORMAL_RULE[k].z * sqrt(p->variance[i]);
        logs[k] = MIN(x, 0) - log1p(exp(-fabs(x)));
        mean += NORMAL_RULE[k].weight * logs[k];
    }
    const double further = p->further_variance ? p->further_variance[i] : 0;
    c.mean += mean - further / 2;
    c.variance += further;
    for (int k = 0; k < NORMAL_POINTS; k++) {
        double deviation = logs[k] - mean;
        c.variance += NORMAL_RULE[k].weight * deviation * deviation;
        c.third += NORMAL_RULE[k].weight * deviation * deviation * deviation;
    }
    const double skew = MAX(m->skewness[0], MIN(skewness(c), m->skewness[NSHAPES - 1]));
    const size_t k = count_below(m->skewness + 1, NSHAPES - 2, skew);
    return (Law){c.mean, sqrt(c.variance),
                 (double)k + (skew - m->skewness[k]) / (m->skewness[k + 1] - m->skewness[k])};
}

void risk_expand(const RiskPosterior *p, double *slope, double *weight)
{
    Observations data = {p->n,
                         likelihood_named("negative_binomial"),
                         p->count,
                         p->exposure,
                         .group = p->group,
                         .shape = p->parameters.shape};
    data.likelihood->expand(&data, (Predictor){p->log_rate, p->variance}, slope, weight);
}

void risk_quantile(const RiskPosterior *p, double probability, double *quantile)
{
    const Matcher m = matcher_of(p);
    double z[NSHAPES + 1];
    for (int k = 0; k <= NSHAPES; k++)
        z[k] = log_gamma_quantile(shape_at(k), probability);
    for (size_t i = 0; i < p->n; i++) {
        quantile[i] = 0;
        if (p->exposure[i] > 0) {
            Law law = law_of(&m, i);
            const double *at = z + (size_t)law.position,
                         between = law.position - floor(law.position);
            quantile[i] = exp(law.centre + law.sd * (at[0] + between * (at[1] - at[0])));
        }
    }
}

void risk_exceedance(const RiskPosterior *p, const double *level, double *probability)
{
    const Matcher m = matcher_of(p);
    for (size_t i = 0; i < p->n; i++) {
        probability[i] = 0;
        if (p->exposure[i] > 0) {
            Law law = law_of(&m, i);
            probability[i] =
                log_gamma_tail(shape_at(law.position), (log(level[i]) - law.centre) / law.sd);
        }
    }
}
