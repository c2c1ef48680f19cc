/* The sparse method: a Markov field is drawn by one triangular solve with its precision's factor.
 */
#include "gp/sampler.h"

static Status draw(Context *cx, const Sampler *sampler, const Stream *streams, Index n, double *out)
{
    SCOPED_ARENA(scratch);
    const Index nnodes = sampler->mesh.nnodes;
    double *normals = NEW(&scratch, double, nnodes), *y = NEW(&scratch, double, nnodes);
    TRY(arena_check(cx, &scratch));
    Rng rng;
    rng_open(&rng, *streams);
    rng_normals(&rng, normals, nnodes);
    sampler->spec.covariance.family->form->colour(sampler->state, normals, y);
    for (Index i = 0; i < sampler->nsites; i++)
        out[i] = y[sampler->mesh.node[i]];
    return STATUS_OK;
}

Status markov_prepare(Context *cx, Arena *arena, Sampler *sampler)
{
    SCOPED_ARENA(scratch);
    const Mesh *mesh = &sampler->mesh;
    const Covariance *c = &sampler->spec.covariance;
    const SparseForm *form = c->family->form;
    SparseMatrix q;
    TRY(sparse_new(cx, &scratch, form, mesh->nnodes, mesh->links, mesh->nlinks, &q));
    sampler->variance = NEW(arena, double, q.n);
    sampler->draw = draw;
    covariance_precision(c, &q);
    TRY(form->analyse(cx, arena, &q, &sampler->state));
    TRY(form->factorize(cx, sampler->state, &q));
    return form->invert(cx, sampler->state, sampler->variance, NULL);
}
