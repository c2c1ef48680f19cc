/* A Markov field, by the sparse factors of Q and of Q + W. If it is made stationary, those are of
 * the field before its scaling, and each function converts. */
#include "latent/field.h"

#include <string.h>

typedef struct Sparse {
    SparseMatrix prior;
    void *factor;
    double prior_log_determinant;
    double *prior_across, *across; /* Q^-1 and (Q + W)^-1, across each link */
    bool is_scaled;
    double *scale, *work;
} Sparse;

/* x := x scale^power */
static void rescale(const Sparse *s, double *x, int power)
{
    for (int k = 0; s->is_scaled && k < power; k++)
        for (Index v = 0; v < s->prior.n; v++)
            x[v] *= s->scale[v];
}

static double *rescaled_copy(const Sparse *s, const double *x, int power)
{
    memcpy(s->work, x, s->prior.n * sizeof *x);
    rescale(s, s->work, power);
    return s->work;
}

static Status variance(Context *cx, LatentField *field, double *out)
{
    const Sparse *s = field->state;
    TRY(s->prior.form->invert(cx, s->factor, out, s->across));
    rescale(s, out, 2);
    return STATUS_OK;
}

static Status set_prior(Context *cx, LatentField *field, const Covariance *c)
{
    Sparse *s = field->state;
    TRY(covariance_precision(cx, c, &s->prior));
    TRY(s->prior.form->factorize(cx, s->factor, &s->prior));
    s->prior_log_determinant = s->prior.form->log_determinant(s->factor);
    s->is_scaled = c->stationary;
    if (!c->family->is_isotropic) {
        TRY(s->prior.form->invert(cx, s->factor, field->prior_variance, s->prior_across));
        if (c->stationary)
            covariance_standardize(c, field->prior_variance, s->scale, field->n);
        return STATUS_OK;
    }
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
    sum.by_node = rescaled_copy(s, weight, 2);
    vector_add_scaled(sum.by_node, 1, s->prior.by_node, field->n);
    TRY(sum.form->factorize(cx, s->factor, &sum));
    field->log_determinant = sum.form->log_determinant(s->factor) - s->prior_log_determinant;
    return STATUS_OK;
}

static void solve(LatentField *field, double *x)
{
    const Sparse *s = field->state;
    rescale(s, x, 1);
    s->prior.form->solve(s->factor, x, s->work);
    rescale(s, x, 1);
}

static Status sum_of_cubes(Context *cx, LatentField *field, const double *weight, double *sum)
{
    const Sparse *s = field->state;
    return s->prior.form->sum_of_cubes(cx, s->factor, rescaled_copy(s, weight, 3), sum);
}

static Status ready_to_colour(Context *cx, LatentField *field)
{
    return STATUS_OK;
}

static void colour(const LatentField *field, double *normals, double *draw)
{
    const Sparse *s = field->state;
    s->prior.form->colour(s->factor, normals, draw);
    rescale(s, draw, 1);
}

static void colour_transposed(const LatentField *field, double *x, double *out)
{
    const Sparse *s = field->state;
    rescale(s, x, 1);
    s->prior.form->colour_transposed(s->factor, x, out);
}

const Algebra ALGEBRA_SPARSE = {"sparse",        set_prior, condition,
                                solve,           variance,  sum_of_cubes,
                                ready_to_colour, colour,    colour_transposed};

Status field_on_graph(Context *cx, Arena *arena, const Family *family, Index n, const Link *links,
                      Index nlinks, LatentField *out)
{
    SparseMatrix q;
    TRY(covariance_lay_out(cx, arena, family, n, links, nlinks, &q));
    Sparse *s = NEW(arena, Sparse, 1);
    *out = (LatentField){&ALGEBRA_SPARSE, s, q.n, NEW(arena, double, q.n)};
    TRY(arena_check(cx, arena));
    *s = (Sparse){q, .prior_across = NEW(arena, double, q.nlinks),
                  .across = NEW(arena, double, q.nlinks), .scale = NEW(arena, double, q.n),
                  .work = NEW(arena, double, q.n)};
    TRY(arena_check(cx, arena));
    return q.form->analyse(cx, arena, &s->prior, &s->factor);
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
    other.layout = q->layout;
    for (int j = 0; j < n; j++) {
        TRY(covariance_precision(cx, &moved[j], &other));
        vector_add_scaled(other.by_node, -1, q->by_node, q->n);
        vector_add_scaled(other.by_link, -1, q->by_link, q->nlinks);
        changes[j] = (vector_dot(other.by_node, slope.by_node, q->n) +
                      vector_dot(other.by_link, slope.by_link, q->nlinks)) /
                     2;
    }
    return STATUS_OK;
}
