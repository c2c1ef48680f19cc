#include "envelope/labelling.h"

static Status draw(Context *cx, Arena *arena, const Simulator *simulator, Stream first, Index count,
                   Sample *out)
{
    const Labelling *l = simulator->state;
    const Index n = l->events.n;
    Index *order = NEW(arena, Index, n);
    Place *points = NEW(arena, Place, n), *others = NEW(arena, Place, n);
    TRY(arena_check(cx, arena));
    Rng rng;
    rng_open(&rng, first);
    rng_permutation(&rng, order, n);
    *out = (Sample){.points.at = points, .others.at = others};
    for (Index j = 0; j < n; j++) {
        if (l->type[order[j]] == TYPE_POINTS)
            points[out->points.n++] = l->events.at[j];
        else if (l->type[order[j]] == TYPE_OTHERS)
            others[out->others.n++] = l->events.at[j];
    }
    return STATUS_OK;
}

Simulator labelling_simulator(const Network *net, Labelling *labelling)
{
    return (Simulator){net, 1, labelling, draw};
}
