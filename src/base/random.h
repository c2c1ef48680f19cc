/* Counter-based random numbers (Philox 4x32-10). A stream is a name, not a state, so a replicate
 * gets the same numbers whichever thread or process draws it, and in whatever order. */
#pragma once

#include "base/context.h"

#include <gsl/gsl_rng.h>

typedef struct Stream {
    uint64_t seed;
    uint32_t replicate;
    uint32_t lane;  /* a purpose within the replicate: the points, the first field, ... */
    uint32_t block; /* a part of that purpose which may run on a thread of its own */
} Stream;

enum { RNG_BUFFER = 32 };

/* Needs no clean-up, but must not be moved once open. */
typedef struct Rng {
    gsl_rng gsl; /* the same generator, for GSL's variates */
    Stream stream;
    uint32_t counter;
    int left;
    double buffer[RNG_BUFFER];
} Rng;

void rng_open(Rng *rng, Stream stream);

/* Uniform on the open interval (0, 1), with 52 random bits. */
double rng_uniform(Rng *rng);

void rng_normals(Rng *rng, double *out, size_t n);

/* A uniform random order of 0, ..., n - 1. */
void rng_permutation(Rng *rng, Index *out, Index n);
