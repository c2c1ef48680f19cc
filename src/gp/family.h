/* A family of covariances, as all of lincox knows it: Lua makes its constructor, its checks and its
 * page of the manual from this. A new one is a file in gp/families and a row in gp/family.c. */
#pragma once

#include "base/random.h"
#include "base/sparse.h"

#include <math.h>

enum { MAX_FAMILY_PARAMETERS = 3 };

typedef enum Role {
    ROLE_SCALE,      /* positive; estimators reach it through the range, see set_range */
    ROLE_SHAPE,      /* positive */
    ROLE_SMOOTHNESS, /* positive, and an estimate at the greatest valid value is no failure */
    ROLE_REAL,
} Role;

typedef struct Parameter {
    const char *name;
    Role role;
    const char *meaning;
    double low, high, start; /* where estimators look; a scale needs none */
    double most;             /* the greatest valid size; 0 if there is none */
    const char *why_at_most;
} Parameter;

/* The networks on which a field is Markov, so that its precision is sparse. */
typedef enum MarkovOn { MARKOV_NOWHERE, MARKOV_ON_FORESTS, MARKOV_EVERYWHERE } MarkovOn;

/* Each `p` holds the parameters in the family's order, within their valid ranges. */
typedef struct Family Family;
struct Family {
    const char *name;
    const char *manual, *example; /* of its constructor */
    int nparameters;
    Parameter parameters[MAX_FAMILY_PARAMETERS];

    /* Isotropic means a covariance of sigma2 r(d(u, v)). If not, say what sigma2 is. */
    bool is_isotropic;
    const char *sigma2_meaning;
    /* Replaces each distance t by r(t); if not isotropic, by the correlation along an endless
     * street. */
    void (*correlate)(const double *p, double *t, size_t n);
    /* Given the other parameters, sets the scale so that r falls to about 1/e at `range`. */
    void (*set_range)(double *p, const bool *fixed, double range);
    /* Changes the parameters so that the new r(factor t) is the old r(t). */
    void (*stretch)(double *p, double factor);

    /* A mixture has r(t) = E exp(-S t). `mix` draws S, which a heavy tail may make 0 or infinite.
     * The optional `unmixable` names the parameters, if p is among them, at which it cannot. */
    bool is_mixture;
    double (*mix)(const double *p, Rng *rng);
    const char *(*unmixable)(const double *p);

    /* Where it is Markov, `precision` sets the numbers of a matrix of this form. The nodes and
     * links of that are places and the pieces of network between them, with their lengths; unless
     * `lay_out` makes another from those, whose first nodes are the places. */
    MarkovOn markov;
    const SparseForm *form;
    Status (*precision)(Context *cx, const double *p, double sigma2, SparseMatrix *q);
    Status (*lay_out)(Context *cx, Arena *arena, Index nplaces, const Link *pieces, Index npieces,
                      SparseMatrix *q);

    const Family *smoother; /* optional: the same family with the setting alpha = 2 */
};

/* Ends with NULL. */
extern const Family *const FAMILIES[];

/* NULL for an unknown name. */
const Family *family_named(const char *name);
