/* Segments on a small lattice overlap, touch and cross in every way. Repair must always leave a
 * valid network, and without a tolerance every stretch must still be where it was. */
#include "network/repair.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    enum { MOST = 24 };
    Point vertices[2 * MOST];
    Link segments[MOST];
    Index n = (Index)MIN(length / 2 - (length > 1), (size_t)MOST);
    if (n == 0)
        return 0;
    for (Index v = 0; v < 2 * n; v++) {
        int code = bytes[v + 1];
        vertices[v] =
            (Point){0.1 * (code & 7), 0.1 * (code >> 3 & 7), bytes[0] & 32 ? code >> 7 : 0};
        segments[v / 2] = (Link){v & ~1, v | 1};
    }
    RepairSpec spec = {bytes[0] & 1, 0.03 * (bytes[0] >> 2 & 7), bytes[0] & 2};

    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Repair repair;
    Network net;
    assert(repair_drawing(&cx, &arena, (Drawing){vertices, segments, 2 * n, n}, spec, &repair) ==
           STATUS_OK);
    if (repair.drawing.nsegments == 0)
        return 0;
    assert(network_build(&cx, &arena, repair.drawing, &net) == STATUS_OK);
    for (Index k = 0; spec.tolerance == 0 && k < repair.nfates; k++) {
        Fate fate = repair.fates[k];
        Link source = segments[fate.source];
        Point before = point_between(vertices[source.from], vertices[source.to], fate.end);
        assert(fate.segment == NONE ||
               point_distance(before, network_locate(&net, (Place){fate.segment, fate.new_end})) <
                   1e-12);
    }
    return 0;
}
