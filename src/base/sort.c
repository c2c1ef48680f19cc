#include "base/sort.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum { RUN = 8 };

void sort_nearly_sorted(Keyed *items, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        Keyed item = items[i];
        size_t j = i;
        for (; j > 0 && items[j - 1].key > item.key; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

static void merge(const Keyed *from, size_t middle, size_t n, Keyed *to)
{
    size_t left = 0, right = middle;
    while (left < middle && right < n) {
        bool take_right = from[right].key < from[left].key;
        *to++ = from[take_right ? right : left];
        right += take_right;
        left += !take_right;
    }
    memcpy(to, from + left, (middle - left) * sizeof *to);
    memcpy(to + (middle - left), from + right, (n - right) * sizeof *to);
}

void sort_keyed(Keyed *items, Keyed *spare, size_t n)
{
    for (size_t i = 0; i < n; i += RUN)
        sort_nearly_sorted(items + i, MIN((size_t)RUN, n - i));
    Keyed *from = items, *to = spare;
    for (size_t width = RUN; width < n; width *= 2) {
        for (size_t i = 0; i < n; i += 2 * width)
            merge(from + i, MIN(width, n - i), MIN(2 * width, n - i), to + i);
        Keyed *merged = to;
        to = from;
        from = merged;
    }
    if (from != items)
        memcpy(items, from, n * sizeof *items);
}

void sort_groups(const Index *group, Index n, Index ngroups, Index *first, Index *order)
{
    memset(first, 0, ((size_t)ngroups + 1) * sizeof *first);
    for (Index i = 0; i < n; i++)
        first[group[i]]++;
    for (Index g = 1; g <= ngroups; g++)
        first[g] += first[g - 1];
    for (Index i = n - 1; i >= 0; i--)
        order[--first[group[i]]] = i;
}

double quantile_of(double *values, size_t n, double p)
{
    double position = p * (double)(n - 1);
    size_t k = (size_t)position;
    double low = gsl_stats_select(values, 1, n, k);
    if (position == (double)k)
        return low;
    double high = gsl_stats_min(values + k + 1, 1, n - k - 1);
    return low == high ? low : low + (position - (double)k) * (high - low);
}
