#include "base/random.h"

#include "base/vector.h"

#include <Random123/philox.h>
#include <math.h>
#include <string.h>

/* Fills the mantissa of a number in [1, 2) and shifts it to the middle of its step in (0, 1). */
static inline double unit_interval(uint32_t high, uint32_t low)
{
    uint64_t bits = 0x3FF0000000000000 | (uint64_t)high << 20 | low >> 12;
    double x;
    memcpy(&x, &bits, sizeof x);
    return x - (1 - 0x1p-53);
}

/* Each counter gives two uniforms: one to `first`, one to `second`. */
VECTORIZED static void generate(Rng *rng, double *restrict first, double *restrict second,
                                uint32_t n)
{
    const Stream stream = rng->stream;
    const uint32_t start = rng->counter;
    const philox4x32_key_t key = {{(uint32_t)stream.seed, (uint32_t)(stream.seed >> 32)}};
    for (uint32_t i = 0; i < n; i++) {
        philox4x32_ctr_t counter = {{start + i, stream.block, stream.lane, stream.replicate}};
        philox4x32_ctr_t bits = philox4x32(counter, key);
        first[i] = unit_interval(bits.v[0], bits.v[1]);
        second[i] = unit_interval(bits.v[2], bits.v[3]);
    }
    rng->counter += n;
}

double rng_uniform(Rng *rng)
{
    if (rng->left == 0) {
        generate(rng, rng->buffer, rng->buffer + RNG_BUFFER / 2, RNG_BUFFER / 2);
        rng->left = RNG_BUFFER;
    }
    return rng->buffer[--rng->left];
}

enum { PAIRS = 256 };

/* Box and Muller's transform has no branches, which in vector registers beats the ziggurat.
 * Writes 2n normals. */
VECTORIZED static void normal_pairs(Rng *rng, double *restrict out, uint32_t n)
{
    _Alignas(64) double radius[PAIRS];
    double *x = out, *y = out + n;
    generate(rng, radius, x, n);
    vector_log(radius, n);
    for (uint32_t i = 0; i < n; i++)
        y[i] = x[i] = 2 * M_PI * x[i];
    vector_cos(x, n);
    vector_sin(y, n);
    for (uint32_t i = 0; i < n; i++) {
        double r = sqrt(-2 * radius[i]);
        x[i] *= r;
        y[i] *= r;
    }
}

void rng_normals(Rng *rng, double *out, size_t n)
{
    enum { STEP = 4 * LANES }; /* whole registers only: a scalar tail costs more than it saves */
    while (n >= STEP) {
        size_t count = MIN(n - n % STEP, (size_t)2 * PAIRS);
        normal_pairs(rng, out, (uint32_t)count / 2);
        out += count;
        n -= count;
    }
    if (n > 0) {
        double rest[STEP];
        normal_pairs(rng, rest, STEP / 2);
        memcpy(out, rest, n * sizeof *out);
    }
}

void rng_permutation(Rng *rng, Index *out, Index n)
{
    for (Index i = 0; i < n; i++) {
        Index j = (Index)(rng_uniform(rng) * (i + 1));
        out[i] = j < i ? out[j] : i;
        out[j] = i;
    }
}

static double gsl_uniform(void *rng)
{
    return rng_uniform(rng);
}

static unsigned long gsl_bits(void *rng)
{
    return (unsigned long)(rng_uniform(rng) * 0x1p32);
}

void rng_open(Rng *rng, Stream stream)
{
    static const gsl_rng_type philox = {
        .name = "philox4x32", .max = UINT32_MAX, .get = gsl_bits, .get_double = gsl_uniform};
    rng->gsl = (gsl_rng){&philox, rng};
    rng->stream = stream;
    rng->counter = 0;
    rng->left = 0;
}
