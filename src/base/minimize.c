#include "base/minimize.h"

#include "base/vector.h"

#include <gsl/gsl_multimin.h>
#include <math.h>
#include <nlopt.h>
#include <string.h>

enum { MOST_ITERATIONS = 3000, MOST_EVALUATIONS = 300, MOST_DESCENTS = 4, IDLE_ITERATIONS = 25 };
static const double HOPELESS = 1e300; /* the simplex needs finite values */
static const double SCAN_STEP = 1.4;
static const double FIRST_SIMPLEX = 0.7, LATER_SIMPLEX = 0.05;
static const double ROUGH_SIMPLEX = 5e-3, FINE_SIMPLEX = 1e-6; /* the sizes at which it stops */
static const double FIRST_DESCENT = 0.7; /* the longest first step down a gradient */
static const double LAST_STEP = 0.04;    /* of quadratic models, over the first */
static const double NEAR_BOUND = 1e-2, FAR_FROM_BOUND = 3;
static const double PROBE = 0.1, PLAIN_RISE = 0.5; /* a step, and a loss of log likelihood */

typedef struct Search {
    Context *cx;
    const Minimization *problem;
    Minimum *best;
    double *trial, *inside, *steps, *units; /* workspaces */
    Status status;                          /* the first failure of the objective */
    nlopt_opt nlopt;
    double worst; /* of the finite values */
} Search;

static double clamp(const Variable *variable, double x)
{
    return MAX(variable->low, MIN(x, variable->high));
}

double prior_cost(Prior prior, double x)
{
    return prior.rate > 0 ? prior.rate * exp(prior.power * x) - prior.power * x : 0;
}

static double prior_slope(Prior prior, double x)
{
    return prior.rate > 0 ? prior.power * (prior.rate * exp(prior.power * x) - 1) : 0;
}

/* Outside the box, the value at its edge plus a penalty that leads back. */
static double evaluate(Search *s, const double *x)
{
    const Minimization *problem = s->problem;
    double value = HOPELESS, outside = 0, priors = 0;
    for (int k = 0; k < problem->n; k++) {
        s->inside[k] = clamp(&problem->variables[k], x[k]);
        outside += fabs(x[k] - s->inside[k]);
        priors += prior_cost(problem->variables[k].prior, s->inside[k]);
    }
    if (s->status == STATUS_OK)
        s->status = context_poll(s->cx);
    if (s->status == STATUS_OK)
        s->status = problem->evaluate(s->cx, problem->data, s->inside, &value);
    value += priors;
    value += 1e-3 * fabs(value) * outside;
    return fabs(value) < HOPELESS ? value : HOPELESS;
}

static double evaluate_for_gsl(const gsl_vector *x, void *search)
{
    Search *s = search;
    for (size_t k = 0; k < x->size; k++)
        s->trial[k] = gsl_vector_get(x, k);
    return evaluate(s, s->trial);
}

static void accept_trial(Search *s, double value)
{
    s->best->value = value;
    for (int k = 0; k < s->problem->n; k++)
        s->best->x[k] = clamp(&s->problem->variables[k], s->trial[k]);
}

/* The best point of a lattice around the start. */
static void scan(Search *s)
{
    const Minimization *problem = s->problem;
    int npoints = 1;
    for (int k = 0; k < problem->n; k++)
        npoints *= 2 * problem->variables[k].scan + 1;
    for (int point = 0; point < npoints; point++) {
        for (int k = 0, rest = point; k < problem->n; k++) {
            const Variable *variable = &problem->variables[k];
            int side = 2 * variable->scan + 1, offset = rest % side - variable->scan;
            s->trial[k] = clamp(variable, variable->start + SCAN_STEP * offset);
            rest /= side;
        }
        if (problem->amend_start)
            problem->amend_start(problem->data, s->trial);
        double value = evaluate(s, s->trial);
        if (value < s->best->value)
            accept_trial(s, value);
    }
}

/* From a simplex whose sides are `steps`. Says whether it shrank to a point or lay on level ground.
 */
