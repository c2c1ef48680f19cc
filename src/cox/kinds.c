/* The kinds of model. */
#include "cox/model.h"

#include "base/bounds.h"
#include "base/dense.h"
#include "cox/permanent.h"

#include <string.h>

/* log det(shift I + scale r); minus infinity if that is singular. */
static Status log_determinant(Context *cx, double *r, Index n, double shift, double scale,
                              double *out)
{
    for (size_t i = 0; i < (size_t)n; i++)
        for (size_t j = i; j < (size_t)n; j++)
            r[i * n + j] = scale * r[i * n + j] + (i == j ? shift : 0);
    Status status = dense_cholesky(cx, r, n);
    *out = status == STATUS_OK ? 0 : -INFINITY;
    for (size_t i = 0; status == STATUS_OK && i < (size_t)n; i++)
        *out += 2 * log(r[i * n + i]);
    return status == STATUS_INDEFINITE ? STATUS_OK : status;
}

/* Log Gaussian: R = exp(Y - var Y / 2) */

static void lgcp_pcf(const Model *model, double *r, size_t n)
{
    for (size_t i = 0; i < n; i++)
        r[i] *= model->gp.sigma2;
    vector_exp(r, n);
}

static Status lgcp_density(Context *cx, const Model *model, double *r, Index n, double *out)
{
    *out = 0;
    for (size_t i = 0; i < (size_t)n; i++)
        *out += model->gp.sigma2 * vector_sum(r + i * n + i + 1, n - i - 1);
    return STATUS_OK;
}

static void lgcp_residual(const Model *model, const double *variance, double *x, size_t n)
{
    for (size_t i = 0; i < n; i++)
        x[i] -= variance[i] / 2;
    vector_exp(x, n);
}

/* Interrupted: R = (1 + 2 sigma2)^(h/2) exp(-Y_1^2 - ... - Y_h^2) */

/* The paper prints the pair correlation of thinning by exp(-Y^2 / 2). For its model, which thins
 * by exp(-Y^2), it is (1 - (a r)^2)^(-h/2) with a = 2 sigma2 / (1 + 2 sigma2). */
static void icp_pcf(const Model *model, double *r, size_t n)
{
    double rest = 1 / (1 + 2 * model->gp.sigma2); /* 1 - a, which keeps its digits near a = 1 */
    for (size_t i = 0; i < n; i++)
        r[i] = (1 - r[i] + rest * r[i]) * (1 + r[i] - rest * r[i]);
    vector_log(r, n);
    for (size_t i = 0; i < n; i++)
        r[i] *= -0.5 * model->h;
    vector_exp(r, n);
}

/* E exp(-Y'Y) = det(I + 2 C)^(-1/2) */
static Status icp_density(Context *cx, const Model *model, double *r, Index n, double *out)
{
    const double sigma2 = model->gp.sigma2;
    TRY(log_determinant(cx, r, n, 1 / (1 + 2 * sigma2), 2 * sigma2 / (1 + 2 * sigma2), out));
    *out *= -model->h / 2.0;
    return STATUS_OK;
}

static void icp_residual(const Model *model, const double *variance, double *x, size_t n)
{
    const double log_scale = 0.5 * model->h * log1p(2 * model->gp.sigma2);
    for (size_t i = 0; i < n; i++)
        x[i] = log_scale - x[i];
    vector_exp(x, n);
}

/* Permanental: R = (Y_1^2 + ... + Y_h^2) / h */

static void pcpp_pcf(const Model *model, double *r, size_t n)
{
    for (size_t i = 0; i < n; i++)
        r[i] = 1 + 2 * r[i] * r[i] / model->h;
}

static Status pcpp_density(Context *cx, const Model *model, double *r, Index n, double *out)
{
    const double alpha = model->h / 2.0;
    for (size_t i = 0; i < (size_t)n; i++)
        for (size_t j = 0; j < i; j++)
            r[i * n + j] = r[j * n + i];
    TRY(alpha_permanent(cx, r, n, alpha, out));
    *out = log(*out) - n * log(alpha);
    return STATUS_OK;
}

static void pcpp_residual(const Model *model, const double *variance, double *x, size_t n)
{
    for (size_t i = 0; i < n; i++)
        x[i] /= model->h;
}

/* Determinantal, with the kernel rho r(d): no Cox process */

static void dpp_pcf(const Model *model, double *r, size_t n)
{
    for (size_t i = 0; i < n; i++)
        r[i] = 1 - r[i] * r[i];
}

static Status dpp_density(Context *cx, const Model *model, double *r, Index n, double *out)
{
    return log_determinant(cx, r, n, 0, 1, out);
}

// clang-format off
const ModelKind MODEL_KINDS[] = {
    {"poisson"},
    {"lgcp", .has_field = true, .most_points = MAX_DENSE, .most_variance = 50,
     lgcp_pcf, lgcp_density, lgcp_residual},
    {"icp", .has_field = true, .has_h = true, .most_points = MAX_DENSE, .most_variance = 1e6,
     icp_pcf, icp_density, icp_residual},
    {"pcpp", .has_field = true, .has_h = true, .most_points = MAX_PERMANENT, .most_variance = 0,
     pcpp_pcf, pcpp_density, pcpp_residual},
    {"dpp", .has_field = true, .most_points = MAX_DENSE, .most_variance = 0,
     dpp_pcf, dpp_density},
    {NULL},
};
// clang-format on

const ModelKind *model_kind_named(const char *name)
{
    for (const ModelKind *kind = MODEL_KINDS; kind->name; kind++)
        if (strcmp(kind->name, name) == 0)
            return kind;
    return NULL;
}
