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
    METHOD_SPARSE,   /* any family that is Markov everywhere; exact; sparse */
} Method;

typedef struct SamplerSpec {
    Covariance covariance;
    Method method;
    int terms; /* of the mixture and spectral methods */
    bool many; /* draws, over which a longer set-up pays */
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

/* Replaces METHOD_AUTO by an exact method if there is a cheap one, fills in the terms, and checks
 * that the method suits the covariance and the network. */
Status sampler_settle(Context *cx, const Network *net, bool dense_is_cheap, SamplerSpec *spec);

/* May be called from a parallel loop, once it has been called outside with the same method. */
Status sampler_build(Context *cx, Arena *arena, Network *net, Places sites, SamplerSpec spec,
                     Sampler *out);

static inline double sampler_variance(const Sampler *sampler, Index site)
{
    return sampler->variance ? sampler->variance[sampler->mesh.node[site]]
                             : sampler->spec.covariance.sigma2;
}

/* The methods. Each completes a sampler that has its spec and mesh. */
Status dense_prepare(Context *cx, Arena *arena, Network *net, Places sites, Sampler *sampler);
Status tree_prepare(Context *cx, Arena *arena, Sampler *sampler); /* and the mixture */
Status markov_prepare(Context *cx, Arena *arena, Sampler *sampler);
Status spectral_prepare(Context *cx, Arena *arena, Network *net, Sampler *sampler);

/* Writes the sum of nterms <= LANES independent fields of variance 1, one number for each node. */
typedef void (*TermBlock)(const Sampler *sampler, Rng *rng, int nterms, double *work, double *sum);

/* Draws a field as the scaled sum of the spec's terms. A block's workspace has `rows` of LANES
 * numbers, and site i takes its number slot[i]. */
Status sampler_sum_terms(Context *cx, const Sampler *sampler, Stream stream, TermBlock draw_block,
                         size_t rows, const Index *slot, double *out);
