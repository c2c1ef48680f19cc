#include "network/cost.h"

Status cost_network(Context *cx, Arena *arena, const Network *net, const double *pace, Network *out)
{
    Link *segments = NEW(arena, Link, net->nsegments);
    double *own_pace = NEW(arena, double, net->nsegments), total = 0;
    TRY(arena_check(cx, arena));
    for (Index s = 0; s < net->nsegments; s++) {
        segments[s] = net->segments[s];
        segments[s].length *= own_pace[s] = pace[s];
        total += segments[s].length;
        if (!(pace[s] > 1e-100 && pace[s] < 1e100))
            return FAIL(cx, STATUS_INVALID,
                        "a unit of length costs %g, outside 1e-100 to 1e100; rescale the cost",
                        pace[s]);
    }
    *out = (Network){.nvertices = net->nvertices,
                     .nsegments = net->nsegments,
                     .vertices = net->vertices,
                     .segments = segments,
                     .length = net->length,
                     .rounding = net->rounding * total / net->length,
                     .pace = own_pace,
                     .is_forest = net->is_forest,
                     .is_cactus = net->is_cactus,
                     .arena = arena};
    return graph_build(cx, arena, out->nvertices, segments, out->nsegments, &out->graph);
}
