#include "network/reach.h"

#include "base/parallel.h"
#include "base/sort.h"
#include "network/descent.h"

enum { SEGMENTS_AT_ONCE = 256, FAR_TOO_MANY = 4 };
static const double WIDENING = 1.25; /* in a town, balls grow very fast with their radius */

typedef struct Survey {
    const Network *network;
    double radius;
    Index most; /* in a list */
    Reach *lists;
    Arena *arenas; /* one for each batch of segments */
} Survey;

typedef struct Surveyor {
    Descent descent;
    double (*distance)[2]; /* by vertex */
    Keyed *found, *spare;
} Surveyor;

static Status open_surveyor(Context *cx, void *shared, Arena *arena, void **workspace)
{
    const Network *net = ((Survey *)shared)->network;
    Surveyor *s = *workspace = NEW(arena, Surveyor, 1);
    TRY(arena_check(cx, arena));
    *s = (Surveyor){.distance = arena_alloc(arena, net->nvertices, sizeof *s->distance, false),
                    .found = NEW(arena, Keyed, net->nsegments),
                    .spare = NEW(arena, Keyed, net->nsegments)};
    return descent_open(cx, arena, net, &s->descent);
}

/* Sets the distances from the two ends of the segment that is in this lane and the next. */
static void measure(Surveyor *s, Index lane)
{
    const Descent *d = &s->descent;
    for (Index i = 0; i < d->nknown; i++)
        for (Index end = 0; end < 2; end++)
            s->distance[d->known[i]][end] = descent_distance(d, lane + end, d->known[i]);
    const Link own = d->network->segments[d->from[lane].segment];
    const double apart = own.length - d->network->resistance->bulge[d->from[lane].segment];
    s->distance[own.from][0] = s->distance[own.to][1] = 0; /* free of cancellation */
    s->distance[own.from][1] = s->distance[own.to][0] = apart;
}

static inline double from_nearer_end(const Surveyor *s, Index vertex)
{
    return MIN(s->distance[vertex][0], s->distance[vertex][1]);
}

/* The other segments within the radius, each found from its nearer vertex. */
static Index find_segments(Surveyor *s, Index own, double radius)
{
    const Descent *d = &s->descent;
    const Graph *graph = &d->network->graph;
    Index n = 0;
    for (Index i = 0; i < d->nnear; i++) {
        const Index v = d->known[i];
        const double here = from_nearer_end(s, v);
        for (Index a = graph->first[v]; here <= radius && a < graph->first[v + 1]; a++) {
            const Arc arc = graph->arcs[a];
            const double there = from_nearer_end(s, arc.node);
            s->found[n] = (Keyed){here, arc.link};
            n += ((here < there) | ((here == there) & (v < arc.node))) & (arc.link != own);
        }
    }
    return n;
}

static Status list_segment(Context *cx, Arena *arena, const Survey *survey, Surveyor *s, Index lane)
{
    const Index own = s->descent.from[lane].segment;
    double cover = s->descent.radius;
    measure(s, lane);
    Index n = find_segments(s, own, cover);
    sort_keyed(s->found, s->spare, n);
    if (n > survey->most) {
        n = survey->most;
        cover = nextafter(s->found[n].key, -INFINITY);
    }
    Nearby *list = NEW(arena, Nearby, n);
    TRY(arena_check(cx, arena));
    for (Index k = 0; k < n; k++) {
        const Link other = survey->network->segments[s->found[k].index];
        list[k].segment = s->found[k].index;
        for (Index end = 0; end < 2; end++) {
            list[k].from[end] = s->distance[other.from][end];
            list[k].to[end] = s->distance[other.to][end];
        }
    }
    survey->lists[own] = (Reach){list, n, cover};
    return STATUS_OK;
}

/* A list holds only the nearest, so there is no use in a descent that finds many more. Starts from
 * the radius that served the last places, and returns one for the next. */
static double descend_as_needed(const Survey *survey, Descent *d, Places ends, double radius)
{
    descent_run(d, ends, radius);
    while (d->nnear < survey->most && radius < survey->radius) {
        radius = MIN(WIDENING * radius, survey->radius);
        descent_run(d, ends, radius);
    }
    return d->nnear > FAR_TOO_MANY * survey->most ? radius / WIDENING : radius;
}

static Status list_batch(Context *cx, void *shared, void *workspace, size_t batch)
{
    const Survey *survey = shared;
    Surveyor *s = workspace;
    const Index *tour = survey->network->resistance->tour + batch * SEGMENTS_AT_ONCE;
    const Index n =
        MIN(SEGMENTS_AT_ONCE, survey->network->nsegments - (Index)batch * SEGMENTS_AT_ONCE);
    Place ends[2 * SEGMENTS_AT_ONCE];
    for (Index k = 0; k < 2 * n; k++)
        ends[k] = (Place){tour[k / 2], k % 2};
    double radius = MIN(survey->network->segments[*tour].length, survey->radius);
    for (Index done = 0; done < 2 * n; done += s->descent.nlanes) {
        radius =
            descend_as_needed(survey, &s->descent, (Places){ends + done, 2 * n - done}, radius);
        for (Index lane = 0; lane < s->descent.nlanes; lane += 2)
            TRY(list_segment(cx, &survey->arenas[batch], survey, s, lane));
    }
    return STATUS_OK;
}

Status reach_build(Context *cx, Arena *arena, const Network *net, double radius, Index most,
                   const Reach **out)
{
    SCOPED_ARENA(scratch);
    const size_t nbatches = batches_of(net->nsegments, SEGMENTS_AT_ONCE);
    Survey survey = {net, radius, most, NEW(arena, Reach, net->nsegments),
                     NEW_ZEROED(&scratch, Arena, nbatches)};
    TRY(arena_check(cx, arena));
    TRY(arena_check(cx, &scratch));
    const Status status =
        parallel_run(cx, &(Job){"surveying", nbatches, &survey, open_surveyor, list_batch, NULL});
    for (size_t k = 0; k < nbatches; k++)
        arena_adopt(arena, &survey.arenas[k]);
    *out = survey.lists;
    return status;
}
