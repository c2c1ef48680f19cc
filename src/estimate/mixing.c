#include "estimate/mixing.h"

#include "base/sort.h"
#include "base/vector.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

typedef struct Halves {
    double *x;
    size_t count, length;
    double within, pooled; /* variances, once x is centred */
} Halves;

/* Ties share their mean rank. `keyed` has room for twice the draws. */
static void to_normal_scores(double *x, size_t n, Keyed *keyed)
{
    for (size_t i = 0; i < n; i++)
        keyed[i] = (Keyed){x[i], (Index)i};
    sort_keyed(keyed, keyed + n, n);
    for (size_t first = 0, end = 0; first < n; first = end) {
        while (end < n && keyed[end].key == keyed[first].key)
            end++;
        const double rank = (double)(first + end + 1) / 2;
        for (size_t i = first; i < end; i++)
            x[keyed[i].index] = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)n + 0.25));
    }
}

static double autocovariance(const Halves *h, size_t lag)
{
    double sum = 0;
    for (size_t c = 0; c < h->count; c++)
        sum += vector_dot(h->x + c * h->length, h->x + c * h->length + lag, h->length - lag);
    return sum / (double)(h->count * h->length);
}

/* Centres each half on its own mean, and returns R-hat. */
static double compare_halves(Halves *h)
{
    const double length = (double)h->length;
    const double grand = vector_sum(h->x, h->count * h->length) / (double)h->count / length;
    double between = 0;
    for (size_t c = 0; c < h->count; c++) {
        double *x = h->x + c * h->length;
        const double mean = vector_sum(x, h->length) / length;
        between += (mean - grand) * (mean - grand) / (double)(h->count - 1);
        for (size_t i = 0; i < h->length; i++)
            x[i] -= mean;
    }
    h->within = autocovariance(h, 0) * length / (length - 1);
    h->pooled = autocovariance(h, 0) + between;
    return sqrt(h->pooled / h->within);
}

static double autocorrelation(const Halves *h, size_t lag)
{
    return lag == 0 ? 1 : 1 - (h->within - autocovariance(h, lag)) / h->pooled;
}

/* Geyer's sum of pairs of autocorrelations, while they are positive, and made to fall. */
static double effective_size(const Halves *h)
{
    const double n = (double)(h->count * h->length);
    double time = -1, last = INFINITY;
    for (size_t lag = 0; lag + 1 < h->length; lag += 2) {
        last = fmin(last, autocorrelation(h, lag) + autocorrelation(h, lag + 1));
        if (!(last > 0))
            break;
        time += 2 * last;
    }
    return n / MAX(time, 1 / log10(n));
}

Status mixing_of(Context *cx, const double *draws, size_t nchains, size_t length, Mixing *out)
{
    SCOPED_ARENA(scratch);
    const size_t half = length / 2, n = 2 * nchains * half;
    double *bulk = NEW(&scratch, double, n), *folded = NEW(&scratch, double, n);
    Keyed *keyed = NEW(&scratch, Keyed, 2 * n);
    TRY(arena_check(cx, &scratch));
    for (size_t c = 0; c < 2 * nchains; c++)
        memcpy(bulk + c * half, draws + c / 2 * length + c % 2 * (length - half),
               half * sizeof *bulk);
    const double median = quantile_of(memcpy(folded, bulk, n * sizeof *bulk), n, 0.5);
    for (size_t i = 0; i < n; i++)
        folded[i] = fabs(bulk[i] - median);
    to_normal_scores(bulk, n, keyed);
    to_normal_scores(folded, n, keyed);
    Halves middle = {bulk, 2 * nchains, half}, tails = {folded, 2 * nchains, half};
    out->rhat = fmax(compare_halves(&middle), compare_halves(&tails));
    out->ess = effective_size(&middle);
    return STATUS_OK;
}
