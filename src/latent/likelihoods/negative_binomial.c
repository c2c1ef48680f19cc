/* Poisson counts whose mean mu is multiplied by a gamma effect with mean 1 and shape r. With the
 * odds x = mu / r and p = x / (1 + x),
 *
 *     l = count eta - (count + r) log(1 + x),   l' = count - (count + r) p,
 *
 * and the shape's own terms are log Gamma(count + r) - log Gamma(r) - count log r. */
#include "latent/likelihood.h"

#include "base/normal.h"
#include "base/vector.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

enum { CHUNK = 256 };  /* rows that are worked on together, while they fit the cache */
enum { LATTICE = 48 }; /* beyond this, either way, log x has its limiting terms to rounding */
static const double WIDE = 1; /* a standard deviation of eta that is too much for the normal rule */
static const double REACH = 5.5; /* in standard deviations */

typedef struct Terms {
    double log_term, p, pq; /* log(1 + x), p and p (1 - p) */
} Terms;

/* For a chunk of rows, the means of those terms over each one's eta. */
typedef struct Means {
    size_t n;
    double size[CHUNK]; /* count + r */
    double log_term[CHUNK], p[CHUNK], pq[CHUNK];
    Terms lattice[2 * LATTICE + 1]; /* at whole values of log x */
} Means;

static void means_open(Means *m)
{
    for (int k = -LATTICE; k <= LATTICE; k++) {
        double x = exp(k);
        m->lattice[k + LATTICE] = (Terms){log1p(x), x / (1 + x), x / (1 + x) / (1 + x)};
    }
}

/* The terms bend within a unit of log x = 0, which the few points of the normal rule would miss.
 * They are analytic within pi of the real line, so the trapezoid rule is right to six digits with
 * steps of 1. Where x is small they grow as x does, which shifts the mass up by the variance. */
static Terms wide_mean(const Means *m, double mean, double sd)
{
    const double variance = sd * sd, peak = MAX(mean, MIN(mean + variance, 0));
    const double first = MAX(ceil(mean - REACH * sd), -LATTICE), last = peak + REACH * sd;
    Terms sum = {0};
    if (!(first <= last && last < 1e6))
        return last < first ? sum : (Terms){NAN, NAN, NAN};
    const double decay = exp(-1 / variance);
    double density = exp(-(first - mean) * (first - mean) / (2 * variance)) / (sd * sqrt(2 * M_PI));
    double ratio = exp(-(first - mean + 0.5) / variance);
    for (int k = (int)first; k <= last; k++) {
        Terms at = k <= LATTICE ? m->lattice[k + LATTICE] : (Terms){k, 1, 0};
        sum.log_term += density * at.log_term;
        sum.p += density * at.p;
        sum.pq += density * at.pq;
        density *= ratio;
        ratio *= decay;
    }
    return sum;
}

VECTORIZED static void add_point(Means *m, const double *mean, const double *sd,
                                 const double *scale, double z, double weight)
{
    double x[CHUNK], logs[CHUNK];
    for (size_t i = 0; i < m->n; i++)
        x[i] = mean[i] + z * sd[i];
    vector_exp(x, m->n);
    for (size_t i = 0; i < m->n; i++)
        logs[i] = 1 + (x[i] *= scale[i]);
    vector_log(logs, m->n);
    for (size_t i = 0; i < m->n; i++) {
        double q = 1 / (1 + x[i]), lost = x[i] - ((1 + x[i]) - 1); /* to rounding, in 1 + x */
        m->log_term[i] += weight * (logs[i] + lost * q);
        m->p[i] += weight * x[i] * q;
        m->pq[i] += weight * x[i] * q * q;
    }
}

static void take_means(const Observations *data, Predictor eta, size_t first, Means *m)
{
    const double *mean = eta.mean + first;
    double scale[CHUNK], sd[CHUNK], widest = 0;
    const size_t n = m->n = MIN(CHUNK, data->n - first);
    for (size_t i = 0; i < n; i++) {
        double r = data->shape[data->group[first + i]];
        scale[i] = data->exposure[first + i] / r;
        sd[i] = eta.variance ? sqrt(eta.variance[first + i]) : 0;
        widest = MAX(widest, sd[i]);
        m->size[i] = data->count[first + i] + r;
        m->log_term[i] = m->p[i] = m->pq[i] = 0;
    }
    if (widest == 0)
        add_point(m, mean, sd, scale, 0, 1);
    for (int k = 0; widest > 0 && k < NORMAL_POINTS; k++)
        add_point(m, mean, sd, scale, NORMAL_RULE[k].z, NORMAL_RULE[k].weight);
    for (size_t i = 0; widest > WIDE && i < n; i++) {
        if (sd[i] > WIDE) {
            Terms terms = wide_mean(m, mean[i] + log(scale[i]), sd[i]);
            m->log_term[i] = terms.log_term;
            m->p[i] = terms.p;
            m->pq[i] = terms.pq;
        }
    }
}

static double expand(const Observations *data, Predictor eta, double *slope, double *weight)
{
    long double sum = 0;
    Means m;
    means_open(&m);
    for (size_t first = 0; first < data->n; first += CHUNK) {
        take_means(data, eta, first, &m);
        for (size_t i = 0; i < m.n; i++) {
            slope[first + i] = data->count[first + i] - m.size[i] * m.p[i];
            weight[first + i] = m.size[i] * m.pq[i];
        }
        sum += vector_dot(data->count + first, eta.mean + first, m.n) -
               vector_dot(m.size, m.log_term, m.n);
    }
    return (double)sum;
}

static void weight_slope(const Observations *data, const double *eta, double *out)
{
    Means m;
    means_open(&m);
    for (size_t first = 0; first < data->n; first += CHUNK) {
        take_means(data, (Predictor){eta}, first, &m);
        for (size_t i = 0; i < m.n; i++)
            out[first + i] = m.size[i] * m.pq[i] * (1 - 2 * m.p[i]);
    }
}

/* The shape's own terms for one row; adds their derivative in log r to the score. */
static double own_terms(double count, double r, double *score)
{
    enum { FEW = 16 };
    if (count > FEW) {
        *score += r * (gsl_sf_psi(count + r) - gsl_sf_psi(r)) - count;
        return gsl_sf_lnpoch(r, count) - count * log(r);
    }
    double product = 1;
    for (int k = 1; k < count; k++) {
        *score -= k / (r + k);
        product *= 1 + k / r;
    }
    return count > 1 ? log(product) : 0;
}

static double shape_terms(const Observations *data, Predictor eta, double *score)
{
    long double sum = 0;
    Means m;
    means_open(&m);
    for (size_t first = 0; first < data->n; first += CHUNK) {
        take_means(data, eta, first, &m);
        for (size_t i = 0; i < m.n; i++) {
            Index group = data->group[first + i];
            score[group] += m.size[i] * m.p[i] - data->shape[group] * m.log_term[i];
            sum += own_terms(data->count[first + i], data->shape[group], &score[group]);
        }
    }
    return (double)sum;
}

const Likelihood LIKELIHOOD_NEGATIVE_BINOMIAL = {"negative_binomial", expand, weight_slope,
                                                 shape_terms};
