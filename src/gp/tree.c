/* The paper's Algorithms 2 and 3. On a forest the exponential covariance is Markov, so each node is
 * drawn from its parent; any other family is a sum of such fields with random rates. */
#include "gp/sampler.h"

enum { CHUNK = 64 }; /* nodes whose coefficients are made together, while they fit the cache */

/* The nodes are breadth first. Neighbours in that order lie on different branches, so the
 * processor can work on several at once. */
typedef struct Tree {
    Index *parent;          /* a root is its own */
    double *gap;            /* to the parent; infinite at a root */
    Index *slot;            /* of each site */
    double *decay, *spread; /* the tree method's coefficients */
} Tree;

static Status draw_tree(Context *cx, const Sampler *sampler, const Stream *streams, Index n,
                        double *out)
{
    const Tree *tree = sampler->state;
    SCOPED_ARENA(scratch);
    double *y = NEW(&scratch, double, sampler->mesh.nnodes);
    TRY(arena_check(cx, &scratch));
    Rng rng;
    rng_open(&rng, *streams);
    rng_normals(&rng, y, sampler->mesh.nnodes);
    for (Index k = 0; k < sampler->mesh.nnodes; k++)
        y[k] = tree->decay[k] * y[tree->parent[k]] + tree->spread[k] * y[k];
    for (Index i = 0; i < sampler->nsites; i++)
        out[i] = y[tree->slot[i]];
    return STATUS_OK;
}

VECTORIZED static void mixture_block(const Sampler *sampler, Rng *rng, int nterms, double *work,
                                     double *sum)
{
    const Tree *tree = sampler->state;
    const Covariance *c = &sampler->spec.covariance;
    double(*y)[LANES] = (double(*)[LANES])work, rate[LANES], weight[LANES];
    for (int l = 0; l < LANES; l++) {
        rate[l] = fmax(1e-300, fmin(c->family->mix(c->p, rng), 1e300));
        weight[l] = l < nterms;
    }
    for (Index first = 0; first < sampler->mesh.nnodes; first += CHUNK) {
        Index n = MIN(CHUNK, sampler->mesh.nnodes - first);
        _Alignas(64) double loss[CHUNK][LANES]; /* the decay, less 1 */
        for (Index k = 0; k < n; k++)
#pragma omp simd
            for (int l = 0; l < LANES; l++)
                loss[k][l] = MAX(-rate[l] * tree->gap[first + k], -40);
        vector_expm1((double *)loss, (size_t)n * LANES);
        rng_normals(rng, y[first], (size_t)n * LANES);
        for (Index k = 0; k < n; k++) {
            double *own = y[first + k], *parent = y[tree->parent[first + k]], total = 0;
#pragma omp simd reduction(+ : total)
            for (int l = 0; l < LANES; l++) {
                own[l] =
                    (1 + loss[k][l]) * parent[l] + sqrt(-loss[k][l] * (2 + loss[k][l])) * own[l];
                total += weight[l] * own[l];
            }
            sum[first + k] = total;
        }
    }
}

static Status draw_mixture(Context *cx, const Sampler *sampler, const Stream *streams, Index n,
                           double *out)
{
    const Tree *tree = sampler->state;
    return sampler_sum_terms(cx, sampler, *streams, mixture_block, sampler->mesh.nnodes, tree->slot,
                             out);
}

Status tree_prepare(Context *cx, Arena *arena, Sampler *sampler)
{
    SCOPED_ARENA(scratch);
    const Mesh *mesh = &sampler->mesh;
    const Index n = mesh->nnodes, nfixed = sampler->spec.method == METHOD_TREE ? n : 0;
    Tree *tree = sampler->state = NEW(arena, Tree, 1);
    TRY(arena_check(cx, arena));
    *tree = (Tree){NEW(arena, Index, n), NEW(arena, double, n), NEW(arena, Index, sampler->nsites),
                   NEW(arena, double, nfixed), NEW(arena, double, nfixed)};
    TRY(arena_check(cx, arena));
    Index *position = NEW(&scratch, Index, n);
    Graph graph;
    TRY(graph_build(cx, &scratch, n, mesh->links, mesh->nlinks, &graph));

    for (Index k = 0; k < n; k++) {
        Arc up = graph.up[graph.order[k]];
        position[graph.order[k]] = k;
        tree->parent[k] = up.node == NONE ? k : position[up.node];
        tree->gap[k] = up.node == NONE ? INFINITY : up.length;
    }
    for (Index i = 0; i < sampler->nsites; i++)
        tree->slot[i] = position[mesh->node[i]];
    const Covariance *c = &sampler->spec.covariance;
    for (Index k = 0; k < nfixed; k++) {
        double loss = expm1(-c->p[0] * tree->gap[k]);
        tree->decay[k] = 1 + loss;
        tree->spread[k] = sqrt(-c->sigma2 * loss * (2 + loss));
    }
    sampler->draw = nfixed ? draw_tree : draw_mixture;
    return STATUS_OK;
}
