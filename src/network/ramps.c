#include "network/ramps.h"

#include <float.h>

Status ramps_open(Context *cx, Arena *arena, const Ball *ball, Ramps *out)
{
    size_t most = 2 * (size_t)ball->metric.network->nsegments + 4;
    bool has_slopes = ball->metric.resistance || ball->metric.network->pace;
    *out = (Ramps){.ball = ball,
                   .low = NEW(arena, double, most),
                   .high = NEW(arena, double, most),
                   .steepness = NEW(arena, double, has_slopes ? most : 0),
                   .bend = NEW_ZEROED(arena, double, has_slopes ? most : 0),
                   .has_slopes = has_slopes};
    return arena_check(cx, arena);
}

/* These write a ramp and then keep it or not, which spares the processor a guess. */

static inline void trace_straight(Ramps *r, Index segment, double a, double b, double length)
{
    if (r->has_slopes)
        r->steepness[r->n] = r->steepness[r->n + 1] =
            pow(r->ball->metric.network->pace[segment], 2);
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
            trace_straight(&r, ball->centre.segment, 0, ball->distance[side ? own.to : own.from],
                           part * own.length);
    }
    for (Index i = 0; i < ball->nsegments; i++) {
        Link s = segments[ball->segments[i]];
        double a = ball->distance[s.from], b = ball->distance[s.to];
        if (bulge)
            trace_curved(&r, a, b, s.length, bulge[ball->segments[i]]);
        else
            trace_straight(&r, ball->segments[i], a, b, s.length);
    }
    r.reach = MIN(r.reach, ball->radius);
    *ramps = r;
}

double ramps_length(const Ramps *r, double t)
{
    double length = 0;
    for (Index k = 0; k < r->n; k++) {
        double risen = MIN(t, r->high[k]) - r->low[k];
        if (risen > 0)
            length +=
                r->has_slopes ? ramp_covered(risen, sqrt(r->steepness[k]), r->bend[k]) : risen;
    }
    return length;
}
