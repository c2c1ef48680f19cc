/* Minimizes any objective over the parameters of a model, needing no start values. That is
 * base/minimize.h on the variables of estimate/coding.h, inside a wide box. */
#pragma once

#include "estimate/coding.h"

typedef struct Objective {
    Status (*evaluate)(Context *cx, void *data, const Model *model, double *value);
    void *data;
    double length;      /* a typical distance: ranges are sought within a factor of 1000 of it */
    bool costly;        /* scan coarsely, and stop at two digits */
    double least_range; /* if positive, in place of a thousandth of the length */
    double first_step;  /* as in base/minimize.h */
    /* Optional. How the value last evaluated changes, to first order, on the way to each of n
     * models close by. Then the search follows the gradient, with this `error` for every variable.
     */
    Status (*changes)(Context *cx, void *data, const Model *moved, int n, double *changes);
    double error, small_gain;
} Objective;

typedef struct Fit {
    Model model;
    double objective;
    bool settled;              /* the simplex came to rest */
    int bound[MAX_PARAMETERS]; /* -1 or 1 for a parameter (or range) that ran to the box's edge */
} Fit;

Status search_run(Context *cx, const SearchSpec *spec, const Objective *objective, Fit *out);