static bool descend(Search *s)
{
    const int n = s->problem->n;
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, n);
    if (!simplex) {
        s->status = FAIL(s->cx, STATUS_NO_MEMORY, "not enough memory");
        return false;
    }
    gsl_vector_view start = gsl_vector_view_array(s->best->x, n);
    gsl_vector_view steps = gsl_vector_view_array(s->steps, n);
    gsl_multimin_function f = {evaluate_for_gsl, n, s};
    const double last_size = s->problem->costly ? ROUGH_SIMPLEX : FINE_SIMPLEX;
    bool settled = false;
    int failed = gsl_multimin_fminimizer_set(simplex, &f, &start.vector, &steps.vector), idle = 0;
    for (int i = 0; i < MOST_ITERATIONS && !failed && !settled && s->status == STATUS_OK; i++) {
        failed = gsl_multimin_fminimizer_iterate(simplex);
        idle = simplex->fval < s->best->value - 1e-12 * fabs(s->best->value) ? 0 : idle + 1;
        if (!failed && simplex->fval < s->best->value) {
            memcpy(s->trial, simplex->x->data, n * sizeof *s->trial);
            accept_trial(s, simplex->fval);
        }
        settled = simplex->size < last_size || idle > IDLE_ITERATIONS * n;
    }
    gsl_multimin_fminimizer_free(simplex);
    return settled;
}

/* Whether a smooth function rises plainly on the way from the best place to a bound of variable k.
 */
static bool rises_towards(Search *s, int k, double bound)
{
    const Minimization *problem = s->problem;
    if (!(problem->gradient || problem->first_step > 0) || fabs(bound - s->best->x[k]) < PROBE)
        return false;
    memcpy(s->trial, s->best->x, problem->n * sizeof *s->trial);
    s->trial[k] += copysign(PROBE, bound - s->best->x[k]);
    return evaluate(s, s->trial) > s->best->value + PLAIN_RISE;
}

/* An objective that levels off towards a bound would stop the simplex at an arbitrary value. */
static void try_bounds(Search *s)
{
    const double *best = s->best->x;
    for (int k = 0; k < s->problem->n; k++) {
        const Variable *variable = &s->problem->variables[k];
        const double bound = best[k] > variable->start ? variable->high : variable->low;
        if (s->problem->costly &&
            (fabs(bound - best[k]) > FAR_FROM_BOUND || rises_towards(s, k, bound)))
            continue;
        memcpy(s->trial, best, s->problem->n * sizeof *best);
        s->trial[k] = bound;
        double value = evaluate(s, s->trial);
        if (value <= s->best->value + 1e-9 * fabs(s->best->value))
            accept_trial(s, value);
    }
}

/* The objective has a crease at a bound, along which a simplex stalls. So a last one lies flat in
 * the bounds that were reached. */
static void descend_along_bounds(Search *s)
{
    int nfree = 0;
    for (int k = 0; k < s->problem->n; k++) {
        const Variable *variable = &s->problem->variables[k];
        const bool is_free = variable->low < s->best->x[k] && s->best->x[k] < variable->high;
        s->steps[k] = is_free ? LATER_SIMPLEX : 0;
        nfree += is_free;
    }
    if (nfree > 0 && nfree < s->problem->n)
        descend(s);
}

static void search_by_simplex(Search *s)
{
    const Minimization *problem = s->problem;
    Minimum *best = s->best;
    scan(s);
    /* A simplex can collapse short of the minimum, so another follows until that gains nothing. */
    for (int k = 0; problem->n > 0 && k < (problem->costly ? 1 : MOST_DESCENTS); k++) {
        double before = best->value;
        vector_fill(s->steps, problem->n, k == 0 ? FIRST_SIMPLEX : LATER_SIMPLEX);
        best->settled = descend(s);
        try_bounds(s);
        if (k > 0 && before - best->value <= 1e-8 * fabs(before))
            break;
    }
    if (!problem->costly)
        descend_along_bounds(s);
}

/* Runs from x, in variables that are ours over their `units`. */
static void run_nlopt(Search *s, nlopt_algorithm method, nlopt_func f, double *x)
{
    const double *units = s->units;
    const Minimization *problem = s->problem;
    nlopt_result result = NLOPT_OUT_OF_MEMORY;
    s->nlopt = nlopt_create(method, problem->n);
    if (s->nlopt) {
        for (int k = 0; k < problem->n; k++) {
            x[k] = clamp(&problem->variables[k], x[k]) / units[k];
            nlopt_set_lower_bound(s->nlopt, k, problem->variables[k].low / units[k]);
            nlopt_set_upper_bound(s->nlopt, k, problem->variables[k].high / units[k]);
        }
        nlopt_set_min_objective(s->nlopt, f, s);
        nlopt_set_maxeval(s->nlopt, MOST_EVALUATIONS);
        if (problem->gradient) {
            nlopt_set_ftol_abs(s->nlopt, problem->small_gain);
        } else {
            nlopt_set_initial_step1(s->nlopt, 1);
            nlopt_set_xtol_abs1(s->nlopt, LAST_STEP);
        }
        double value;
        result = nlopt_optimize(s->nlopt, x, &value);
        nlopt_destroy(s->nlopt);
    }
    if (result == NLOPT_OUT_OF_MEMORY)
        s->status = FAIL(s->cx, STATUS_NO_MEMORY, "not enough memory");
    s->best->settled =
        result != NLOPT_MAXEVAL_REACHED && result != NLOPT_FAILURE && result != NLOPT_INVALID_ARGS;
}

