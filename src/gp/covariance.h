/* Covariance functions sigma2 r(d(u, v)). Every isotropic family here is a mixture of
 * exponentials, r(t) = E exp(-S t), which is what makes it valid on networks. */
#pragma once

#include "base/random.h"
#include "network/metric.h"

enum { MAX_FAMILY_PARAMETERS = 3 };

typedef enum Role {
    ROLE_SCALE,      /* estimators reach it through the correlation range; see set_range */
    ROLE_SHAPE,      /* positive; `high` is merely where estimators stop looking */
    ROLE_SMOOTHNESS, /* positive; `high` is the last valid value */
    ROLE_REAL,
} Role;

typedef struct Parameter {
    const char *name;
    Role role;
    double low, high, start; /* for estimators */
} Parameter;

typedef struct Family {
    const char *name;
    int nparameters;
    Parameter parameters[MAX_FAMILY_PARAMETERS];
    /* Replaces each distance by its correlation. NULL if the family is not isotropic. */
    void (*correlate)(const double *p, double *t, size_t n);
    /* Draws S; NAN where no way is known. */
    double (*mix)(const double *p, Rng *rng);
    /* Given the other parameters, sets the scale so that r falls to about 1/e at `range`. */
    void (*set_range)(double *p, const bool *fixed, double range);
} Family;

typedef struct Covariance {
    const Family *family;
    MetricKind metric;
    double sigma2;
    double p[MAX_FAMILY_PARAMETERS]; /* in the family's order, and within its valid ranges */
} Covariance;

/* NULL for an unknown name. */
const Family *family_named(const char *name);

/* Replaces each distance, which may be infinite, by r(t). */
static inline void covariance_correlate(const Covariance *c, double *t, size_t n)
{
    c->family->correlate(c->p, t, n);
}

/* Refuses the geodesic metric on a network where it need not give a covariance. */
Status covariance_check(Context *cx, const Covariance *c, const Network *net);

/* The lower triangle, by columns, of the covariance matrix of the sites. */
Status covariance_matrix(Context *cx, const Covariance *c, Network *net, Places sites, double *out);
