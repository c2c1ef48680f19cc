#include "gp/covariance.h"

#include "base/parallel.h"
#include "network/matrix.h"

Status covariance_check(Context *cx, const Covariance *c, const Network *net)
{
    if (c->family->is_isotropic && c->metric == METRIC_GEODESIC && !net->is_cactus)
        return FAIL(cx, STATUS_INVALID,
                    "a covariance in the geodesic metric is valid only on trees and loops joined "
                    "at single vertices, and this network has places joined by three separate "
                    "paths; use metric = \"resistance\"");
    return STATUS_OK;
}

Status covariance_lay_out(Context *cx, Arena *arena, const Family *family, Index nplaces,
                          const Link *pieces, Index npieces, SparseMatrix *q)
{
    if (family->lay_out)
        return family->lay_out(cx, arena, nplaces, pieces, npieces, q);
    return sparse_new(cx, arena, family->form, nplaces, pieces, npieces, q);
}

void covariance_standardize(const Covariance *c, double *variance, double *scale, Index n)
{
    for (Index v = 0; v < n; v++) {
        scale[v] = sqrt(c->sigma2 / variance[v]);
        variance[v] = c->sigma2;
    }
}

typedef struct Triangle {
    const Covariance *covariance;
    double *entries;
    size_t n;
} Triangle;

static Status fill_column(Context *cx, void *shared, void *workspace, size_t j)
{
    const Triangle *m = shared;
    double *column = m->entries + j * m->n + j, sigma2 = m->covariance->sigma2;
    covariance_correlate(m->covariance, column, m->n - j);
    /* Entries this small change nothing, and their products would be slow subnormals. */
    for (size_t i = 0; i < m->n - j; i++)
        column[i] = column[i] < 1e-40 ? 0 : sigma2 * column[i];
    return STATUS_OK;
}

Status covariance_matrix(Context *cx, const Covariance *c, Network *net, Places sites, double *out)
{
    Metric metric;
    TRY(covariance_check(cx, c, net));
    TRY(metric_open(cx, net, c->metric, &metric));
    TRY(matrix_fill(cx, &metric, sites, sites, true, out));
    Triangle triangle = {c, out, sites.n};
    return parallel_run(cx, &(Job){"covariances", sites.n, &triangle, .run = fill_column});
}
