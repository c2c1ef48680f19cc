/* Minimum contrast: the mean of |model^q - estimate^q|^p over a set of distances. */
#pragma once

#include "estimate/search.h"
#include "summary/kernel.h"

typedef struct ContrastSpec {
    const double *r; /* ascending, and ending above 0 */
    size_t nr;
    double p, q;
    bool on_k;            /* compare K functions, not pair correlations */
    bool match_smoothing; /* pass the model's pair correlation through the estimate's kernel */
    Kernel kernel;
    /* Adds a penalty on cluster scale (Baddeley and others, 2022): a share of a Poisson process's
     * contrast, times x + 1 / x - 2, where x is the correlation range over a third of the last r.
     */
    bool shrink;
} ContrastSpec;

/* The model's curve is a fixed linear map of its pair correlation at a few knots. */
typedef struct Contrast {
    ContrastSpec spec;
    const double *knots;
    size_t nknots;
    double *map; /* nr rows of nknots; NULL if the knots are r itself */
} Contrast;

Status contrast_prepare(Context *cx, Arena *arena, ContrastSpec spec, Contrast *out);

/* `estimate` has a finite value at each r. Safe from any thread. */
Status contrast_fit(Context *cx, const Contrast *contrast, const double *estimate,
                    const SearchSpec *search, Fit *out);
