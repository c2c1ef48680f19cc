/* Product densities of any order. */
#include "cox/model.h"

#include "base/bounds.h"
#include "base/dense.h"

/* The sum over permutations of alpha^cycles times the product of r along them. It first sums the
 * single cycles through each set, as paths from the set's lowest member, and then the ways to
 * divide a set into cycles: about 3^n / 2 steps in place of n!. */
static Status alpha_permanent(Context *cx, const double *r, int n, double alpha, double *out)
{
    SCOPED_ARENA(scratch);
    const size_t nsets = (size_t)1 << n;
    double *paths = NEW_ZEROED(&scratch, double, nsets *n); /* by set and last member */
    double *cycles = NEW_ZEROED(&scratch, double, nsets),
           *whole = NEW_ZEROED(&scratch, double, nsets);
    TRY(arena_check(cx, &scratch));
    whole[0] = 1;
    for (size_t set = 1; set < nsets; set++) {
        TRY(context_poll(cx));
        int lowest = 0;
        while (!(set >> lowest & 1))
            lowest++;
        const size_t rest = set & (set - 1);
        paths[set * n + lowest] = rest == 0;
        for (int last = lowest; last < n; last++) {
            double weight = paths[set * n + last];
            cycles[set] += alpha * weight * r[last * n + lowest];
            for (int next = lowest + 1; next < n && weight != 0; next++)
                if (!(set >> next & 1))
                    paths[(set | (size_t)1 << next) * n + next] += weight * r[last * n + next];
        }
        whole[set] = cycles[set];
        for (size_t others = rest; others; others = (others - 1) & rest)
            whole[set] += cycles[set ^ others] * whole[others];
    }
    *out = whole[nsets - 1];
    return STATUS_OK;
}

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

Status model_log_product_density(Context *cx, const Model *model, Network *net, Places points,
                                 double *out)
{
    *out = 0;
    if (model->kind == MODEL_POISSON)
        return STATUS_OK;
    const size_t n = points.n, most = model->kind == MODEL_PCPP ? MAX_PERMANENT : MAX_DENSE;
    if (n > most)
        return FAIL(cx, STATUS_LIMIT,
                    "this model's product density is limited to %zu points, got %zu; take fewer",
                    most, n);
    SCOPED_ARENA(scratch);
    double *r = NEW(&scratch, double, n *n), sigma2 = model->gp.sigma2, alpha = model->h / 2.0;
    TRY(arena_check(cx, &scratch));
    Covariance correlation = model->gp;
    correlation.sigma2 = 1;
    TRY(covariance_matrix(cx, &correlation, net, points, r));

    if (model->kind == MODEL_LGCP) {
        for (size_t i = 0; i < n; i++)
            *out += sigma2 * vector_sum(r + i * n + i + 1, n - i - 1);
    } else if (model->kind == MODEL_ICP) { /* since E exp(-Y'Y) = det(I + 2 C)^(-1/2) */
        TRY(log_determinant(cx, r, points.n, 1 / (1 + 2 * sigma2), 2 * sigma2 / (1 + 2 * sigma2),
                            out));
        *out *= -alpha;
    } else if (model->kind == MODEL_PCPP) {
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < i; j++)
                r[i * n + j] = r[j * n + i];
        TRY(alpha_permanent(cx, r, points.n, alpha, out));
        *out = log(*out) - (double)n * log(alpha);
    } else {
        TRY(log_determinant(cx, r, points.n, 0, 1, out));
    }
    return STATUS_OK;
}
