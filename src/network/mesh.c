#include "network/mesh.h"

#include "network/roster.h"

Status mesh_build(Context *cx, Arena *arena, const Network *net, Places sites, Mesh *out)
{
    SCOPED_ARENA(scratch);
    Roster roster;
    TRY(roster_build(cx, &scratch, net->nsegments, sites, &roster));
    *out = (Mesh){.network = net,
                  .nnodes = net->nvertices,
                  .node = NEW(arena, Index, sites.n),
                  .first = NEW(arena, Index, net->nsegments + 1),
                  .links = NEW(arena, Link, (size_t)net->nsegments + sites.n)};
    TRY(arena_check(cx, arena));

    const double apart = 0x1p-52; /* closer fractions are one place */
    for (Index s = 0; s < net->nsegments; s++) {
        Link segment = net->segments[s];
        Index last = segment.from;
        double last_tp = 0;
        out->first[s] = out->nnodes;
        for (Index e = roster.first[s]; e < roster.first[s + 1]; e++) {
            double tp = roster.tp[e];
            bool at_end = 1 - tp < apart;
            if (!at_end && tp - last_tp >= apart) {
                out->links[out->nlinks++] =
                    (Link){last, out->nnodes, (tp - last_tp) * segment.length};
                last = out->nnodes++;
                last_tp = tp;
            }
            out->node[roster.index[e]] = at_end ? segment.to : last;
        }
        out->links[out->nlinks++] = (Link){last, segment.to, (1 - last_tp) * segment.length};
    }
    out->first[net->nsegments] = out->nnodes;
    return STATUS_OK;
}
