#include "estimate/search.h"

#include <gsl/gsl_multimin.h>

enum { MOST_ITERATIONS = 3000, MOST_RESTARTS = 4 };
static const double HOPELESS = 1e300;

typedef struct Axis {
    int parameter;
    Role role;
    double low, high, start;
} Axis;

typedef struct Vertex {
    double x[MAX_PARAMETERS];
    double value;
} Vertex;

typedef struct Search {
    Context *cx;
    const SearchSpec *spec;
    const Objective *objective;
    int h, naxes;
    Axis axes[MAX_PARAMETERS];
    Status status; /* the first failure of the objective */
} Search;

static void lay_out_axes(Search *s)
{
    const Model *model = &s->spec->model;
    double most_variance = model->kind == MODEL_LGCP ? 50 : 1e6;
    for (int i = 0; i <= model->gp.family->nparameters; i++) {
        if (s->spec->fixed[i])
            continue;
        Parameter p = i == 0 ? (Parameter){"sigma2", ROLE_SHAPE, 1e-6, most_variance, 1}
                             : model->gp.family->parameters[i - 1];
        if (p.role == ROLE_SCALE)
            p = (Parameter){p.name, p.role,
                            MAX(1e-3, s->objective->least_range / s->objective->length), 1e3, 0.3};
        double (*to_axis)(double) = p.role == ROLE_REAL ? asinh : log;
        s->axes[s->naxes++] = (Axis){i, p.role, to_axis(p.low), to_axis(p.high), to_axis(p.start)};
    }
}

static double clamp(const Axis *axis, double x)
{
    return MAX(axis->low, MIN(x, axis->high));
}

static Model decode(const Search *s, const double *x)
{
    Model model = s->spec->model;
    const Family *family = model.gp.family;
    double range = s->objective->length;
    model.h = s->h;
    for (int k = 0; k < s->naxes; k++) {
        const Axis *axis = &s->axes[k];
        double at = clamp(axis, x[k]), value = axis->role == ROLE_REAL ? sinh(at) : exp(at);
        if (axis->role == ROLE_SMOOTHNESS && at == axis->high)
            value = family->parameters[axis->parameter - 1].high;
        if (axis->role == ROLE_SCALE)
            range *= value;
        else
            *model_parameter(&model, axis->parameter) = value;
    }
    family->set_range(model.gp.p, s->spec->fixed + 1, range);
    for (int i = 0; i < family->nparameters; i++)
        if (s->spec->fixed[i + 1])
            model.gp.p[i] = s->spec->model.gp.p[i];
    return model;
}

/* Outside the box, the value at its edge plus a penalty that leads back. */
static double evaluate(Search *s, const double *x)
{
    Model model = decode(s, x);
    double value = HOPELESS, outside = 0;
    if (s->status == STATUS_OK)
        s->status = context_poll(s->cx);
    if (s->status == STATUS_OK)
        s->status = s->objective->evaluate(s->cx, s->objective->data, &model, &value);
    for (int k = 0; k < s->naxes; k++)
        outside += fabs(x[k] - clamp(&s->axes[k], x[k]));
    value += 1e-3 * fabs(value) * outside;
    return value < HOPELESS && value > -HOPELESS ? value : HOPELESS;
}

