/* The covariance families. */
#include "gp/covariance.h"

#include <string.h>

static void exponential(const double *p, double *t, size_t n)
{
    for (size_t i = 0; i < n; i++)
        t[i] *= -p[0];
    vector_exp(t, n);
}

static void exponential_range(double *p, const bool *fixed, double range)
{
    p[0] = 1 / range;
}

static const Family FAMILIES[] = {
    {"exponential", 1, {{.name = "s"}}, exponential, NULL, exponential_range},
};

const Family *family_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (strcmp(FAMILIES[i].name, name) == 0)
            return &FAMILIES[i];
    return NULL;
}
