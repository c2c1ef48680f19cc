#include "envelope/rank.h"

#include "base/parallel.h"
#include "base/sort.h"

#include <math.h>
#include <stdlib.h>

typedef struct Ranking {
    const RankSpec *spec;
    double *rank; /* a row for each curve; small is extreme */
} Ranking;

/* The rank of sorted[i], from 0 to n, moved within its step by how near its neighbours lie. */
static double continuous_rank(const Keyed *sorted, Index n, Index i)
{
    double y = sorted[i].key, first = sorted[0].key, last = sorted[n - 1].key, rank;
    if (n < 3)
        return i + 0.5;
    if (i == 0)
        rank = exp(-(sorted[1].key - y) / (last - sorted[1].key));
    else if (i == n - 1)
        rank = n - exp(-(y - sorted[n - 2].key) / (sorted[n - 2].key - first));
    else
        rank = i + (y - sorted[i - 1].key) / (sorted[i + 1].key - sorted[i - 1].key);
    return isnan(rank) ? i + 0.5 : rank; /* NaN comes of infinite values */
}

static Status open_column(Context *cx, void *shared, Arena *arena, void **workspace)
{
    *workspace = NEW(arena, Keyed, 2 * (size_t)((Ranking *)shared)->spec->ncurves);
    return arena_check(cx, arena);
}

static Status rank_column(Context *cx, void *shared, void *workspace, size_t column)
{
    const Ranking *ranking = shared;
    const RankSpec *spec = ranking->spec;
    Keyed *sorted = workspace;
    Index n = 0;
    for (Index i = 0; i < spec->ncurves; i++) {
        size_t at = (size_t)i * spec->length + column;
        ranking->rank[at] = spec->ncurves;
        if (!isnan(spec->curves[at]))
            sorted[n++] = (Keyed){spec->curves[at], i};
    }
    sort_keyed(sorted, sorted + n, n);

    bool continuous = spec->measure == MEASURE_AREA;
    for (Index first = 0, end = 0; first < n; first = end) {
        while (end < n && sorted[end].key == sorted[first].key)
            end++;
        double from_below = (first + end + !continuous) / 2.0; /* ties share their mean rank */
        if (continuous && end == first + 1)
            from_below = continuous_rank(sorted, n, first);
        double from_above = n + !continuous - from_below;
        double rank = spec->alternative == TWO_SIDED          ? MIN(from_below, from_above)
                      : spec->alternative == ALTERNATIVE_LESS ? from_below
                                                              : from_above;
        for (Index i = first; i < end; i++)
            ranking->rank[(size_t)sorted[i].index * spec->length + column] = rank;
    }
    return STATUS_OK;
}

/* The most extreme rank, less the mean amount by which the continuous ranks fall short of it. */
static void score_by_area(const Ranking *ranking, double *score)
{
    const Index length = ranking->spec->length;
    for (Index i = 0; i < ranking->spec->ncurves; i++) {
        const double *row = ranking->rank + (size_t)i * length;
        double extreme = INFINITY, shortfall = 0;
        for (Index j = 0; j < length; j++)
            extreme = MIN(extreme, MAX(ceil(row[j]), 1));
        for (Index j = 0; j < length; j++)
            shortfall += MAX(extreme - row[j], 0);
        score[i] = extreme - shortfall / length;
    }
}

typedef struct Row {
    Index *ranks; /* doubled, and ascending */
    Index length, curve;
} Row;

static int compare_rows(const void *left, const void *right)
{
    const Row *a = left, *b = right;
    for (Index j = 0; j < a->length; j++)
        if (a->ranks[j] != b->ranks[j])
            return a->ranks[j] < b->ranks[j] ? -1 : 1;
    return 0;
}

/* Extreme rank length: the lexicographic order of each curve's sorted ranks. Doubled ranks are
 * small integers, so one counting sort of them all sorts every row. */
static Status score_by_rank_length(Context *cx, const Ranking *ranking, double *score)
{
    SCOPED_ARENA(scratch);
    const Index n = ranking->spec->ncurves, length = ranking->spec->length, size = n * length;
    Index *doubled = NEW(&scratch, Index, size), *order = NEW(&scratch, Index, size);
    Index *sorted = NEW(&scratch, Index, size), *first = NEW(&scratch, Index, 2 * (size_t)n + 2);
    Row *rows = NEW(&scratch, Row, n);
    TRY(arena_check(cx, &scratch));
    for (Index at = 0; at < size; at++)
        doubled[at] = (Index)(2 * ranking->rank[at]);
    sort_groups(doubled, size, 2 * n + 1, first, order);
    for (Index i = 0; i < n; i++)
        rows[i] = (Row){sorted + (size_t)i * length, 0, i};
    for (Index k = 0; k < size; k++) {
        Row *row = &rows[order[k] / length];
        row->ranks[row->length++] = doubled[order[k]];
    }
    qsort(rows, n, sizeof *rows, compare_rows);
    for (Index i = 0, tied_from = 0; i < n; i++) {
        if (compare_rows(&rows[tied_from], &rows[i]) != 0)
            tied_from = i;
        score[rows[i].curve] = tied_from;
    }
    return STATUS_OK;
}

static void take_hull(const RankSpec *spec, const double *score, double critical, Envelope *out)
{
    for (Index j = 0; j < spec->length; j++) {
        double lower = NAN, upper = NAN, sum = 0;
        Index defined = 0;
        for (Index i = 0; i < spec->ncurves; i++) {
            double value = spec->curves[(size_t)i * spec->length + j];
            if (isnan(value))
                continue;
            if (score[i] >= critical) {
                lower = lower < value ? lower : value;
                upper = upper > value ? upper : value;
            }
            sum += i > 0 ? value : 0;
            defined += i > 0;
        }
        out->lower[j] = spec->alternative == ALTERNATIVE_GREATER ? -INFINITY : lower;
        out->upper[j] = spec->alternative == ALTERNATIVE_LESS ? INFINITY : upper;
        out->central[j] = defined > 0 ? sum / defined : NAN;
        out->undefined += spec->ncurves - 1 - defined;
    }
}

Status rank_curves(Context *cx, const RankSpec *spec, Envelope *out)
{
    SCOPED_ARENA(scratch);
    const Index n = spec->ncurves;
    Ranking ranking = {spec, NEW(&scratch, double, (size_t)n * spec->length)};
    double *score = NEW(&scratch, double, n);
    Keyed *by_score = NEW(&scratch, Keyed, 2 * (size_t)n);
    TRY(arena_check(cx, &scratch));
    TRY(parallel_run(cx,
                     &(Job){"ranking", spec->length, &ranking, open_column, rank_column, NULL}));
    if (spec->measure == MEASURE_AREA)
        score_by_area(&ranking, score);
    else
        TRY(score_by_rank_length(cx, &ranking, score));

    Index as_extreme = 0;
    for (Index i = 0; i < n; i++) {
        as_extreme += score[i] <= score[0];
        by_score[i] = (Keyed){score[i], i};
    }
    sort_keyed(by_score, by_score + n, n);
    Index kept = (Index)((1 - spec->alpha) * n + 1e-9);
    out->p = (double)as_extreme / n;
    out->undefined = 0;
    take_hull(spec, score, by_score[n - MAX(kept, 1)].key, out);
    return STATUS_OK;
}
