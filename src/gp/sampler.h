/* Draws of a zero-mean Gaussian process at fixed sites. The set-up is done once; a sampler is
 * then read-only, and any number of threads may draw from it. */
#pragma once

#include "gp/covariance.h"
#include "network/mesh.h"

typedef enum Method {
    METHOD_AUTO,
    METHOD_DENSE,    /* any family and network; exact; cubic set-up */
    METHOD_TREE,     /* exponential, on a forest; exact; linear */
    METHOD_MIXTURE,  /* any mixture, on a forest; exact covariance; linear */
    METHOD_SPECTRAL, /* any mixture, in the resistance metric; exact covariance; sparse */
    METHOD_SPARSE,   /* Whittle-Matern; exact; sparse */
} Method;

typedef struct SamplerSpec {
    Covariance covariance;
    Method method;
    int terms; /* of the mixture and spectral methods */
} SamplerSpec;

typedef struct Sampler Sampler;
struct Sampler {
    SamplerSpec spec; /* with the method that was chosen */
    Index nsites;
    Mesh mesh;
    Index batch;      /* how many fields are best drawn at once */
    double *variance; /* by node; NULL if it is sigma2 everywhere */
    void *state;      /* the method's own */
    /* Writes one field for each of n <= batch streams, a field after a field. */
    Status (*draw)(Context *cx, const Sampler *sampler, const Stream *streams, Index n,
                   double *out);
};

Status sampler_build(Context *cx, Arena *arena, Network *net, Places sites, SamplerSpec spec,
                     Sampler *out);

static inline double sampler_variance(const Sampler *sampler, Index site)
{
    return sampler->variance ? sampler->variance[sampler->mesh.node[site]]
                             : sampler->spec.covariance.sigma2;
}

/* The methods. Each completes a sampler that has its spec and mesh. */
Status dense_prepare(Context *cx, Arena *arena, Network *net, Places sites, Sampler *sampler);
