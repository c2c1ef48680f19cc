/* A Markov field, by the sparse factors of Q and of Q + W. */
#include "latent/field.h"

typedef struct Sparse {
    SparseMatrix prior;
    void *factor;
    double prior_log_determinant;
    double *prior_across, *across; /* Q^-1 and (Q + W)^-1, across each link */
    double *work;
} Sparse;

static Status variance(Context *cx, LatentField *field, double *out)
{
    const Sparse *s = field->state;
    return s->prior.form->invert(cx, s->factor, out, s->across);
}

static Status set_prior(Context *cx, LatentField *field, const Covariance *c)
{
    Sparse *s = field->state;
    covariance_precision(c, &s->prior);
    TRY(s->prior.form->factorize(cx, s->factor, &s->prior));
    s->prior_log_determinant = s->prior.form->log_determinant(s->factor);
    if (!c->family->is_isotropic)
        return s->prior.form->invert(cx, s->factor, field->prior_variance, s->prior_across);
    vector_fill(field->prior_variance, field->n, c->sigma2);
    for (Index k = 0; k < s->prior.nlinks; k++)
        s->prior_across[k] = s->prior.links[k].length;
    covariance_correlate(c, s->prior_across, s->prior.nlinks);
    for (Index k = 0; k < s->prior.nlinks; k++)
        s->prior_across[k] *= c->sigma2;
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

static Status sum_of_cubes(Context *cx, LatentField *field, const double *weight, double *sum)
{
    const Sparse *s = field->state;
    return s->prior.form->sum_of_cubes(cx, s->factor, weight, sum);
}

const Algebra ALGEBRA_SPARSE = {"sparse", set_prior, condition, solve, variance, sum_of_cubes};

Status field_on_graph(Context *cx, Arena *arena, const Family *family, Index n, const Link *links,
                      Index nlinks, LatentField *out)
{
    Sparse *s = NEW(arena, Sparse, 1);
    *out = (LatentField){&ALGEBRA_SPARSE, s, n, NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    s->prior_across = NEW(arena, double, nlinks);
    s->across = NEW(arena, double, nlinks);
    s->work = NEW(arena, double, n);
    TRY(sparse_new(cx, arena, family->form, n, links, nlinks, &s->prior));
    return family->form->analyse(cx, arena, &s->prior, &s->factor);
}

/* The change is trace(dQ (Q^-1 - S - m m')) / 2. */
Status field_prior_changes(Context *cx, const LatentField *field, const double *mean,
                           const double *variance, const Covariance *moved, int n, double *changes)
{
    SCOPED_ARENA(scratch);
    const Sparse *s = field->state;
    const SparseMatrix *q = &s->prior;
    SparseMatrix slope, other;
    TRY(sparse_new(cx, &scratch, q->form, q->n, q->links, q->nlinks, &slope));
    TRY(sparse_new(cx, &scratch, q->form, q->n, q->links, q->nlinks, &other));
    for (Index v = 0; v < q->n; v++)
        slope.by_node[v] = field->prior_variance[v] - variance[v] - mean[v] * mean[v];
    for (Index k = 0; k < q->nlinks; k++) {
        Index a = q->links[k].from, b = q->links[k].to;
        slope.by_link[k] =
            q->form->link_trace(slope.by_node[a], slope.by_node[b],
                                s->prior_across[k] - s->across[k] - mean[a] * mean[b]);
    }
    for (int j = 0; j < n; j++) {
        covariance_precision(&moved[j], &other);
        vector_add_scaled(other.by_node, -1, q->by_node, q->n);
        vector_add_scaled(other.by_link, -1, q->by_link, q->nlinks);
        changes[j] = (vector_dot(other.by_node, slope.by_node, q->n) +
                      vector_dot(other.by_link, slope.by_link, q->nlinks)) /
                     2;
    }
    return STATUS_OK;
}

void field_colour(const LatentField *field, double *normals, double *draw)
{
    const Sparse *s = field->state;
    s->prior.form->colour(s->factor, normals, draw);
}
