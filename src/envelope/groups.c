#include "envelope/groups.h"

#include "base/parallel.h"

#include <math.h>

static const double ROUNDING = 1e-10; /* no error is a smaller share of the curves */

typedef struct Comparison {
    const Ratios *ratios;
    Dealings dealings;
    double *rows, *errors;
} Comparison;

static Status compare(Context *cx, void *shared, void *workspace, size_t dealing)
{
    const Comparison *c = shared;
    const size_t nr = c->ratios->nr;
    const double *labels = c->dealings.labels + dealing * c->ratios->nunits;
    double *row = c->rows + dealing * (c->dealings.ngroups - 1) * nr;
    for (size_t k = 0; k < nr; k++) {
        const Pooled base = pool_at(c->ratios, k, labels, 1);
        for (Index g = 2; g <= c->dealings.ngroups; g++) {
            const Pooled own = pool_at(c->ratios, k, labels, g);
            const double least = ROUNDING * (fabs(own.value) + fabs(base.value));
            const double error = sqrt(own.variance + base.variance + least * least);
            const size_t column = (g - 2) * nr + k;
            row[column] = error == 0 ? 0 : (own.value - base.value) / error;
            if (dealing == 0)
                c->errors[column] = error;
        }
    }
    return STATUS_OK;
}

Status groups_compare(Context *cx, const Ratios *ratios, Dealings dealings, double *rows,
                      double *errors)
{
    Comparison comparison = {ratios, dealings};
    comparison.rows = rows;
    comparison.errors = errors;
    return parallel_run(cx, &(Job){"permuting", dealings.n, &comparison, .run = compare});
}
