/* A resistance ball need not be connected, so no search can find what is nearest. */
#include "network/nearest.h"

#include "base/parallel.h"
#include "network/ball.h"
#include "network/matrix.h"
#include "network/roster.h"

enum { TARGETS_AT_ONCE = 32 * LANES, SMALLEST_BALL = 16 /* times under the whole radius */ };
static const double GROWTH = 1.25;

/* All is on the skeleton. */
typedef struct Task {
    Metric metric;
    NearestQuery query;
    double *distance;
    Roster sources;
    Targets laid_out; /* for rows */
    /* The targets that need a ball, in the order of the tour. */
    Index *open;
    Places route;
} Task;

/* By rows: each source lowers a running minimum at every target. */

typedef struct Scanner {
    Row row;
    double *least;
} Scanner;

static Status open_scanner(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const Task *task = shared;
    Scanner *scanner = *workspace = NEW(arena, Scanner, 1);
    double *least = NEW(arena, double, task->query.targets.n);
    TRY(arena_check(cx, arena));
    vector_fill(scanner->least = least, task->query.targets.n, INFINITY);
    return row_open(cx, arena, &task->metric, &scanner->row);
}

static Status scan_sources(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Task *task = shared;
    Scanner *scanner = workspace;
    const size_t first = batch * LANES;
    const Places sources = places_slice(task->query.sources, first, first + LANES);
    for (Index k = 0; k < sources.n; k++) {
        row_move(&scanner->row, sources, k);
        const double own = task->query.same ? scanner->least[first + k] : 0;
        targets_measure(&task->laid_out, &scanner->row, 0, true, scanner->least);
        if (task->query.same)
            scanner->least[first + k] = own;
    }
    return STATUS_OK;
}

static void merge_minima(void *shared, void *workspace)
{
    const Task *task = shared;
    const Scanner *scanner = workspace;
    for (Index j = 0; j < task->query.targets.n; j++)
        task->distance[j] = MIN(task->distance[j], scanner->least[j]);
}

static Status by_rows(Context *cx, Task *task)
{
    SCOPED_ARENA(scratch);
    TRY(targets_build(cx, &scratch, &task->metric, task->query.targets, &task->laid_out));
    vector_fill(task->distance, task->query.targets.n, INFINITY);
    return parallel_run(cx, &(Job){"nearest neighbours", batches_of(task->query.sources.n, LANES),
                                   task, open_scanner, scan_sources, merge_minima});
}

/* Around each target. Distance is concave along a segment, so of the sources on another one only
 * the first and the last can be nearest. */

static double nearest_on_own_segment(const Task *task, Index target)
{
    const Roster *sources = &task->sources;
    const Place place = task->query.targets.at[target];
    const Index first = sources->first[place.segment], end = sources->first[place.segment + 1];
    if (first == end)
        return INFINITY;
    const double length = task->metric.network->segments[place.segment].length;
    const double bulge = task->metric.resistance->bulge[place.segment];
    const Index self = task->query.same ? target : NONE, cut = roster_find(sources, place);
    const Index candidates[] = {first, cut - 1, cut, cut + 1, end - 1};
    double least = INFINITY;
    for (size_t k = 0; k < COUNT_OF(candidates); k++) {
        const Index e = candidates[k];
        if (e >= first && e < end && sources->index[e] != self)
            least = MIN(least, resistance_along(length, bulge, fabs(sources->tp[e] - place.tp)));
    }
    return least;
}

/* Given the distances a and b to the ends of a segment that has sources. */
static inline double nearest_on(const Task *task, Index segment, double a, double b)
{
    const Roster *sources = &task->sources;
    const double bulge = task->metric.resistance->bulge[segment];
    const double first = sources->tp[sources->first[segment]];
    const double last = sources->tp[sources->first[segment + 1] - 1];
    return MIN(resistance_between(a, b, bulge, first), resistance_between(a, b, bulge, last));
}

