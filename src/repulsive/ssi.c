#include "repulsive/ssi.h"

#include "base/bounds.h"
#include "network/ball.h"

#include <string.h>

enum {
    MOST_REJECTIONS = 20000
}; /* in a row; by then under 1 / 4000 of the network is likely to be free */

typedef struct Inhibition {
    Metric metric;
    double distance;
    Index n;
    double *end; /* of each segment, were they laid end to end */
} Inhibition;

/* The points so far, in a list for each segment. */
typedef struct Placed {
    Place *points;
    Index *head, *next;
} Placed;

static Place propose(const Inhibition *s, Rng *rng)
{
    size_t last = s->metric.network->nsegments - 1;
    Index segment = (Index)count_below(s->end, last, rng_uniform(rng) * s->end[last]);
    return (Place){segment, rng_uniform(rng)};
}

static bool is_clear(const Inhibition *s, const Placed *placed, const Ball *ball)
{
    for (Index k = -1; k < ball->nsegments; k++)
        for (Index i = placed->head[k < 0 ? ball->centre.segment : ball->segments[k]]; i != NONE;
             i = placed->next[i])
            if (ball_distance(ball, placed->points[i]) < s->distance)
                return false;
    return true;
}

static Status draw(Context *cx, Arena *arena, const Simulator *simulator, Stream first, Index count,
                   Sample *out)
{
    const Inhibition *s = simulator->state;
    const size_t nsegments = s->metric.network->nsegments;
    SCOPED_ARENA(scratch);
    Placed placed = {NEW(arena, Place, s->n), NEW(&scratch, Index, nsegments),
                     NEW(&scratch, Index, s->n)};
    Ball ball;
    TRY(arena_check(cx, arena));
    TRY(ball_open(cx, &scratch, &s->metric, &ball));
    memset(placed.head, NONE, nsegments * sizeof *placed.head);
    Rng rng;
    rng_open(&rng, first);

    Place proposals[LANES];
    for (Index n = 0, rejected = 0, k = 0; n < s->n; k = (k + 1) % LANES) {
        TRY(context_poll(cx));
        for (Index l = 0; k == 0 && l < LANES; l++)
            proposals[l] = propose(s, &rng);
        ball_move(&ball, (Places){proposals + k, LANES - k}, s->distance);
        if (is_clear(s, &placed, &ball)) {
            placed.points[n] = ball.centre;
            placed.next[n] = placed.head[ball.centre.segment];
            placed.head[ball.centre.segment] = n++;
            rejected = 0;
        } else if (++rejected == MOST_REJECTIONS) {
            return FAIL(cx, STATUS_INVALID,
                        "only %d of %d points found room at a distance of %g; lower n or distance",
                        n, s->n, s->distance);
        }
    }
    out->points = (Places){placed.points, s->n};
    return STATUS_OK;
}

Status ssi_simulator(Context *cx, Arena *arena, Metric metric, double distance, Index n,
                     Simulator *out)
{
    if (n > MAX_POINTS)
        return FAIL(cx, STATUS_LIMIT, "n must be at most %d, got %d", MAX_POINTS, n);
    const Network *net = metric.network;
    Inhibition *s = NEW(arena, Inhibition, 1);
    double *end = NEW(arena, double, net->nsegments), total = 0;
    TRY(arena_check(cx, arena));
    for (Index k = 0; k < net->nsegments; k++)
        end[k] = total += net->segments[k].length;
    *s = (Inhibition){metric_as_drawn(&metric), distance, n, end};
    *out = (Simulator){net, 1, s, draw};
    return STATUS_OK;
}
