#include "network/weights.h"

#include "base/sort.h"

#include <float.h>
#include <string.h>

enum { CROWDED = 400 }; /* ramps across a shell */

Status weigher_open(Context *cx, Arena *arena, Index most, Weigher *out)
{
    out->shell = NEW(arena, Index, most);
    out->order = NEW(arena, Index, most);
    out->level = NEW(arena, double, most + LANES);
    out->distance = NEW(arena, double, most + LANES);
    out->rate = NEW(arena, double, most + LANES);
    return arena_check(cx, arena);
}

/* The level at which to look for ramps: just below t, or just above 0. */
static inline double level_of(const Ramps *r, double t)
{
    double slack = metric_slack(&r->ball->metric, t);
    return MAX(t - slack, slack / 2);
}

static inline double reciprocal(double rate)
{
    return rate > 0 ? 1 / rate : 0;
}

/* Fills in `length` and `crossing`. */
VECTORIZED static void measure_shells(Weigher *w, const Ramps *r)
{
    static const double lane[LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    const double thickness = r->reach / SHELLS, per_thickness = SHELLS / r->reach;
    memset(w->length, 0, sizeof w->length);
    memset(w->completed, 0, sizeof w->completed);
    memset(w->crossing, 0, sizeof w->crossing);
    for (Index k = 0; k < r->n; k++) {
        const double low = r->low[k], bend = r->bend[k], foot = sqrt(r->steepness[k]);
        const Index first = (Index)MIN(low * per_thickness, SHELLS) + 1;
        const Index end = (Index)MIN(r->high[k] * per_thickness, SHELLS) + 1;
        w->completed[end] += ramp_covered(r->high[k] - low, foot, bend);
        w->crossing[first - 1]++;
        w->crossing[end]--;
        for (Index e = first - first % LANES; e < end; e += LANES) {
#pragma omp simd
            for (Index l = 0; l < LANES; l++) {
                double edge = e + lane[l],
                       length = ramp_covered(edge * thickness - low, foot, bend);
                w->length[e + l] += ((edge >= first) & (edge < end)) ? length : 0.0;
            }
        }
    }
    for (Index e = 1; e <= SHELLS; e++) {
        w->length[e] += w->completed[e] += w->completed[e - 1];
        w->crossing[e] += w->crossing[e - 1];
    }
}

/* Adds each ramp's 1 / |slope| to the rates at the levels that it crosses. Whole registers may run
 * past a ramp's shells, as the levels there fail the test. */
VECTORIZED static void add_rates(Weigher *w, const Ramps *r, Index nshells)
{
    const double scale = nshells / r->reach, last = nshells - 1, *level = w->level,
                 *distance = w->distance;
    const bool has_slopes = r->has_slopes;
    double *restrict rate = w->rate;
    for (Index k = 0; k < r->n; k++) {
        const double low = r->low[k], high = r->high[k];
        const Index first = w->first[(Index)MIN(low * scale, last)];
        const Index end = w->first[(Index)MIN(high * scale, last) + 1];
        for (Index j = first - first % LANES; !has_slopes && j < end; j += LANES) {
#pragma omp simd
            for (Index l = j; l < j + LANES; l++)
                rate[l] += ((low < level[l]) & (level[l] <= high)) ? 1.0 : 0.0;
        }
        for (Index j = first - first % LANES; has_slopes && first < end && j < end; j += LANES) {
            const double steepness = r->steepness[k], bend = r->bend[k];
#pragma omp simd
            for (Index l = j; l < j + LANES; l++) {
                double term = 1 / sqrt(MAX(steepness - bend * (distance[l] - low), DBL_MIN));
                rate[l] += ((low < level[l]) & (level[l] <= high)) ? term : 0.0;
            }
        }
    }
}

void weigh(Weigher *w, const Ramps *ramps, const double *t, Index n, bool by_shells, double *weight)
{
    if (n == 0 || ramps->n == 0) {
        vector_fill(weight, n, 0);
        return;
    }
    by_shells = by_shells && ramps->ball->metric.resistance && ramps->n > CROWDED;
    if (by_shells)
        measure_shells(w, ramps);
    const Index nshells = by_shells ? SHELLS : MIN(n, SHELLS);
    const double scale = nshells / ramps->reach;
    for (Index i = 0; i < n; i++) {
        Index shell = w->shell[i] = (Index)MIN(level_of(ramps, t[i]) * scale, nshells - 1);
        if (by_shells && w->crossing[shell] > CROWDED) {
            weight[i] = reciprocal(w->length[shell + 1] - w->length[shell]) / scale;
            w->shell[i] = nshells; /* done */
        }
    }

    sort_groups(w->shell, n, nshells + 1, w->first, w->order);
    const Index exact = w->first[nshells];
    for (Index j = 0; j < exact + LANES; j++) {
        w->distance[j] = j < exact ? t[w->order[j]] : 0;
        w->level[j] = j < exact ? level_of(ramps, w->distance[j]) : -1;
        w->rate[j] = 0;
    }
    add_rates(w, ramps, nshells);
    for (Index j = 0; j < exact; j++)
        weight[w->order[j]] = reciprocal(w->rate[j]);
}