/* Lowers the target's distance, and says whether its list went far enough to settle it. */
static bool settle_by_reach(const Task *task, Index target)
{
    const Place place = task->query.targets.at[target];
    const Reach *reach = &task->metric.shortcuts.reach[place.segment];
    const double lift = reach_lift(task->metric.resistance, place);
    const double radius = task->query.radius + metric_slack(&task->metric, task->query.radius);
    double least = task->distance[target];
    for (Index k = 0; k < reach->n; k++) {
        const Nearby *other = &reach->at[k];
        if (nearby_least(other) + lift > MIN(least, radius))
            break;
        if (roster_count(&task->sources, other->segment) == 0)
            continue;
        const double d =
            nearest_on(task, other->segment, nearby_distance(other->from, place.tp, lift),
                       nearby_distance(other->to, place.tp, lift));
        least = MIN(least, d);
    }
    task->distance[target] = least;
    return MIN(least, radius) - lift <= reach->cover;
}

static Status open_ball(Context *cx, void *shared, Arena *arena, void **workspace)
{
    *workspace = NEW(arena, Ball, 1);
    TRY(arena_check(cx, arena));
    return ball_open(cx, arena, &((Task *)shared)->metric, *workspace);
}

static double nearest_in(const Task *task, const Ball *ball, double least)
{
    for (Index k = 0; k < ball->nsegments; k++) {
        const Index s = ball->segments[k];
        const Link segment = task->metric.network->segments[s];
        if (roster_count(&task->sources, s) == 0)
            continue;
        const double d =
            nearest_on(task, s, ball->distance[segment.from], ball->distance[segment.to]);
        least = MIN(least, d);
    }
    return least;
}

/* A ball of the whole radius may hold a whole town. So each starts about as large as the last one
 * had to be, and grows until it holds a source. */
static Status settle_by_balls(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Task *task = shared;
    const size_t end = MIN((batch + 1) * TARGETS_AT_ONCE, (size_t)task->route.n);
    const double whole = task->query.radius, smallest = whole / SMALLEST_BALL;
    double radius = task->metric.resistance->table ? whole : smallest;
    for (size_t i = batch * TARGETS_AT_ONCE; i < end; i++) {
        double *least = &task->distance[task->open[i]];
        for (;; radius = MIN(GROWTH * radius, whole)) {
            ball_move(workspace, places_slice(task->route, i, end), radius);
            *least = nearest_in(task, workspace, *least);
            if (*least <= radius || radius == whole)
                break;
        }
        if (!task->metric.resistance->table && *least < radius / GROWTH && i % LANES == LANES - 1)
            radius = MAX(radius / GROWTH, smallest);
    }
    return STATUS_OK;
}

static Status around_targets(Context *cx, Task *task)
{
    SCOPED_ARENA(scratch);
    const Places targets = task->query.targets;
    Index *open = NEW(&scratch, Index, targets.n), nopen = 0;
    Place *places = NEW(&scratch, Place, targets.n);
    TRY(roster_build(cx, &scratch, task->metric.network->nsegments, task->query.sources,
                     &task->sources));
    for (Index j = 0; j < targets.n; j++) {
        task->distance[j] = nearest_on_own_segment(task, j);
        if (!task->metric.shortcuts.reach || !settle_by_reach(task, j)) {
            places[nopen] = targets.at[j];
            open[nopen++] = j;
        }
    }
    if (nopen == 0)
        return context_poll(cx);
    TRY(ball_route(cx, &scratch, &task->metric, (Places){places, nopen}, &task->open,
                   &task->route));
    for (Index i = 0; i < nopen; i++)
        task->open[i] = open[task->open[i]];
    return parallel_run(cx, &(Job){"nearest neighbours", batches_of(nopen, TARGETS_AT_ONCE), task,
                                   open_ball, settle_by_balls, NULL});
}

Status nearest_by_resistance(Context *cx, const Metric *metric, NearestQuery query,
                             double *distance)
{
    SCOPED_ARENA(scratch);
    Task task = {metric_contracted(metric), query, distance};
    TRY(metric_contract_places(cx, &scratch, metric, query.sources, &task.query.sources));
    TRY(metric_contract_places(cx, &scratch, metric, query.targets, &task.query.targets));
    const bool has_few_sources = query.sources.n < query.targets.n / LANES;
    const bool are_rows_cheap = task.metric.resistance->table || !metric->shortcuts.reach;
    if (isinf(query.radius) || (has_few_sources && are_rows_cheap))
        return by_rows(cx, &task);
    return around_targets(cx, &task);
}
