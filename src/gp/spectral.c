/* A sampler for any network that needs no dense matrix, after Alegria, Emery, Filosi and Porcu.
 *
 * The resistance metric is the variogram of a Brownian field Z, which costs one sparse triangular
 * solve at the vertices and a Brownian bridge along each segment. With U and V uniform,
 *     sqrt(-2 log V) cos(sqrt(2 S) Z(u) + 2 pi U)
 * is standard normal with correlation E exp(-S d(u, v)). A sum of such terms keeps both exactly,
 * and tends to a Gaussian process. Each component has its own S, U and V. */
#include "gp/sampler.h"

#include <string.h>

enum { CHUNK = 64 };

/* How a node inside a segment follows from the node before it and the segment's far end. */
typedef struct Bridge {
    Index start; /* the column of the vertex before it, or NONE if that is the previous node */
    Index end;   /* the column of the far end */
    double pull, spread;
} Bridge;

typedef struct Spectral {
    Bridge *bridges;
    Index *component; /* by node */
} Spectral;

/* LANES terms on one component. Angles are in whole turns. */
typedef struct Terms {
    double frequency[LANES], phase[LANES], amplitude[LANES];
} Terms;

static void draw_terms(const Sampler *sampler, Rng *rng, int nterms, Terms *terms)
{
    const Covariance *c = &sampler->spec.covariance;
    /* Past this the phase would lose its digits, and all but coincident places are uncorrelated. */
    double highest = 1e9 / sqrt(sampler->mesh.network->length);
    for (int l = 0; l < LANES; l++) {
        terms->frequency[l] = fmin(sqrt(2 * c->family->mix(c->p, rng)) / (2 * M_PI), highest);
        terms->phase[l] = rng_uniform(rng);
        terms->amplitude[l] = l < nterms ? sqrt(-2 * log(rng_uniform(rng))) : 0;
    }
}

/* Turns Z at n nodes into the sum of their terms. */
static inline __attribute__((always_inline)) void
add_terms(const Terms *terms, const Index *component, double (*z)[LANES], Index n, double *sum)
{
    for (Index k = 0; k < n; k++) {
        const Terms *own = &terms[component[k]];
#pragma omp simd
        for (int l = 0; l < LANES; l++) {
            double turns = own->frequency[l] * z[k][l] + own->phase[l];
            z[k][l] = 2 * M_PI * (turns - rint(turns));
        }
    }
    vector_cos((double *)z, (size_t)n * LANES);
    for (Index k = 0; k < n; k++) {
        const double *a = terms[component[k]].amplitude, *c = z[k];
        double half[LANES / 2];
        for (int l = 0; l < LANES / 2; l++)
            half[l] = a[l] * c[l] + a[l + LANES / 2] * c[l + LANES / 2];
        sum[k] = (half[0] + half[2]) + (half[1] + half[3]);
    }
}

VECTORIZED static void spectral_block(const Sampler *sampler, Rng *rng, int nterms, double *work,
                                      double *sum)
{
    const Spectral *s = sampler->state;
    const Network *net = sampler->mesh.network;
    const Circuit *circuit = &net->resistance->circuit;
    double(*vertex)[LANES] = (double(*)[LANES])work;
    Terms *terms = (Terms *)(vertex + net->nvertices);
    for (Index k = 0; k < net->graph.ncomponents; k++)
        draw_terms(sampler, rng, nterms, &terms[k]);
    rng_normals(rng, work, (size_t)net->nvertices * LANES);
    circuit_colour_lanes(circuit, vertex);

    _Alignas(64) double z[CHUNK][LANES], last[LANES] = {0};
    for (Index first = 0; first < net->nvertices; first += CHUNK) {
        Index n = MIN(CHUNK, net->nvertices - first);
        for (Index k = 0; k < n; k++)
            memcpy(z[k], vertex[circuit->position[first + k]], sizeof *z);
        add_terms(terms, s->component + first, z, n, sum + first);
    }
    for (Index first = net->nvertices; first < sampler->mesh.nnodes; first += CHUNK) {
        Index n = MIN(CHUNK, sampler->mesh.nnodes - first);
        rng_normals(rng, (double *)z, (size_t)n * LANES);
        for (Index k = 0; k < n; k++) {
            Bridge b = s->bridges[first - net->nvertices + k];
            const double *before = b.start != NONE ? vertex[b.start] : k > 0 ? z[k - 1] : last;
#pragma omp simd
            for (int l = 0; l < LANES; l++)
                z[k][l] = before[l] + b.pull * (vertex[b.end][l] - before[l]) + b.spread * z[k][l];
        }
        memcpy(last, z[n - 1], sizeof last);
        add_terms(terms, s->component + first, z, n, sum + first);
    }
}

static Status draw(Context *cx, const Sampler *sampler, const Stream *streams, Index n, double *out)
{
    const Network *net = sampler->mesh.network;
    size_t rows = net->nvertices + net->graph.ncomponents * sizeof(Terms) / sizeof(double[LANES]);
    return sampler_sum_terms(cx, sampler, *streams, spectral_block, rows, sampler->mesh.node, out);
}

Status spectral_prepare(Context *cx, Arena *arena, Network *net, Sampler *sampler)
{
    const Mesh *mesh = &sampler->mesh;
    TRY(resistance_factor(cx, net));
    Spectral *s = sampler->state = NEW(arena, Spectral, 1);
    TRY(arena_check(cx, arena));
    *s = (Spectral){NEW(arena, Bridge, mesh->nnodes - net->nvertices),
                    NEW(arena, Index, mesh->nnodes)};
    TRY(arena_check(cx, arena));
    memcpy(s->component, net->graph.component, net->nvertices * sizeof *s->component);

    const Index *position = net->resistance->circuit.position;
    for (Index seg = 0; seg < net->nsegments; seg++) {
        const Link *links = mesh->links + mesh_first_link(mesh, seg), ends = net->segments[seg];
        Index inner = mesh->first[seg + 1] - mesh->first[seg];
        double beyond = links[inner].length;
        for (Index k = inner - 1; k >= 0; k--) {
            Index node = mesh->first[seg] + k;
            double step = links[k].length, pull = step / (step + beyond);
            s->bridges[node - net->nvertices] = (Bridge){
                k == 0 ? position[ends.from] : NONE, position[ends.to], pull, sqrt(pull * beyond)};
            s->component[node] = net->graph.component[ends.from];
            beyond += step;
        }
    }
    sampler->draw = draw;
    return STATUS_OK;
}
