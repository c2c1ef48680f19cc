#include "estimate/coding.h"

static const double LEAST_VARIANCE = 1e-6;
static const double WIDEST_RATIO = 1e3, FIRST_RATIO = 0.3; /* of the range to the typical length */

/* Parameter i, with where to look for it. */
static Parameter sought(const Coding *coding, int i)
{
    const Model *model = &coding->spec->model;
    if (i == 0)
        return (Parameter){"sigma2", ROLE_SHAPE, .low = LEAST_VARIANCE, model->kind->most_variance,
                           1};
    Parameter p = model->gp.family->parameters[i - 1];
    if (p.role == ROLE_SCALE) {
        p.low = MAX(1 / WIDEST_RATIO, coding->ranges.least / coding->ranges.typical);
        p.high = WIDEST_RATIO;
        p.start = FIRST_RATIO;
    }
    return p;
}

Coding coding_of(const SearchSpec *spec, Ranges ranges)
{
    Coding coding = {spec, ranges};
    for (int i = 0; i <= spec->model.gp.family->nparameters; i++) {
        if (spec->fixed[i])
            continue;
        Parameter p = sought(&coding, i);
        double (*encode)(double) = p.role == ROLE_REAL ? asinh : log;
        coding.parameter[coding.n] = i;
        coding.role[coding.n] = p.role;
        coding.variables[coding.n++] =
            (Variable){p.name, encode(p.low), encode(p.high), encode(p.start)};
    }
    return coding;
}

Model coding_decode(const Coding *coding, const double *x)
{
    Model model = coding->spec->model;
    const Family *family = model.gp.family;
    double range = coding->ranges.typical;
    for (int k = 0; k < coding->n; k++) {
        double value = coding->role[k] == ROLE_REAL ? sinh(x[k]) : exp(x[k]);
        if (coding->role[k] == ROLE_SMOOTHNESS && x[k] == coding->variables[k].high)
            value = family->parameters[coding->parameter[k] - 1].high;
        if (coding->role[k] == ROLE_SCALE)
            range *= value;
        else
            *model_parameter(&model, coding->parameter[k]) = value;
    }
    family->set_range(model.gp.p, coding->spec->fixed + 1, range);
    for (int i = 0; i < family->nparameters; i++)
        if (coding->spec->fixed[i + 1])
            model.gp.p[i] = coding->spec->model.gp.p[i];
    return model;
}

/* Finds by bisection where variable k gives its parameter the user's start value. */
static void move_to_start(const Coding *coding, int k, double *x)
{
    Model wanted = coding->spec->model;
    int i = coding->parameter[k];
    double low = coding->variables[k].low, high = coding->variables[k].high;
    x[k] = low;
    Model first = coding_decode(coding, x);
    x[k] = high;
    Model last = coding_decode(coding, x);
    bool rises = *model_parameter(&last, i) > *model_parameter(&first, i);
    for (int step = 0; step < 40; step++) {
        x[k] = (low + high) / 2;
        Model model = coding_decode(coding, x);
        bool below = *model_parameter(&model, i) < *model_parameter(&wanted, i);
        *(below == rises ? &low : &high) = x[k];
    }
}

void coding_apply_starts(const Coding *coding, double *x)
{
    for (int pass = 0; pass < 2; pass++) /* the scale depends on the shapes */
        for (int k = 0; k < coding->n; k++)
            if (coding->spec->started[coding->parameter[k]])
                move_to_start(coding, k, x);
}
