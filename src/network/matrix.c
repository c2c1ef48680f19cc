#include "network/matrix.h"

#include "base/parallel.h"

Status targets_build(Context *cx, Arena *arena, const Metric *metric, Places places, Targets *out)
{
    const Index n = places.n;
    *out = (Targets){n,
                     NEW(arena, Index, n),
                     NEW(arena, Index, n),
                     NEW(arena, Index, n),
                     NEW(arena, double, n),
                     NEW(arena, double, n)};
    TRY(arena_check(cx, arena));
    for (Index j = 0; j < n; j++) {
        Place place = places.at[j];
        Link segment = metric->network->segments[place.segment];
        out->segment[j] = place.segment;
        out->from[j] = segment.from;
        out->to[j] = segment.to;
        out->tp[j] = place.tp;
        out->scale[j] = metric->resistance
                            ? metric->resistance->bulge[place.segment] * place.tp * (1 - place.tp)
                            : segment.length;
    }
    return STATUS_OK;
}

static inline __attribute__((always_inline)) void measure_as(const Targets *t, const Ball *ball,
                                                             Index first, bool curved,
                                                             bool lowering, double *restrict out)
{
    const Index *from = t->from, *to = t->to, *segment = t->segment, n = t->n;
    const double *row = ball->distance, *tp = t->tp, *scale = t->scale;
    const Place centre = ball->centre;
    const double length = ball->metric.network->segments[centre.segment].length;
    const double bulge = curved ? ball->metric.resistance->bulge[centre.segment] : 0;
#pragma omp simd
    for (Index j = first; j < n; j++) {
        double a = row[from[j]], b = row[to[j]], p = tp[j];
        double d =
            curved ? (1 - p) * a + p * b + scale[j] : MIN(a + p * scale[j], b + (1 - p) * scale[j]);
        d = segment[j] == centre.segment ? resistance_along(length, bulge, fabs(p - centre.tp)) : d;
        double most =
            lowering ? out[j] : INFINITY; /* which also replaces the NaN of 0 times infinity */
        out[j] = d < most ? d : most;
    }
}

VECTORIZED static void measure(const Targets *t, const Ball *ball, Index first, bool lowering,
                               double *out)
{
    bool curved = ball->metric.resistance;
    if (lowering)
        curved ? measure_as(t, ball, first, true, true, out)
               : measure_as(t, ball, first, false, true, out);
    else
        curved ? measure_as(t, ball, first, true, false, out)
               : measure_as(t, ball, first, false, false, out);
}

void targets_measure(const Targets *targets, const Ball *ball, Index first, bool lowering,
                     double *out)
{
    measure(targets, ball, first, lowering, out);
}

typedef struct MatrixJob {
    const Metric *metric;
    Places from;
    Targets to;
    bool upper;
    double *out;
} MatrixJob;

static Status open_ball(Context *cx, void *shared, Arena *arena, void **workspace)
{
    *workspace = NEW(arena, Ball, 1);
    TRY(arena_check(cx, arena));
    return ball_open(cx, arena, ((MatrixJob *)shared)->metric, *workspace);
}

static Status fill_rows(Context *cx, void *shared, void *workspace, size_t batch)
{
    const MatrixJob *job = shared;
    size_t end = MIN((batch + 1) * LANES, (size_t)job->from.n);
    for (size_t i = batch * LANES; i < end; i++) {
        ball_move(workspace, places_slice(job->from, i, end), INFINITY);
        measure(&job->to, workspace, job->upper ? (Index)i : 0, false, job->out + i * job->to.n);
    }
    return STATUS_OK;
}

Status matrix_fill(Context *cx, const Metric *metric, Places from, Places to, bool upper,
                   double *out)
{
    SCOPED_ARENA(scratch);
    MatrixJob job = {metric, from, .upper = upper, .out = out};
    TRY(targets_build(cx, &scratch, metric, to, &job.to));
    return parallel_run(
        cx, &(Job){"distances", batches_of(from.n, LANES), &job, open_ball, fill_rows, NULL});
}
