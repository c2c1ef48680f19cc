#include "summary/pool.h"

#include <math.h>

Pooled pool_at(const Ratios *ratios, size_t k, const double *labels, double group)
{
    const double *top = ratios->top + k, *bottom = ratios->bottom + k;
    const size_t nr = ratios->nr;
    double above = 0, below = 0, squares = 0, n = 0;
    for (Index i = 0; i < ratios->nunits; i++) {
        if (labels && labels[i] != group)
            continue;
        above += top[i * nr];
        below += bottom[i * nr];
        squares += bottom[i * nr] * bottom[i * nr];
        n += bottom[i * nr] > 0;
    }
    Pooled pooled = {below > 0 ? above / below : NAN, NAN, below * below / squares};
    if (n < 2)
        return pooled;
    double shifts = 0; /* the squares of what leaving each unit out does to the value */
    for (Index i = 0; i < ratios->nunits; i++)
        if (!labels || labels[i] == group)
            shifts +=
                pow((top[i * nr] - pooled.value * bottom[i * nr]) / (below - bottom[i * nr]), 2);
    pooled.variance = shifts * (n - 1) / n;
    return pooled;
}
