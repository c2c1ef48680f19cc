/* Minimizes a function of any number of named variables, each within bounds and perhaps with a
 * prior. The variables should be of order 1, as logarithms are. */
#pragma once

#include "base/arena.h"

/* An exponential prior, with this rate, on exp(power x). Penalized-complexity priors have that form
 * (Simpson and others, 2017). A rate of 0 is no prior. */
typedef struct Prior {
    double power, rate;
} Prior;

/* Minus the logarithm of the density of x, but for a constant. */
double prior_cost(Prior prior, double x);

typedef struct Variable {
    const char *name;
    double low, high, start;
    int scan; /* how many steps on each side of the start to try first */
    Prior prior;
    double error; /* about its standard error; needed with a gradient */
} Variable;

typedef struct Minimization {
    const Variable *variables;
    int n;
    /* x lies within the bounds. A value that is not finite marks a bad place. */
    Status (*evaluate)(Context *cx, void *data, const double *x, double *value);
    /* Optional. Moves each point of the scan before it is tried. */
    void (*amend_start)(void *data, double *x);
    void *data;
    bool costly;       /* stop at two digits */
    double first_step; /* if positive, the function is smooth, and is modelled by quadratics */
    /* Optional. Writes the gradient where `evaluate` last succeeded. The value must then be minus a
     * log likelihood, or of that scale. */
    Status (*gradient)(Context *cx, void *data, double *gradient);
    double small_gain; /* with a gradient: the gain in one step at which to stop */
} Minimization;

typedef struct Minimum {
    double *x;    /* the caller provides it */
    double value; /* less the logarithms of the priors; INFINITY if every place tried was bad */
    bool settled;
} Minimum;

/* With a gradient, this is NLopt's quasi-Newton method SLSQP, after a scan if it is costly.
 * Otherwise a scan picks the start, and Powell's BOBYQA from NLopt, or GSL's simplex of Nelder and
 * Mead, does the rest. The last evaluation is at the minimum. */
Status minimize(Context *cx, const Minimization *problem, Minimum *out);

/* -1 or 1 if x has run to the variable's lower or upper bound, and otherwise 0. */
int variable_at_bound(const Variable *variable, double x);
