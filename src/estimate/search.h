/* Minimizes any objective over the parameters of a model, needing no start values.
 *
 * The search runs in logarithms, and reaches a family's scale through its correlation range, so
 * its path does not depend on the units. The rest is base/minimize.h, inside a wide box. */
#pragma once

#include "cox/model.h"

/* sigma2 comes first, then the family's parameters. */
enum { MAX_PARAMETERS = 1 + MAX_FAMILY_PARAMETERS };

typedef struct Objective {
    Status (*evaluate)(Context *cx, void *data, const Model *model, double *value);
    void *data;
    double length;      /* a typical distance: ranges are sought within a factor of 1000 of it */
    bool costly;        /* scan coarsely, and stop at two digits */
    double least_range; /* if positive, in place of a thousandth of the length */
    double first_step;  /* as in base/minimize.h */
} Objective;

typedef struct SearchSpec {
    Model model; /* holds the fixed values and any starts */
    bool fixed[MAX_PARAMETERS], started[MAX_PARAMETERS];
    int h_low, h_high;
} SearchSpec;

typedef struct Fit {
    Model model;
    double objective;
    bool settled;              /* the simplex came to rest */
    int bound[MAX_PARAMETERS]; /* -1 or 1 for a parameter (or range) that ran to the box's edge */
} Fit;

static inline double *model_parameter(Model *model, int i)
{
    return i == 0 ? &model->gp.sigma2 : &model->gp.p[i - 1];
}

Status search_run(Context *cx, const SearchSpec *spec, const Objective *objective, Fit *out);