/* Finds by bisection where on axis k the decoded parameter takes the user's start value. */
static void move_to_start(const Search *s, int k, double *x)
{
    Model wanted = s->spec->model;
    int i = s->axes[k].parameter;
    double low = s->axes[k].low, high = s->axes[k].high;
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

/* The best of a lattice of variances and ranges, with the user's starts in place of their axes. */
static Vertex scan(Search *s)
{
    const int half = s->objective->costly ? 1 : 2;
    int steps[MAX_PARAMETERS] = {1, 1, 1, 1}, total = 1;
    for (int k = 0; k < s->naxes; k++) {
        const Axis *axis = &s->axes[k];
        bool scanned = axis->role == ROLE_SCALE || (axis->parameter == 0 && half > 1);
        total *= steps[k] = scanned && !s->spec->started[axis->parameter] ? 2 * half + 1 : 1;
    }
    Vertex best = {.value = INFINITY};
    for (int code = 0; code < total; code++) {
        Vertex v = {0};
        for (int k = 0, rest = code; k < s->naxes; rest /= steps[k++]) {
            int offset = rest % steps[k] - steps[k] / 2;
            v.x[k] = clamp(&s->axes[k], s->axes[k].start + 1.4 * offset);
        }
        for (int pass = 0; pass < 2; pass++) /* the scale depends on the shapes */
            for (int k = 0; k < s->naxes; k++)
                if (s->spec->started[s->axes[k].parameter])
                    move_to_start(s, k, v.x);
        v.value = evaluate(s, v.x);
        if (v.value < best.value)
            best = v;
    }
    return best;
}

static double evaluate_for_gsl(const gsl_vector *x, void *search)
{
    double at[MAX_PARAMETERS] = {0};
    for (size_t k = 0; k < x->size; k++)
        at[k] = gsl_vector_get(x, k);
    return evaluate(search, at);
}

/* Improves `best`, and says whether the simplex shrank to a point or lay on level ground. */
static bool descend(Search *s, Vertex *best, double step)
{
    double steps[MAX_PARAMETERS];
    vector_fill(steps, MAX_PARAMETERS, step);
    gsl_vector_view start = gsl_vector_view_array(best->x, s->naxes);
    gsl_vector_view size = gsl_vector_view_array(steps, s->naxes);
    gsl_multimin_function f = {evaluate_for_gsl, s->naxes, s};
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, s->naxes);
    if (!simplex) {
        s->status = FAIL(s->cx, STATUS_NO_MEMORY, "not enough memory");
        return false;
    }
    bool settled = false;
    int failed = gsl_multimin_fminimizer_set(simplex, &f, &start.vector, &size.vector), idle = 0;
    for (int i = 0; i < MOST_ITERATIONS && !failed && !settled && s->status == STATUS_OK; i++) {
        failed = gsl_multimin_fminimizer_iterate(simplex);
        idle = simplex->fval < best->value - 1e-12 * fabs(best->value) ? 0 : idle + 1;
        if (!failed && simplex->fval < best->value) {
            best->value = simplex->fval;
            for (int k = 0; k < s->naxes; k++)
                best->x[k] = clamp(&s->axes[k], gsl_vector_get(simplex->x, k));
        }
        settled = simplex->size < (s->objective->costly ? 5e-3 : 1e-6) || idle > 25 * s->naxes;
    }
    gsl_multimin_fminimizer_free(simplex);
    return settled;
}

/* An objective that levels off towards an edge would stop the simplex at an arbitrary value. */
static void try_edges(Search *s, Vertex *best)
{
    for (int k = 0; k < s->naxes; k++) {
        Vertex v = *best;
        v.x[k] = best->x[k] > s->axes[k].start ? s->axes[k].high : s->axes[k].low;
        if (s->objective->costly && fabs(v.x[k] - best->x[k]) > 3)
            continue;
        v.value = evaluate(s, v.x);
        if (v.value <= best->value + 1e-9 * fabs(best->value))
            *best = v;
    }
}

static Fit search_at_h(Search *s)
{
    Vertex best = scan(s);
    Fit fit = {.settled = true};
    /* A simplex can collapse short of the minimum, so it is restarted until that gains nothing. */
    for (int restart = 0; s->naxes > 0 && restart < MOST_RESTARTS; restart++) {
        double before = best.value;
        fit.settled = descend(s, &best, restart == 0 ? 0.7 : 0.05);
        try_edges(s, &best);
        if (s->objective->costly || (restart > 0 && before - best.value <= 1e-8 * fabs(before)))
            break;
    }
    fit.model = decode(s, best.x);
    fit.objective = evaluate(s, best.x);
    for (int k = 0; k < s->naxes; k++) {
        const Axis *axis = &s->axes[k];
        bool at_top = best.x[k] > axis->high - 1e-2 && axis->role != ROLE_SMOOTHNESS;
        fit.bound[axis->parameter] = at_top - (best.x[k] < axis->low + 1e-2);
    }
    return fit;
}

Status search_run(Context *cx, const SearchSpec *spec, const Objective *objective, Fit *out)
{
    Search s = {.cx = cx, .spec = spec, .objective = objective};
    lay_out_axes(&s);
    *out = (Fit){.objective = HOPELESS};
    for (s.h = spec->h_low; s.h <= spec->h_high; s.h++) {
        Fit fit = search_at_h(&s);
        TRY(s.status);
        if (fit.objective < out->objective)
            *out = fit;
    }
    if (out->objective == HOPELESS)
        return FAIL(cx, STATUS_NO_CONVERGENCE,
                    "the objective is not finite at any parameters tried; check fixed and start");
    return STATUS_OK;
}
