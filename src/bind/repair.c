/* Repairing drawings, and putting events on networks. */
#include "bind/bind.h"

#include "network/repair.h"
#include "network/snap.h"

/* { source, from, to, seg, new_from, new_to } */
static void fates_push(lua_State *L, const Fate *fates, Index n)
{
    lua_newtable(L);
    double *source = set_array(L, "source", n), *segment = set_array(L, "seg", n);
    double *begin = set_array(L, "from", n), *end = set_array(L, "to", n);
    double *new_begin = set_array(L, "new_from", n), *new_end = set_array(L, "new_to", n);
    for (Index k = 0; k < n; k++) {
        source[k] = fates[k].source + 1;
        segment[k] = fates[k].segment + 1;
        begin[k] = fates[k].begin;
        end[k] = fates[k].end;
        new_begin[k] = fates[k].new_begin;
        new_end[k] = fates[k].new_end;
    }
}

/* drawing(drawing, { weld, tolerance, split_crossings, merge_overlaps }) -> drawing with vertex and
 * fate, fates, counts */
static int repair(lua_State *L)
{
    RepairSpec spec = {spec_flag(L, 2, "weld"), spec_number(L, 2, "tolerance"),
                       spec_flag(L, 2, "split_crossings"), spec_flag(L, 2, "merge_overlaps")};
    Arena *scratch = bind_scratch(L);
    Drawing drawing = drawing_check(L, scratch, 1);
    Repair done;
    bind_check(L, repair_drawing(bind_context(L), scratch, drawing, spec, &done));
    drawing_push(L, done.drawing);
    array_push_indices(L, done.vertex, drawing.nvertices);
    lua_setfield(L, -2, "vertex");
    array_push_indices(L, done.fate, done.drawing.nsegments);
    lua_setfield(L, -2, "fate");
    fates_push(L, done.fates, done.nfates);
    lua_newtable(L);
    set_integer(L, "zero_length", done.zero_length);
    set_integer(L, "duplicates", done.duplicates);
    set_integer(L, "isolated", done.isolated);
    set_integer(L, "joined", done.joined);
    set_integer(L, "crossings", done.crossings);
    set_integer(L, "overlaps", done.overlaps);
    return 3;
}

/* near_misses(network, distance) -> count */
static int near_misses(lua_State *L)
{
    Index count;
    bind_check(L, snap_count_near_misses(bind_context(L), network_check(L, 1),
                                         luaL_checknumber(L, 2), &count));
    lua_pushinteger(L, count);
    return 1;
}

/* snap(network, { x, y, z }) -> { seg, tp, distance }, with seg 0 where a coordinate is missing */
static int snap(lua_State *L)
{
    Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    Index n;
    const Point *points = points_check(L, scratch, 2, &n);
    Foot *feet = BIND_NEW(L, scratch, Foot, n);
    bind_check(L, snap_points(bind_context(L), net, points, n, feet));
    lua_newtable(L);
    double *seg = set_array(L, "seg", n), *tp = set_array(L, "tp", n),
           *distance = set_array(L, "distance", n);
    for (Index i = 0; i < n; i++) {
        seg[i] = feet[i].place.segment + 1;
        tp[i] = feet[i].place.tp;
        distance[i] = feet[i].distance;
    }
    return 1;
}

/* jitter(network, places, { radius, all }, seed) -> places */
static int jitter(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Rng rng;
    rng_open(&rng, (Stream){.seed = luaL_checkinteger(L, 4)});
    Arena *scratch = bind_scratch(L);
    Places places = places_check(L, scratch, net, 2);
    Place *moved = BIND_NEW(L, scratch, Place, places.n);
    bind_check(L, snap_jitter(bind_context(L), net, places, spec_number(L, 3, "radius"),
                              spec_flag(L, 3, "all"), &rng, moved));
    places_push(L, (Places){moved, places.n});
    return 1;
}

const luaL_Reg bind_repair[] = {{"drawing", repair},
                                {"near_misses", near_misses},
                                {"snap", snap},
                                {"jitter", jitter},
                                {NULL, NULL}};
