/* Sorting that remembers where things came from, and searching what is sorted. */
#pragma once

#include "base/context.h"

typedef struct Keyed {
    double key; /* not NaN */
    Index index;
} Keyed;

/* Stable, by ascending key. `spare` has room for n items. About five times as fast as qsort. */
void sort_keyed(Keyed *items, Keyed *spare, size_t n);

/* By insertion, which costs a step for each pair that is out of order. */
void sort_nearly_sorted(Keyed *items, size_t n);

/* Groups 0, ..., n - 1 by group[i], stably: group g is order[first[g] .. first[g + 1]). */
void sort_groups(const Index *group, Index n, Index ngroups, Index *first, Index *order);

/* How many of the ascending values are less than x. */
static inline size_t count_below(const double *values, size_t n, double x)
{
    if (n == 0)
        return 0;
    const double *base = values;
    for (; n > 1; n -= n / 2)
        base += base[n / 2 - 1] < x ? n / 2 : 0;
    return (size_t)(base - values) + (*base < x);
}

/* How many are at most x. */
static inline size_t count_up_to(const double *values, size_t n, double x)
{
    if (n == 0)
        return 0;
    const double *base = values;
    for (; n > 1; n -= n / 2)
        base += base[n / 2 - 1] <= x ? n / 2 : 0;
    return (size_t)(base - values) + (*base <= x);
}

/* As count_below, and quicker if the values are evenly spaced from about 0. */
static inline size_t count_below_even(const double *values, size_t n, double x)
{
    if (n == 0 || x > values[n - 1])
        return n;
    double position = x / values[n - 1] * (double)(n - 1);
    size_t guess = position > 0 ? MIN((size_t)position + 1, n - 1) : 0;
    return guess > 0 && values[guess - 1] < x && x <= values[guess] ? guess
                                                                    : count_below(values, n, x);
}

/* The p-quantile of n > 0 values by linear interpolation (R's type 7). Reorders the values. */
double quantile_of(double *values, size_t n, double p);
