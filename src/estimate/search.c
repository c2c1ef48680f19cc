#include "estimate/search.h"

#include <string.h>

static const double NUDGE = 1e-4; /* in a variable, for a gradient */

typedef struct Search {
    Coding coding;
    const Objective *objective;
    int h;
    double x[MAX_PARAMETERS]; /* the last that was evaluated */
} Search;

/* Ranges are scanned, and variances too where that is cheap, unless the user gave a start. */
static int scan_steps(const Search *s, int k)
{
    const int i = s->coding.parameter[k];
    const bool is_scale = s->coding.role[k] == ROLE_SCALE;
    if (s->coding.spec->started[i])
        return 0;
    if (s->objective->costly)
        return is_scale ? 1 : 0;
    return is_scale || i == 0 ? 2 : 0;
}

static Model decode(const Search *s, const double *x)
{
    Model model = coding_decode(&s->coding, x);
    model.h = s->h;
    return model;
}

static Status evaluate(Context *cx, void *data, const double *x, double *value)
{
    Search *s = data;
    memcpy(s->x, x, s->coding.n * sizeof *x);
    Model model = decode(s, x);
    return s->objective->evaluate(cx, s->objective->data, &model, value);
}

static Status gradient(Context *cx, void *data, double *slopes)
{
    const Search *s = data;
    Model moved[MAX_PARAMETERS];
    double nudges[MAX_PARAMETERS];
    for (int k = 0; k < s->coding.n; k++) {
        double x[MAX_PARAMETERS];
        memcpy(x, s->x, sizeof x);
        nudges[k] = x[k] + NUDGE < s->coding.variables[k].high ? NUDGE : -NUDGE;
        x[k] += nudges[k];
        moved[k] = decode(s, x);
    }
    TRY(s->objective->changes(cx, s->objective->data, moved, s->coding.n, slopes));
    for (int k = 0; k < s->coding.n; k++)
        slopes[k] /= nudges[k];
    return STATUS_OK;
}

static void apply_starts(void *data, double *x)
{
    coding_apply_starts(&((const Search *)data)->coding, x);
}

static Fit fit_of(const Search *s, const Minimum *minimum)
{
    Fit fit = {decode(s, minimum->x), minimum->value, minimum->settled};
    for (int k = 0; k < s->coding.n; k++) {
        int side = variable_at_bound(&s->coding.variables[k], minimum->x[k]);
        bool is_smoothest = side > 0 && s->coding.role[k] == ROLE_SMOOTHNESS;
        fit.bound[s->coding.parameter[k]] = is_smoothest ? 0 : side;
    }
    return fit;
}

Status search_run(Context *cx, const SearchSpec *spec, const Objective *objective, Fit *out)
{
    Search s = {coding_of(spec, (Ranges){objective->length, objective->least_range}), objective};
    for (int k = 0; k < s.coding.n; k++) {
        s.coding.variables[k].scan = scan_steps(&s, k);
        s.coding.variables[k].error = objective->error;
    }
    Minimization problem = {s.coding.variables,
                            s.coding.n,
                            evaluate,
                            apply_starts,
                            &s,
                            objective->costly,
                            objective->first_step,
                            objective->changes ? gradient : NULL,
                            objective->small_gain};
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
