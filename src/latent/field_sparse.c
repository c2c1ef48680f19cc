/* A Markov field, by the sparse factors of Q and of Q + W. */
#include "latent/field.h"

typedef struct Sparse {
    SparseMatrix prior;
    void *factor;
    double prior_log_determinant;
    double *work;
} Sparse;

static Status variance(Context *cx, LatentField *field, double *out)
{
    const Sparse *s = field->state;
    return s->prior.form->invert(cx, s->factor, out, NULL);
}

static Status set_prior(Context *cx, LatentField *field, const Covariance *c)
{
    Sparse *s = field->state;
    covariance_precision(c, &s->prior);
    TRY(s->prior.form->factorize(cx, s->factor, &s->prior));
    s->prior_log_determinant = s->prior.form->log_determinant(s->factor);
    if (!c->family->is_isotropic)
        return variance(cx, field, field->prior_variance);
    vector_fill(field->prior_variance, field->n, c->sigma2);
    return STATUS_OK;
}

static Status condition(Context *cx, LatentField *field, const double *weight)
{
    Sparse *s = field->state;
    SparseMatrix sum = s->prior;
    sum.by_node = s->work;
    for (Index v = 0; v < field->n; v++)
        sum.by_node[v] = s->prior.by_node[v] + weight[v];
    TRY(sum.form->factorize(cx, s->factor, &sum));
    field->log_determinant = sum.form->log_determinant(s->factor) - s->prior_log_determinant;
    return STATUS_OK;
}

static void solve(LatentField *field, double *x)
{
    const Sparse *s = field->state;
    s->prior.form->solve(s->factor, x, s->work);
}

const Algebra ALGEBRA_SPARSE = {"sparse", set_prior, condition, solve, variance};

Status field_on_graph(Context *cx, Arena *arena, const Family *family, Index n, const Link *links,
                      Index nlinks, LatentField *out)
{
    Sparse *s = NEW(arena, Sparse, 1);
    *out = (LatentField){&ALGEBRA_SPARSE, s, n, NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    s->work = NEW(arena, double, n);
    TRY(sparse_new(cx, arena, family->form, n, links, nlinks, &s->prior));
    return family->form->analyse(cx, arena, &s->prior, &s->factor);
}
