/* Differences between the pooled curves of groups, as their units are dealt to them afresh.
 *
 * Each is divided by its standard error, as in Welch's test. That keeps the level nearly right when
 * the groups have one curve but differ in how precisely they show it (Hahn, 2012). */
#pragma once

#include "summary/pool.h"

typedef struct Dealings {
    const double *labels; /* a row for each dealing, with each unit's group from 1 to ngroups */
    size_t n;
    Index ngroups;
} Dealings;

/* For each dealing a row: group 2 less group 1 at each distance, then group 3 less group 1, and so
 * on. `errors` is one such row, with the standard errors of the first dealing. */
Status groups_compare(Context *cx, const Ratios *ratios, Dealings dealings, double *rows,
                      double *errors);
