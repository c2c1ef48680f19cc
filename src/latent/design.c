#include "latent/design.h"

#include "base/blas.h"
#include "base/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* Gram-Schmidt, twice over, which leaves the vectors orthogonal to rounding. */
Status basis_build(Context *cx, Arena *arena, Design design, Basis *out)
{
    TRY(blas_reserve(cx));
    const size_t n = design.n, p = design.nterms;
    *out = (Basis){design, NEW(arena, double, p *n), NEW_ZEROED(arena, double, p *p), NONE};
    const double total = vector_sum(design.exposure, n);
    double *weighted = NEW(arena, double, n);
    TRY(arena_check(cx, arena));
    memcpy(out->vectors, design.terms, p * n * sizeof *out->vectors);
    for (size_t j = 0; j < p; j++) {
        TRY(context_poll(cx));
        double *vector = out->vectors + j * n, *factor = out->factor + j * p, norm[3];
        for (int pass = 0; pass < 3; pass++) {
            for (size_t i = 0; i < n; i++)
                weighted[i] = vector[i] * design.exposure[i] / total;
            norm[pass] = sqrt(vector_dot(weighted, vector, n));
            for (size_t k = 0; pass < 2 && k < j; k++) {
                double overlap = vector_dot(weighted, out->vectors + k * n, n);
                vector_add_scaled(vector, -overlap, out->vectors + k * n, n);
                factor[k] += overlap;
            }
        }
        if (!isfinite(norm[0]))
            return FAIL(cx, STATUS_INVALID, "a covariate is too large to square; rescale it");
        if (norm[2] <= 1e-9 * norm[0]) {
            out->dependent = (int)j;
            break;
        }
        cblas_dscal((int)n, 1 / (factor[j] = norm[2]), vector, 1);
    }
    return STATUS_OK;
}

void basis_to_terms(const Basis *basis, int n, double *coefficients)
{
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, basis->factor,
                basis->design.nterms, coefficients, 1);
}

void basis_covariance_to_terms(const Basis *basis, double *covariance)
{
    int p = basis->design.nterms;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, p, p, 1,
                basis->factor, p, covariance, p);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, p, p, 1,
                basis->factor, p, covariance, p);
}

void basis_prior(const Basis *basis, const double *by_term, double *precision)
{
    const int p = basis->design.nterms;
    vector_fill(precision, (size_t)p * p, 0);
    for (int k = 0; k < p; k++)
        precision[k * p + k] = by_term[k];
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, p, p, 1,
                basis->factor, p, precision, p);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, p, p, 1,
                basis->factor, p, precision, p);
}

void basis_combine(const Basis *basis, const double *coefficients, double *out)
{
    const size_t n = basis->design.n;
    vector_fill(out, n, 0);
    for (int k = 0; k < basis->design.nterms; k++)
        vector_add_scaled(out, coefficients[k], basis->vectors + k * n, n);
}
