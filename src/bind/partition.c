/* Partitions. Lua keeps one as plain arrays, so that it can be saved as it is. */
#include "bind/bind.h"

#include "network/chains.h"

/* chain_lengths(network) -> array */
static int chain_lengths(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Chains chains;
    bind_check(L, chains_build(bind_context(L), bind_scratch(L), net, NULL, &chains));
    double *out = array_new(L, chains.n);
    for (Index c = 0; c < chains.n; c++)
        out[c] = chains.at[c].length;
    return 1;
}

static void graph_push(lua_State *L, PartGraph graph)
{
    drawing_push(L, (Drawing){graph.centre, graph.links, graph.nnodes, graph.nlinks});
    set_integer(L, "nparts", graph.nparts);
    double *length = set_array(L, "length", graph.nlinks);
    for (Index k = 0; k < graph.nlinks; k++)
        length[k] = graph.links[k].length;
}

const PartGraph *part_graph_from(lua_State *L, Arena *arena, int t)
{
    const Drawing drawing = drawing_check(L, arena, t);
    const double *length = spec_array_of(L, t, "length", drawing.nsegments)->at;
    PartGraph *graph = BIND_NEW(L, arena, PartGraph, 1);
    *graph = (PartGraph){(Index)spec_number(L, t, "nparts"), drawing.nvertices, drawing.nsegments,
                         drawing.segments, drawing.vertices};
    bool is_sound = graph->nparts >= 1 && graph->nparts <= graph->nnodes;
    for (Index k = 0; k < graph->nlinks; k++) {
        graph->links[k].length = length[k];
        is_sound &= length[k] > 0 && graph->links[k].from != graph->links[k].to;
    }
    if (!is_sound)
        bind_fail(L, "the graph of the parts is damaged");
    return graph;
}

static void probes_push(lua_State *L, const Partition *p)
{
    lua_newtable(L);
    double *seg = set_array(L, "seg", p->nprobes), *tp = set_array(L, "tp", p->nprobes);
    double *part = set_array(L, "part", p->nprobes);
    for (Index k = 0; k < p->nprobes; k++) {
        seg[k] = p->probes[k].place.segment + 1;
        tp[k] = p->probes[k].place.tp;
        part[k] = p->probes[k].part + 1;
    }
}

/* build(network, { length, junction, section, nsections }) ->
 * { degree, pieces = { seg, tp, part }, probes = { seg, tp, part }, graph } */
static int build(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    PartitionSpec spec = {spec_number(L, 2, "length"), spec_number(L, 2, "junction"),
                          .nsections = (Index)spec_number(L, 2, "nsections")};
    if (spec_array(L, 2, "section"))
        spec.section = indices_check(L, scratch, spec_array_of(L, 2, "section", net->nsegments), 0,
                                     spec.nsections);
    Partition p;
    bind_check(L, partition_build(bind_context(L), scratch, net, spec, &p));
    lua_newtable(L);
    double *degree = set_array(L, "degree", p.graph.nparts);
    for (Index i = 0; i < p.graph.nparts; i++)
        degree[i] = p.arms[i];
    places_push(L, p.piece_starts);
    array_push_indices(L, p.piece_part, p.piece_starts.n);
    lua_setfield(L, -2, "part");
    lua_setfield(L, -2, "pieces");
    probes_push(L, &p);
    lua_setfield(L, -2, "probes");
    graph_push(L, p.graph);
    lua_setfield(L, -2, "graph");
    return 1;
}

/* locate(the grid of the pieces, their parts, places) -> the part of each place */
static int locate(lua_State *L)
{
    const Grid *pieces = handle_check(L, 1, "grid");
    const Array *piece_part = array_check(L, 2);
    luaL_argcheck(L, piece_part->n == (size_t)pieces->sites.n, 2, "one for each piece");
    Arena *scratch = bind_scratch(L);
    Places places = places_check(L, scratch, pieces->network, 3);
    Index *part = BIND_NEW(L, scratch, Index, places.n);
    partition_locate(pieces, indices_check(L, scratch, piece_part, 1, INT32_MAX), places, part);
    array_push_indices(L, part, places.n);
    return 1;
}

const luaL_Reg bind_partition[] = {
    {"chain_lengths", chain_lengths}, {"build", build}, {"locate", locate}, {NULL, NULL}};
