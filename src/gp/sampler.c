#include "gp/sampler.h"

#include "base/bounds.h"
#include "base/parallel.h"

enum {
    DEFAULT_TERMS = 100,
    CHEAP_DENSE = 3000, /* sites, whose set-up takes a fifth of a second */
    CHEAP_DENSE_FOR_MANY = 5000,
};

static bool can_mix(const Covariance *c)
{
    return c->family->is_mixture && !covariance_unmixable(c);
}

/* Of all functions of distance, the exponential alone is Markov on a forest. */
static bool is_exponential(const Covariance *c)
{
    return c->family->is_isotropic && c->family->markov == MARKOV_ON_FORESTS;
}

static Method choose_method(const Covariance *c, const Network *net, bool dense_is_cheap)
{
    if (c->family->markov == MARKOV_EVERYWHERE)
        return METHOD_SPARSE;
    if (net->is_forest && is_exponential(c))
        return METHOD_TREE;
    if (dense_is_cheap || !can_mix(c))
        return METHOD_DENSE;
    if (net->is_forest)
        return METHOD_MIXTURE;
    return c->metric == METRIC_RESISTANCE ? METHOD_SPECTRAL : METHOD_DENSE;
}

static Status check_method(Context *cx, const Covariance *c, const Network *net, Method method)
{
    const Family *family = c->family;
    const bool sums_terms = method == METHOD_MIXTURE || method == METHOD_SPECTRAL;
    if (method != METHOD_SPARSE && !family->is_isotropic)
        return FAIL(cx, STATUS_INVALID,
                    "that method needs a covariance that depends on distance alone, and %s's does "
                    "not; use \"sparse\"",
                    family->name);
    const char *problem = NULL;
    if (method == METHOD_SPARSE && family->markov != MARKOV_EVERYWHERE)
        problem = "is for whittle_matern alone; use \"auto\"";
    else if ((method == METHOD_TREE || method == METHOD_MIXTURE) && !net->is_forest)
        problem = "needs a network without loops; use \"dense\" or \"spectral\"";
    else if (method == METHOD_TREE && !is_exponential(c))
        problem = "needs the exponential covariance; use \"mixture\"";
    else if (sums_terms && !can_mix(c))
        return FAIL(cx, STATUS_INVALID,
                    "that method needs a mixing distribution, and none is known for %s with %s; "
                    "use \"dense\"",
                    family->name, family->is_mixture ? covariance_unmixable(c) : "any parameters");
    else if (method == METHOD_SPECTRAL && c->metric == METRIC_GEODESIC && !net->is_forest)
        problem = "needs the resistance metric; use \"dense\"";
    return problem ? FAIL(cx, STATUS_INVALID, "that method %s", problem) : STATUS_OK;
}

Status sampler_settle(Context *cx, const Network *net, bool dense_is_cheap, SamplerSpec *spec)
{
    const Covariance *c = &spec->covariance;
    TRY(covariance_check(cx, c, net));
    if (spec->method == METHOD_AUTO)
        spec->method = choose_method(c, net, dense_is_cheap);
    spec->terms = spec->terms > 0 ? spec->terms : DEFAULT_TERMS;

    if (spec->terms > MAX_SAMPLER_TERMS)
        return FAIL(cx, STATUS_LIMIT, "terms must be at most %d, got %d", MAX_SAMPLER_TERMS,
                    spec->terms);
    return check_method(cx, c, net, spec->method);
}

Status sampler_build(Context *cx, Arena *arena, Network *net, Places sites, SamplerSpec spec,
                     Sampler *out)
{
    TRY(sampler_settle(cx, net, sites.n <= (spec.many ? CHEAP_DENSE_FOR_MANY : CHEAP_DENSE),
                       &spec));
    *out = (Sampler){.spec = spec, .nsites = sites.n, .batch = 1};
    TRY(mesh_build(cx, arena, net, sites, &out->mesh));
    switch (spec.method) {
    case METHOD_TREE:
    case METHOD_MIXTURE:
        return tree_prepare(cx, arena, out);
    case METHOD_SPECTRAL:
        return spectral_prepare(cx, arena, net, out);
    case METHOD_SPARSE:
        return markov_prepare(cx, arena, out);
    case METHOD_DENSE:
        return dense_prepare(cx, arena, net, sites, out);
    case METHOD_AUTO:
        break;
    }
    return FAIL(cx, STATUS_INVALID, "no method was settled on");
}

typedef struct Wave {
    const Sampler *sampler;
    TermBlock draw_block;
    Stream stream; /* of its first block */
    double *memory;
    size_t stride; /* for each block: its sum, then its workspace */
} Wave;

static Status run_block(Context *cx, void *shared, void *workspace, size_t k)
{
    const Wave *wave = shared;
    Stream stream = wave->stream;
    stream.block += k;
    Rng rng;
    rng_open(&rng, stream);
    int nterms = MIN(LANES, wave->sampler->spec.terms - (int)stream.block * LANES);
    double *sum = wave->memory + k * wave->stride;
    wave->draw_block(wave->sampler, &rng, nterms,
                     sum + LANES * batches_of(wave->sampler->mesh.nnodes, LANES), sum);
    return STATUS_OK;
}

/* Blocks run in waves of one to a thread, and are added in order, so the threads do not show. */
Status sampler_sum_terms(Context *cx, const Sampler *sampler, Stream stream, TermBlock draw_block,
                         size_t rows, const Index *slot, double *out)
{
    SCOPED_ARENA(scratch);
    const size_t nnodes = sampler->mesh.nnodes, nblocks = batches_of(sampler->spec.terms, LANES);
    const size_t width = MIN((size_t)cx->threads, nblocks);
    Wave wave = {sampler, draw_block, stream, .stride = LANES * (batches_of(nnodes, LANES) + rows)};
    wave.memory = NEW(&scratch, double, width *wave.stride);
    double *total = NEW_ZEROED(&scratch, double, nnodes);
    TRY(arena_check(cx, &scratch));
    for (size_t first = 0; first < nblocks; first += width) {
        size_t count = MIN(width, nblocks - first);
        wave.stream.block = (uint32_t)first;
        TRY(parallel_run(cx, &(Job){.count = count, .shared = &wave, .run = run_block}));
        for (size_t k = 0; k < count; k++)
            vector_add_scaled(total, 1, wave.memory + k * wave.stride, nnodes);
    }
    double scale = sqrt(sampler->spec.covariance.sigma2 / sampler->spec.terms);
    for (Index i = 0; i < sampler->nsites; i++)
        out[i] = scale * total[slot[i]];
    return STATUS_OK;
}
