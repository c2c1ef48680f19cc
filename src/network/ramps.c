#include "network/ramps.h"

#include <float.h>
#include <string.h>

enum {
    SHELLS = 512,
    NEAR_SHELLS = 16,   /* pairs are few there, so the errors of shells would not average out */
    FEW_DISTANCES = 96, /* for which comparing with every ramp is quicker than sorting them */
};

Status ramps_open(Context *cx, Arena *arena, const Ball *ball, Ramps *out)
{
    size_t most = 2 * (size_t)ball->metric.network->nsegments + 2 + LANES;
    bool curved = ball->metric.resistance;
    *out = (Ramps){.ball = ball,
                   .low = NEW(arena, double, most),
                   .high = NEW(arena, double, most),
                   .steepness = NEW(arena, double, curved ? most : 0),
                   .bend = NEW(arena, double, curved ? most : 0),
                   .shells = NEW(arena, double, (size_t)2 * (SHELLS + 1 + LANES)),
                   .buckets = NEW(arena, Index, curved ? 0 : 2 * most + 2),
                   .steps = NEW(arena, Keyed, curved ? 0 : 2 * most)};
    return arena_check(cx, arena);
}

/* These write a ramp and then keep it or not, which spares the processor a guess. */

static inline void trace_straight(Ramps *r, double a, double b, double length)
{
    double peak = MIN((a + b + length) / 2, MIN(a, b) + length);
    double least = r->ball->metric.rounding / 16;
    r->low[r->n] = a;
    r->high[r->n] = peak;
    r->n += peak - a > least;
    r->low[r->n] = b;
    r->high[r->n] = peak;
    r->n += peak - b > least;
    r->reach = MAX(r->reach, peak);
}

static inline void keep_curved(Ramps *r, double low, double high, double slope, double bend)
{
    r->low[r->n] = low;
    r->high[r->n] = high;
    r->steepness[r->n] = slope * slope;
    r->bend[r->n] = bend;
    r->n += (slope > 0) & (high > low) & (low <= r->ball->radius);
}

static inline void trace_curved(Ramps *r, double a, double b, double length, double bulge)
{
    double rise = b - a + bulge, fall = a - b + bulge; /* per unit of tp, leaving a and b */
    double summit = a + rise * rise / (4 * MAX(bulge, DBL_MIN));
    double peak = ((rise > 0) & (fall > 0)) ? MAX(summit, MAX(a, b)) : MAX(a, b);
    double per_length = 1 / length, bend = 4 * bulge * per_length * per_length;
    keep_curved(r, a, peak, rise * per_length, bend);
    keep_curved(r, b, peak, fall * per_length, bend);
    r->reach = MAX(r->reach, peak);
}

void ramps_trace(Ramps *ramps)
{
    Ramps r = *ramps; /* a local copy can live in registers */
    const Ball *ball = r.ball;
    const Link *segments = ball->metric.network->segments;
    const double *bulge = ball->metric.resistance ? ball->metric.resistance->bulge : NULL;
    r.n = 0;
    r.reach = 0;

    /* The centre cuts its own segment in two. */
    Link own = segments[ball->centre.segment];
    for (int side = 0; side < 2; side++) {
        double part = side ? 1 - ball->centre.tp : ball->centre.tp;
        if (part > 0 && bulge)
            trace_curved(&r, 0, ball->distance[side ? own.to : own.from], part * own.length,
                         part * part * bulge[ball->centre.segment]);
        else if (part > 0)
            trace_straight(&r, 0, part * own.length, part * own.length);
    }
    for (Index i = 0; i < ball->nsegments; i++) {
        Link s = segments[ball->segments[i]];
        double a = ball->distance[s.from], b = ball->distance[s.to];
        if (bulge)
            trace_curved(&r, a, b, s.length, bulge[ball->segments[i]]);
        else
            trace_straight(&r, a, b, s.length);
    }
    r.reach = MIN(r.reach, ball->radius);
    *ramps = r;
}

/* A ramp has covered the length 2 h / (slope at its foot + slope now) when it has risen by h. */
static inline double covered(double risen, double foot, double bend)
{
    return 2 * risen / (foot + sqrt(MAX(foot * foot - bend * risen, 0)));
}

