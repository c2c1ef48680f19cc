#include "gp/markov.h"

#include "gp/sampler.h"

bool markov_applies(const Covariance *c, const Network *net)
{
    return !c->family->correlate || (net->is_forest && c->family == family_named("exponential"));
}

/* A link adds [coth, -csch; -csch, coth](rate * length) / (2 sigma2): a conductance of csch, and a
 * leak of coth - csch = tanh(half) at each end. The exponential differs at dead ends and junctions
 * alone, by what keeps its variance constant. */
void markov_precision(const Covariance *c, const Mesh *mesh, double *conductance, double *leak)
{
    const Network *net = mesh->network;
    const double scale = 1 / (2 * c->sigma2);
    vector_fill(leak, mesh->nnodes, 0);
    for (Index v = 0; c->family->correlate && v < net->nvertices; v++)
        leak[v] = scale * (2 - graph_degree(&net->graph, v));
    for (Index k = 0; k < mesh->nlinks; k++) {
        double loss = expm1(-c->p[0] * mesh->links[k].length), half = -loss / (2 + loss);
        conductance[k] = scale * 2 * (1 + loss) / (-loss * (2 + loss));
        leak[mesh->links[k].from] += scale * half;
        leak[mesh->links[k].to] += scale * half;
    }
}

static Status draw(Context *cx, const Sampler *sampler, const Stream *streams, Index n, double *out)
{
    const Circuit *circuit = sampler->state;
    SCOPED_ARENA(scratch);
    double *y = NEW(&scratch, double, circuit->n);
    TRY(arena_check(cx, &scratch));
    Rng rng;
    rng_open(&rng, *streams);
    rng_normals(&rng, y, circuit->n);
    circuit_colour(circuit, y);
    for (Index i = 0; i < sampler->nsites; i++)
        out[i] = y[circuit->position[sampler->mesh.node[i]]];
    return STATUS_OK;
}

Status markov_prepare(Context *cx, Arena *arena, Sampler *sampler)
{
    SCOPED_ARENA(scratch);
    const Mesh *mesh = &sampler->mesh;
    double *conductance = NEW(&scratch, double, mesh->nlinks),
           *leak = NEW(&scratch, double, mesh->nnodes);
    Circuit *circuit = sampler->state = NEW(arena, Circuit, 1);
    sampler->variance = NEW(arena, double, mesh->nnodes);
    sampler->draw = draw;
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    markov_precision(&sampler->spec.covariance, mesh, conductance, leak);
    TRY(circuit_analyse(cx, arena, mesh->nnodes, mesh->links, mesh->nlinks, circuit));
    TRY(circuit_factor(cx, circuit, conductance, leak));
    return circuit_invert(cx, circuit, sampler->variance, NULL);
}
