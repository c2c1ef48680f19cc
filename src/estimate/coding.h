/* The free parameters of a model, as variables of order 1: each one's logarithm, or for a real one
 * its inverse sinh. A scale is stood for by the correlation range over a typical length, so that
 * nothing depends on the units. */
#pragma once

#include "base/minimize.h"
#include "cox/model.h"

/* sigma2 comes first, then the family's parameters. */
enum { MAX_PARAMETERS = 1 + MAX_FAMILY_PARAMETERS };

static inline double *model_parameter(Model *model, int i)
{
    return i == 0 ? &model->gp.sigma2 : &model->gp.p[i - 1];
}

typedef struct SearchSpec {
    Model model; /* holds the fixed values and any starts */
    bool fixed[MAX_PARAMETERS], started[MAX_PARAMETERS];
    int h_low, h_high;
} SearchSpec;

/* Ranges lie within a factor of 1000 of the typical one, and above the least. */
typedef struct Ranges {
    double typical, least;
} Ranges;

typedef struct Coding {
    const SearchSpec *spec;
    Ranges ranges;
    int n;
    Variable variables[MAX_PARAMETERS];
    int parameter[MAX_PARAMETERS]; /* of each */
    Role role[MAX_PARAMETERS];
} Coding;

Coding coding_of(const SearchSpec *spec, Ranges ranges);

Model coding_decode(const Coding *coding, const double *x);

/* Moves the variables of those parameters that the spec gives a start for. */
void coding_apply_starts(const Coding *coding, double *x);
