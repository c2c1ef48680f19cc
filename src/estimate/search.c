#include "estimate/search.h"

#include "base/minimize.h"

static const double LEAST_VARIANCE = 1e-6;
static const double WIDEST_RATIO = 1e3, FIRST_RATIO = 0.3; /* of the range to the typical length */

/* A variable for each free parameter: its logarithm, or for a real one its inverse sinh. A scale is
 * stood for by the range over the typical length. */
typedef struct Search {
    const SearchSpec *spec;
    const Objective *objective;
    int h, n;
    Variable variables[MAX_PARAMETERS];
    int parameter[MAX_PARAMETERS]; /* of each */
    Role role[MAX_PARAMETERS];
} Search;

/* Parameter i, with where to look for it. */
static Parameter sought(const Search *s, int i)
{
    const Model *model = &s->spec->model;
    if (i == 0)
        return (Parameter){"sigma2", ROLE_SHAPE, .low = LEAST_VARIANCE, model->kind->most_variance,
                           1};
    Parameter p = model->gp.family->parameters[i - 1];
    if (p.role == ROLE_SCALE) {
        p.low = MAX(1 / WIDEST_RATIO, s->objective->least_range / s->objective->length);
        p.high = WIDEST_RATIO;
        p.start = FIRST_RATIO;
    }
    return p;
}

/* Ranges are scanned, and variances too where that is cheap, unless the user gave a start. */
static int scan_steps(const Search *s, int i, Role role)
{
    if (s->spec->started[i])
        return 0;
    if (s->objective->costly)
        return role == ROLE_SCALE ? 1 : 0;
    return role == ROLE_SCALE || i == 0 ? 2 : 0;
}

static void lay_out_variables(Search *s)
{
    for (int i = 0; i <= s->spec->model.gp.family->nparameters; i++) {
        if (s->spec->fixed[i])
            continue;
        Parameter p = sought(s, i);
        double (*encode)(double) = p.role == ROLE_REAL ? asinh : log;
        s->parameter[s->n] = i;
        s->role[s->n] = p.role;
        s->variables[s->n++] = (Variable){p.name, encode(p.low), encode(p.high), encode(p.start),
                                          scan_steps(s, i, p.role)};
    }
}

static Model decode(const Search *s, const double *x)
{
    Model model = s->spec->model;
    const Family *family = model.gp.family;
    double range = s->objective->length;
    model.h = s->h;
    for (int k = 0; k < s->n; k++) {
        double value = s->role[k] == ROLE_REAL ? sinh(x[k]) : exp(x[k]);
        if (s->role[k] == ROLE_SMOOTHNESS && x[k] == s->variables[k].high)
            value = family->parameters[s->parameter[k] - 1].high;
        if (s->role[k] == ROLE_SCALE)
            range *= value;
        else
            *model_parameter(&model, s->parameter[k]) = value;
    }
    family->set_range(model.gp.p, s->spec->fixed + 1, range);
    for (int i = 0; i < family->nparameters; i++)
        if (s->spec->fixed[i + 1])
            model.gp.p[i] = s->spec->model.gp.p[i];
    return model;
}

static Status evaluate(Context *cx, void *data, const double *x, double *value)
{
    const Search *s = data;
    Model model = decode(s, x);
    return s->objective->evaluate(cx, s->objective->data, &model, value);
}

/* Finds by bisection where variable k gives its parameter the user's start value. */
static void move_to_start(const Search *s, int k, double *x)
{
    Model wanted = s->spec->model;
    int i = s->parameter[k];
    double low = s->variables[k].low, high = s->variables[k].high;
    x[k] = low;
    Model first = decode(s, x);
    x[k] = high;
    Model last = decode(s, x);
    bool rises = *model_parameter(&last, i) > *model_parameter(&first, i);
    for (int step = 0; step < 40; step++) {
        x[k] = (low + high) / 2;
        Model model = decode(s, x);
        bool below = *model_parameter(&model, i) < *model_parameter(&wanted, i);
        *(below == rises ? &low : &high) = x[k];
    }
}

static void apply_users_starts(void *data, double *x)
{
    const Search *s = data;
    for (int pass = 0; pass < 2; pass++) /* the scale depends on the shapes */
        for (int k = 0; k < s->n; k++)
            if (s->spec->started[s->parameter[k]])
                move_to_start(s, k, x);
}

static Fit fit_of(const Search *s, const Minimum *minimum)
{
    Fit fit = {decode(s, minimum->x), minimum->value, minimum->settled};
    for (int k = 0; k < s->n; k++) {
        int side = variable_at_bound(&s->variables[k], minimum->x[k]);
        bool is_smoothest = side > 0 && s->role[k] == ROLE_SMOOTHNESS;
        fit.bound[s->parameter[k]] = is_smoothest ? 0 : side;
    }
    return fit;
}

Status search_run(Context *cx, const SearchSpec *spec, const Objective *objective, Fit *out)
{
    Search s = {.spec = spec, .objective = objective};
    lay_out_variables(&s);
    Minimization problem = {s.variables,          s.n, evaluate,
                            apply_users_starts,   &s,  objective->costly,
                            objective->first_step};
    *out = (Fit){.objective = INFINITY};
    for (s.h = spec->h_low; s.h <= spec->h_high; s.h++) {
        Minimum minimum = {(double[MAX_PARAMETERS]){0}};
        TRY(minimize(cx, &problem, &minimum));
        if (minimum.value < out->objective)
            *out = fit_of(&s, &minimum);
    }
    if (out->objective == INFINITY)
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the objective is not finite at any parameters tried; check fixed and start");
    return STATUS_OK;
}
