#include "network/matrix.h"

#include "base/parallel.h"

Status row_open(Context *cx, Arena *arena, const Metric *metric, Row *out)
{
    const size_t n = metric->network->nvertices;
    *out = (Row){metric};
    if (!metric->resistance)
        return path_search_open(cx, arena, metric->network, &out->search);
    out->solved = NEW(arena, double, LANES *n);
    out->work = arena_alloc(arena, metric->resistance->table ? 0 : n, sizeof *out->work, false);
    return arena_check(cx, arena);
}

void row_move(Row *row, Places centres, Index k)
{
    const Network *net = row->metric->network;
    row->centre = centres.at[k];
    if (!row->metric->resistance) {
        path_search_run(&row->search, row->centre, INFINITY);
        row->distance = row->search.distance;
        return;
    }
    if (k == 0)
        resistance_rows(net, centres.at, centres.n, row->work, row->solved);
    row->distance = row->solved + (size_t)k * net->nvertices;
}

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

static inline __attribute__((always_inline)) void measure_as(const Targets *t, const Row *row,
                                                             Index first, bool curved,
                                                             bool lowering, double *restrict out)
{
    const Index *from = t->from, *to = t->to, *segment = t->segment, n = t->n;
    const double *distance = row->distance, *tp = t->tp, *scale = t->scale;
    const Place centre = row->centre;
    const double length = row->metric->network->segments[centre.segment].length;
    const double bulge = curved ? row->metric->resistance->bulge[centre.segment] : 0;
    const bool has_bypasses = row->metric->network->pace; /* cheaper than a segment itself */
#pragma omp simd
    for (Index j = first; j < n; j++) {
        double a = distance[from[j]], b = distance[to[j]], p = tp[j];
        double d =
            curved ? (1 - p) * a + p * b + scale[j] : MIN(a + p * scale[j], b + (1 - p) * scale[j]);
        double along = resistance_along(length, bulge, fabs(p - centre.tp));
        d = segment[j] == centre.segment && (curved || !has_bypasses || along < d) ? along : d;
        double most =
            lowering ? out[j] : INFINITY; /* which also replaces the NaN of 0 times infinity */
        out[j] = d < most ? d : most;
    }
}

VECTORIZED static void measure(const Targets *t, const Row *row, Index first, bool lowering,
                               double *out)
{
    bool curved = row->metric->resistance;
    if (lowering)
        curved ? measure_as(t, row, first, true, true, out)
               : measure_as(t, row, first, false, true, out);
    else
        curved ? measure_as(t, row, first, true, false, out)
               : measure_as(t, row, first, false, false, out);
}

void targets_measure(const Targets *targets, const Row *row, Index first, bool lowering,
                     double *out)
{
    measure(targets, row, first, lowering, out);
}

typedef struct MatrixJob {
    const Metric *metric;
    Places from;
    Targets to;
    bool upper;
    double *out;
} MatrixJob;

static Status open_row(Context *cx, void *shared, Arena *arena, void **workspace)
{
    *workspace = NEW(arena, Row, 1);
    TRY(arena_check(cx, arena));
    return row_open(cx, arena, ((MatrixJob *)shared)->metric, *workspace);
}

static Status fill_rows(Context *cx, void *shared, void *workspace, size_t batch)
{
    const MatrixJob *job = shared;
    const size_t first = batch * LANES;
    const Places centres = places_slice(job->from, first, first + LANES);
    for (Index k = 0; k < centres.n; k++) {
        row_move(workspace, centres, k);
        measure(&job->to, workspace, job->upper ? (Index)first + k : 0, false,
                job->out + (first + k) * job->to.n);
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
        cx, &(Job){"distances", batches_of(from.n, LANES), &job, open_row, fill_rows, NULL});
}
