/* Elementwise mathematics at the width of the processor that runs it. */
#pragma once

#include <stddef.h>

/* Compiles a function for AVX-512, AVX2 and plain x86-64; the loader picks one. Give it to static
 * functions only: the dispatcher of any other would be exported from the library. */
#if !defined(__x86_64__) || defined(__clang__) || defined(LINCOX_PLAIN)
#define VECTORIZED
#elif __GNUC__ >= 12
#define VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif

/* How many right-hand sides or terms travel together: one AVX-512 register, one cache line. */
enum { LANES = 8 };

/* Each replaces x[0..n) by its image, to within four units in the last place. */
void vector_exp(double *x, size_t n);
void vector_expm1(double *x, size_t n);
void vector_log(double *x, size_t n);
void vector_cos(double *x, size_t n);
void vector_sin(double *x, size_t n);

void vector_fill(double *x, size_t n, double value);
double vector_dot(const double *x, const double *y, size_t n);
double vector_sum(const double *x, size_t n);

/* y += a x */
void vector_add_scaled(double *y, double a, const double *x, size_t n);
