#include "network/skeleton.h"

#include "network/chains.h"

#include <float.h>
#include <string.h>

typedef struct Builder {
    const Network *drawn;
    Index *vertex; /* in the skeleton, of each drawn one; NONE for a bend */
    Link *segments;
    double *pace; /* NULL, unless the drawn network has one */
    Skeleton *skeleton;
} Builder;

static Index keep_vertex(Builder *b, Index drawn)
{
    if (b->vertex[drawn] == NONE)
        b->vertex[drawn] = b->skeleton->network.nvertices++;
    return b->vertex[drawn];
}

static Index start_of(const Network *net, Step step)
{
    const Link segment = net->segments[step.segment];
    return step.backwards ? segment.to : segment.from;
}

/* Makes one segment of n steps, which lead to the drawn vertex `end`. */
static void add_segment(Builder *b, const Step *steps, Index n, Index end)
{
    Network *net = &b->skeleton->network;
    const Index s = net->nsegments++;
    long double length = 0, passed = 0;
    for (Index k = 0; k < n; k++)
        length += b->drawn->segments[steps[k].segment].length;
    for (Index k = 0; k < n; k++) {
        const double before = (double)(passed / length);
        passed += b->drawn->segments[steps[k].segment].length;
        const double after = (double)(passed / length);
        b->skeleton->courses[steps[k].segment] =
            steps[k].backwards ? (Course){s, after, before} : (Course){s, before, after};
    }
    const Index from = keep_vertex(b, start_of(b->drawn, steps[0]));
    b->segments[s] = (Link){from, keep_vertex(b, end), (double)length};
    if (b->pace)
        b->pace[s] = b->drawn->pace[steps[0].segment];
    net->rounding = MAX(net->rounding, 4 * DBL_EPSILON * (double)length); /* that of a tp */
}

/* A segment joins different vertices, so a loop keeps one of its bends. */
static void add_chain(Builder *b, const Chain *chain)
{
    const Index half = chain->from == chain->to ? chain->nsteps / 2 : 0;
    if (half > 0)
        add_segment(b, chain->steps, half, start_of(b->drawn, chain->steps[half]));
    add_segment(b, chain->steps + half, chain->nsteps - half, chain->to);
}

/* A chain ends where the pace changes by more than rounding. */
static Status find_chains(Context *cx, Arena *arena, const Network *net, Chains *out)
{
    Index *section = net->pace ? NEW(arena, Index, net->nsegments) : NULL;
    TRY(arena_check(cx, arena));
    for (Index s = 0; section && s < net->nsegments; s++)
        section[s] = (Index)(llround(1e10 * log(net->pace[s])) % INT32_MAX);
    return chains_build(cx, arena, net, section, out);
}

Status skeleton_prepare(Context *cx, Network *net)
{
    if (net->skeleton)
        return STATUS_OK;
    SCOPED_ARENA(kept);
    SCOPED_ARENA(scratch);
    Chains chains;
    TRY(find_chains(cx, &scratch, net, &chains));
    const Index most = MIN(2 * chains.n, net->nsegments);
    Builder b = {net, NEW(&scratch, Index, net->nvertices), NEW(&kept, Link, most),
                 net->pace ? NEW(&kept, double, most) : NULL, NEW(&kept, Skeleton, 1)};
    Course *courses = NEW(&kept, Course, net->nsegments);
    TRY(arena_check(cx, &kept));
    TRY(arena_check(cx, &scratch));
    memset(b.vertex, NONE, net->nvertices * sizeof *b.vertex);
    *b.skeleton = (Skeleton){{.segments = b.segments,
                              .length = net->length,
                              .rounding = net->rounding,
                              .pace = b.pace,
                              .is_forest = net->is_forest,
                              .is_cactus = net->is_cactus,
                              .arena = net->arena},
                             courses};
    for (Index k = 0; k < chains.n; k++)
        add_chain(&b, &chains.at[k]);
    Network *made = &b.skeleton->network;
    TRY(graph_build(cx, &kept, made->nvertices, made->segments, made->nsegments, &made->graph));
    arena_adopt(net->arena, &kept);
    net->skeleton = b.skeleton;
    return STATUS_OK;
}

Status skeleton_places(Context *cx, Arena *arena, const Skeleton *skeleton, Places drawn,
                       Places *out)
{
    Place *at = NEW(arena, Place, drawn.n);
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < drawn.n; i++) {
        const Course course = skeleton->courses[drawn.at[i].segment];
        const double tp = drawn.at[i].tp;
        at[i] = (Place){course.segment,
                        tp == 1 ? course.to : course.from + tp * (course.to - course.from)};
    }
    *out = (Places){at, drawn.n};
    return STATUS_OK;
}