static double evaluate_scaled(Search *s, const double *scaled)
{
    for (int k = 0; k < s->problem->n; k++)
        s->trial[k] = scaled[k] * s->units[k];
    double value = evaluate(s, s->trial);
    if (value < s->best->value)
        accept_trial(s, value);
    if (s->status != STATUS_OK)
        nlopt_force_stop(s->nlopt);
    return value;
}

static double evaluate_with_gradient(unsigned n, const double *scaled, double *gradient,
                                     void *search)
{
    Search *s = search;
    const double value = evaluate_scaled(s, scaled);
    if (gradient && value < HOPELESS && s->status == STATUS_OK) {
        s->status = s->problem->gradient(s->cx, s->problem->data, gradient);
        for (unsigned k = 0; k < n; k++)
            gradient[k] = s->units[k] *
                          (gradient[k] + prior_slope(s->problem->variables[k].prior, s->inside[k]));
    } else if (gradient) {
        vector_fill(gradient, n, 0);
    }
    return value < HOPELESS ? value : HUGE_VAL;
}

/* The units are the errors, since SLSQP first takes the curvature to be 1. */
static void search_by_gradient(Search *s)
{
    for (int k = 0; k < s->problem->n; k++) {
        s->steps[k] = s->problem->variables[k].start;
        s->units[k] = s->problem->variables[k].error;
    }
    run_nlopt(s, NLOPT_LD_SLSQP, evaluate_with_gradient, s->steps);
}

/* The same from the best of a scan, in units that keep the first step short, since a costly
 * function is most costly far from its minimum. */
static void search_warily_by_gradient(Search *s)
{
    const Minimization *problem = s->problem;
    scan(s);
    if (s->best->value >= HOPELESS || evaluate(s, s->best->x) >= HOPELESS)
        return;
    double *slopes = s->steps;
    s->status = problem->gradient(s->cx, problem->data, slopes);
    for (int k = 0; k < problem->n; k++) {
        s->units[k] = MIN(problem->variables[k].error, sqrt(FIRST_DESCENT / fabs(slopes[k])));
        s->steps[k] = s->best->x[k];
    }
    if (s->status == STATUS_OK)
        run_nlopt(s, NLOPT_LD_SLSQP, evaluate_with_gradient, s->steps);
    try_bounds(s);
}

/* A bad place counts as a little worse than any other, since a huge value would wreck the model. */
// NOLINTNEXTLINE(readability-non-const-parameter): NLopt fixes the signature
static double evaluate_for_quadratics(unsigned n, const double *scaled, double *gradient,
                                      void *search)
{
    Search *s = search;
    const double value = evaluate_scaled(s, scaled);
    if (value == HOPELESS)
        return s->worst + (s->worst - s->best->value) + 1;
    s->worst = MAX(s->worst, value);
    return value;
}

static void search_by_quadratics(Search *s)
{
    const Minimization *problem = s->problem;
    scan(s);
    if (s->best->value >= HOPELESS)
        return;
    s->worst = s->best->value;
    for (int k = 0; k < problem->n; k++) {
        s->steps[k] = s->best->x[k];
        s->units[k] =
            MIN(problem->first_step, (problem->variables[k].high - problem->variables[k].low) / 3);
    }
    run_nlopt(s, NLOPT_LN_BOBYQA, evaluate_for_quadratics, s->steps);
    try_bounds(s);
}

Status minimize(Context *cx, const Minimization *problem, Minimum *out)
{
    SCOPED_ARENA(scratch);
    const size_t n = problem->n;
    double *work = NEW_ZEROED(&scratch, double, 4 * n);
    TRY(arena_check(cx, &scratch));
    Search s = {cx, problem, out, work, work + n, work + 2 * n, work + 3 * n};
    *out = (Minimum){out->x, INFINITY, .settled = true};
    if (problem->gradient && problem->costly && n > 0)
        search_warily_by_gradient(&s);
    else if (problem->gradient && n > 0)
        search_by_gradient(&s);
    else if (problem->first_step > 0 && n > 0)
        search_by_quadratics(&s);
    else
        search_by_simplex(&s);
    if (!problem->gradient || memcmp(s.inside, out->x, n * sizeof *out->x) != 0)
        out->value = evaluate(&s, out->x);
    if (out->value == HOPELESS)
        out->value = INFINITY;
    return s.status;
}

int variable_at_bound(const Variable *variable, double x)
{
    return (x > variable->high - NEAR_BOUND) - (x < variable->low + NEAR_BOUND);
}
