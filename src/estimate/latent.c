#include "estimate/latent.h"

#include "base/bounds.h"
#include "base/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const double LEAST_WEIGHT = 1e-9; /* the dense variances divide by it */

Status latent_open(Context *cx, Arena *arena, Network *net, Places sites, const Covariance *c,
                   bool dense, Latent *out)
{
    TRY(covariance_check(cx, c, net));
    const size_t n = sites.n;
    *out = (Latent){net, sites, markov_applies(c, net) && !(dense && c->family->correlate),
                    NEW(arena, double, n)};
    size_t nnodes = n;
    if (out->sparse) {
        TRY(mesh_build(cx, arena, net, sites, &out->mesh));
        nnodes = out->mesh.nnodes;
        TRY(circuit_analyse(cx, arena, out->mesh.nnodes, out->mesh.links, out->mesh.nlinks,
                            &out->circuit));
        out->conductance = NEW(arena, double, out->mesh.nlinks);
        out->prior_leak = NEW(arena, double, nnodes);
    } else if (n <= MAX_DENSE_LATENT) {
        out->covariance = NEW(arena, double, n *n);
        out->factor = NEW(arena, double, n *n);
        out->root_weight = NEW(arena, double, n);
    } else {
        return FAIL(cx, STATUS_LIMIT,
                    "this covariance needs dense matrices here, and %zu sites are more than their "
                    "limit of %d; "
                    "use a coarser grid, or whittle_matern",
                    n, MAX_DENSE_LATENT);
    }
    out->work = NEW(arena, double, nnodes);
    out->spare = NEW(arena, double, nnodes);
    return arena_check(cx, arena);
}

Status latent_set_prior(Context *cx, Latent *l, const Covariance *c)
{
    vector_fill(l->prior_variance, l->sites.n, c->sigma2);
    if (!l->sparse)
        return covariance_matrix(cx, c, l->network, l->sites, l->covariance);
    markov_precision(c, &l->mesh, l->conductance, l->prior_leak);
    TRY(circuit_factor(cx, &l->circuit, l->conductance, l->prior_leak));
    l->prior_log_determinant = circuit_log_determinant(&l->circuit);
    return c->family->correlate ? STATUS_OK : latent_variance(cx, l, l->prior_variance);
}

Status latent_condition(Context *cx, Latent *l, const double *weight)
{
    const size_t n = l->sites.n;
    if (l->sparse) {
        memcpy(l->work, l->prior_leak, l->mesh.nnodes * sizeof *l->work);
        for (size_t i = 0; i < n; i++)
            l->work[l->mesh.node[i]] += weight[i];
        TRY(circuit_factor(cx, &l->circuit, l->conductance, l->work));
        l->log_determinant = circuit_log_determinant(&l->circuit) - l->prior_log_determinant;
        return STATUS_OK;
    }
    for (size_t i = 0; i < n; i++)
        l->root_weight[i] = sqrt(MAX(weight[i], LEAST_WEIGHT));
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            l->factor[j * n + i] =
                l->root_weight[i] * l->covariance[j * n + i] * l->root_weight[j] + (i == j);
    TRY(dense_cholesky(cx, l->factor, l->sites.n));
    l->log_determinant = 0;
    for (size_t i = 0; i < n; i++)
        l->log_determinant += 2 * log(l->factor[i * n + i]);
    return context_poll(cx);
}

void latent_solve(Latent *l, double *x)
{
    const Index n = l->sites.n;
    if (l->sparse) {
        vector_fill(l->work, l->mesh.nnodes, 0);
        for (Index i = 0; i < n; i++)
            l->work[l->mesh.node[i]] += x[i];
        circuit_solve(&l->circuit, l->work, l->spare);
        for (Index i = 0; i < n; i++)
            x[i] = l->work[l->mesh.node[i]];
        return;
    }
    /* Woodbury's identity, which never inverts the covariance. */
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, l->covariance, n, x, 1, 0, l->work, 1);
    for (Index i = 0; i < n; i++)
        l->work[i] *= l->root_weight[i];
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, l->factor, n, l->work, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, l->factor, n, l->work, 1);
    for (Index i = 0; i < n; i++)
        l->work[i] = x[i] - l->root_weight[i] * l->work[i];
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, l->covariance, n, l->work, 1, 0, x, 1);
}

Status latent_variance(Context *cx, Latent *l, double *variance)
{
    const size_t n = l->sites.n;
    if (l->sparse) {
        TRY(circuit_invert(cx, &l->circuit, l->work, NULL));
        for (size_t i = 0; i < n; i++)
            variance[i] = l->work[l->mesh.node[i]];
        return STATUS_OK;
    }
    SCOPED_ARENA(scratch);
    double *inverse = NEW(&scratch, double, n *n);
    TRY(arena_check(cx, &scratch));
    for (size_t j = 0; j < n; j++)
        memcpy(inverse + j * n + j, l->factor + j * n + j, (n - j) * sizeof *inverse);
    if (LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', l->sites.n, inverse, l->sites.n) != 0)
        return FAIL(cx, STATUS_INDEFINITE, "the posterior precision is singular");
    for (size_t j = 0; j < n; j++) {
        const double *column = inverse + j * n + j;
        variance[j] =
            MAX(1 - vector_dot(column, column, n - j), 0) / (l->root_weight[j] * l->root_weight[j]);
    }
    return context_poll(cx);
}
