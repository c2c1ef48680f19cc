/* The sparse method: a Markov field is drawn by one triangular solve with its precision's factor.
 */
#include "gp/sampler.h"

typedef struct Markov {
    Index n;
    void *factor;
    double *scale; /* NULL unless the field is made stationary */
} Markov;

static Status draw(Context *cx, const Sampler *sampler, const Stream *streams, Index n, double *out)
{
    SCOPED_ARENA(scratch);
    const Markov *m = sampler->state;
    double *normals = NEW(&scratch, double, m->n), *y = NEW(&scratch, double, m->n);
    TRY(arena_check(cx, &scratch));
    Rng rng;
    rng_open(&rng, *streams);
    rng_normals(&rng, normals, m->n);
    sampler->spec.covariance.family->form->colour(m->factor, normals, y);
    for (Index i = 0; i < sampler->nsites; i++) {
        const Index v = sampler->mesh.node[i];
        out[i] = m->scale ? m->scale[v] * y[v] : y[v];
    }
    return STATUS_OK;
}

Status markov_prepare(Context *cx, Arena *arena, Sampler *sampler)
{
    SCOPED_ARENA(scratch);
    const Mesh *mesh = &sampler->mesh;
    const Covariance *c = &sampler->spec.covariance;
    SparseMatrix q;
    TRY(covariance_lay_out(cx, &scratch, c->family, mesh->nnodes, mesh->links, mesh->nlinks, &q));
    Markov *m = sampler->state = NEW(arena, Markov, 1);
    double *scale = c->stationary ? NEW(arena, double, q.n) : NULL;
    sampler->variance = NEW(arena, double, q.n);
    sampler->draw = draw;
    TRY(arena_check(cx, arena));
    *m = (Markov){q.n, .scale = scale};
    TRY(covariance_precision(cx, c, &q));
    TRY(q.form->analyse(cx, arena, &q, &m->factor));
    TRY(q.form->factorize(cx, m->factor, &q));
    TRY(q.form->invert(cx, m->factor, sampler->variance, NULL));
    if (c->stationary)
        covariance_standardize(c, sampler->variance, scale, q.n);
    return STATUS_OK;
}
