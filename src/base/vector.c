#include "base/vector.h"

#include <math.h>

/* glibc announces its vector library only under -ffast-math, which would cost us NaN and
 * infinity. Announcing it here gets the speed alone. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(LINCOX_PLAIN)
#define IN_LIBMVEC __attribute__((simd("notinbranch")))
IN_LIBMVEC double exp(double);
IN_LIBMVEC double log(double);
IN_LIBMVEC double cos(double);
IN_LIBMVEC double sin(double);
#if __GLIBC_PREREQ(2, 35)
IN_LIBMVEC double expm1(double);
#endif
#endif

#define ELEMENTWISE(function)                                                     \
    VECTORIZED static void map_##function(double *x, size_t n)                    \
    {                                                                             \
        _Pragma("omp simd") for (size_t i = 0; i < n; i++) x[i] = function(x[i]); \
    }                                                                             \
    void vector_##function(double *x, size_t n)                                   \
    {                                                                             \
        map_##function(x, n);                                                     \
    }

ELEMENTWISE(exp)
ELEMENTWISE(expm1)
ELEMENTWISE(log)
ELEMENTWISE(cos)
ELEMENTWISE(sin)

void vector_fill(double *x, size_t n, double value)
{
    for (size_t i = 0; i < n; i++)
        x[i] = value;
}

VECTORIZED static double dot(const double *x, const double *y, size_t n)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

double vector_dot(const double *x, const double *y, size_t n)
{
    return dot(x, y, n);
}

double vector_sum(const double *x, size_t n)
{
    long double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i];
    return (double)sum;
}

VECTORIZED static void add_scaled(double *y, double a, const double *x, size_t n)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] += a * x[i];
}

void vector_add_scaled(double *y, double a, const double *x, size_t n)
{
    add_scaled(y, a, x, n);
}