double ramps_length(const Ramps *r, double t)
{
    double length = 0;
    for (Index k = 0; k < r->n; k++) {
        double risen = MIN(t, r->high[k]) - r->low[k];
        if (risen > 0)
            length += r->ball->metric.resistance ? covered(risen, sqrt(r->steepness[k]), r->bend[k])
                                                 : risen;
    }
    return length;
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

/* The registers run across LANES distances, and the ramps are read once for all of them. */
VECTORIZED static void weigh_directly(const Ramps *r, const double *t, Index n, double *weight)
{
    for (Index first = 0; first < n; first += LANES) {
        double at[LANES], level[LANES], rate[LANES] = {0}, highest = 0;
        for (Index l = 0; l < LANES; l++) {
            at[l] = t[MIN(first + l, n - 1)];
            level[l] = level_of(r, at[l]);
            highest = MAX(highest, level[l]);
        }
        for (Index k = 0; !r->ball->metric.resistance && k < r->n; k++) {
            double low = r->low[k], high = r->high[k];
#pragma omp simd
            for (Index l = 0; l < LANES; l++)
                rate[l] += ((low < level[l]) & (level[l] <= high)) ? 1.0 : 0.0;
        }
        for (Index k = 0; r->ball->metric.resistance && k < r->n; k++) {
            double low = r->low[k], high = r->high[k];
            double steepness = r->steepness[k], bend = r->bend[k];
            if (low >= highest)
                continue;
#pragma omp simd
            for (Index l = 0; l < LANES; l++) {
                double square = steepness - bend * (at[l] - low);
                double term = 1 / sqrt(MAX(square, DBL_MIN));
                rate[l] += ((low < level[l]) & (level[l] <= high)) ? term : 0.0;
            }
        }
        for (Index l = 0; l < MIN(LANES, n - first); l++)
            weight[first + l] = reciprocal(rate[l]);
    }
}

/* The number of geodesic ramps is a step function of t. Its steps are dealt into buckets, so that
 * a value is the running total before a bucket plus the few steps inside it. */
static void weigh_by_counting(Ramps *r, const double *t, Index n, double *weight)
{
    const Index nbuckets = r->n;
    const double scale = nbuckets / r->reach, last = nbuckets - 1;
    Index *end = r->buckets, *before = r->buckets + nbuckets + 1;
    memset(r->buckets, 0, (2 * (size_t)nbuckets + 2) * sizeof *r->buckets);
    for (Index k = 0; k < r->n; k++) {
        Index up = (Index)MIN(r->low[k] * scale, last), down = (Index)MIN(r->high[k] * scale, last);
        end[up + 1]++;
        before[up + 1]++;
        end[down + 1] += r->high[k] < r->reach;
        before[down + 1]--;
    }
    for (Index b = 1; b < nbuckets; b++) {
        end[b] += end[b - 1];
        before[b] += before[b - 1];
    }
    for (Index k = 0; k < r->n; k++) {
        r->steps[end[(Index)MIN(r->low[k] * scale, last)]++] = (Keyed){r->low[k], 1};
        if (r->high[k] < r->reach)
            r->steps[end[(Index)MIN(r->high[k] * scale, last)]++] = (Keyed){r->high[k], -1};
    }
    for (Index i = 0; i < n; i++) {
        double level = level_of(r, t[i]);
        Index b = (Index)MIN(level * scale, last), count = before[b];
        for (Index s = b > 0 ? end[b - 1] : 0; s < end[b]; s++)
            count += r->steps[s].key < level ? r->steps[s].index : 0;
        weight[i] = reciprocal(count);
    }
}

void ramps_weigh(Ramps *ramps, const double *t, Index n, double *weight)
{
    if (ramps->ball->metric.resistance || n <= FEW_DISTANCES || ramps->n == 0)
        weigh_directly(ramps, t, n, weight);
    else
        weigh_by_counting(ramps, t, n, weight);
}

/* Leaves in shells[e] the length of the ball of radius e * thickness. */
VECTORIZED static void measure_balls(Ramps *r, double thickness)
{
    static const double lane[LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    double *partly = r->shells, *wholly = r->shells + SHELLS + 1 + LANES;
    const double per_thickness = 1 / thickness;
    memset(r->shells, 0, sizeof *r->shells * 2 * (SHELLS + 1 + LANES));
    for (Index k = 0; k < r->n; k++) {
        const double low = r->low[k], height = r->high[k] - low, bend = r->bend[k];
        const double foot = sqrt(r->steepness[k]);
        const Index first = (Index)MIN(low * per_thickness, SHELLS) + 1;
        const Index end = (Index)MIN(r->high[k] * per_thickness, SHELLS) + 1;
        wholly[end] += covered(height, foot, bend);
        for (Index e = first - first % LANES; e < end; e += LANES) {
#pragma omp simd
            for (Index l = 0; l < LANES; l++) {
                double edge = e + lane[l], risen = edge * thickness - low;
                double length = covered(risen, foot, bend);
                partly[e + l] += ((edge >= first) & (edge < end)) ? length : 0.0;
            }
        }
    }
    double passed = 0;
    for (Index e = 0; e <= SHELLS; e++)
        partly[e] += passed += wholly[e];
}

/* Drops the ramps that start at or beyond t. */
static void keep_below(Ramps *r, double t)
{
    Index n = r->n;
    r->n = 0;
    for (Index k = 0; k < n; k++) {
        if (r->low[k] < t) {
            r->low[r->n] = r->low[k];
            r->high[r->n] = r->high[k];
            r->steepness[r->n] = r->steepness[k];
            r->bend[r->n++] = r->bend[k];
        }
    }
}

void ramps_weigh_by_shells(Ramps *ramps, const double *t, Index n, double *weight)
{
    if (!ramps->ball->metric.resistance || ramps->n == 0) {
        ramps_weigh(ramps, t, n, weight);
        return;
    }
    double thickness = ramps->reach / SHELLS;
    measure_balls(ramps, thickness);
    keep_below(ramps, NEAR_SHELLS * thickness);
    for (Index i = 0; i < n; i++) {
        Index shell = (Index)MIN(level_of(ramps, t[i]) / thickness, SHELLS - 1);
        if (shell < NEAR_SHELLS)
            weigh_directly(ramps, t + i, 1, weight + i);
        else
            weight[i] = thickness * reciprocal(ramps->shells[shell + 1] - ramps->shells[shell]);
    }
}
