/* Networks, places on them, and distances. */
#include "bind/bind.h"

#include "network/arms.h"
#include "network/cost.h"
#include "network/kth.h"
#include "network/matrix.h"
#include "network/mesh.h"

Network *network_check(lua_State *L, int index)
{
    return handle_check(L, index, "network");
}

Metric metric_check(lua_State *L, Network *net, int t)
{
    Metric metric;
    bind_check(
        L, metric_open(bind_context(L), net, spec_choice(L, t, "metric", METRIC_NAMES), &metric));
    return metric;
}

const char *const METRIC_NAMES[] = {"resistance", "geodesic", NULL};

static Place place_check(lua_State *L, const Network *net, const Array *seg, const Array *tp,
                         size_t i)
{
    if (!(seg->at[i] >= 1 && seg->at[i] <= net->nsegments && tp->at[i] >= 0 && tp->at[i] <= 1))
        bind_fail(L, "point %zu is not on the network", i + 1);
    return (Place){(Index)seg->at[i] - 1, tp->at[i]};
}

Places places_check(lua_State *L, Arena *arena, const Network *net, int t)
{
    luaL_checktype(L, t, LUA_TTABLE);
    const Array *seg = spec_array_of(L, t, "seg", ANY_LENGTH),
                *tp = spec_array_of(L, t, "tp", seg->n);
    Place *places = BIND_NEW(L, arena, Place, seg->n);
    for (size_t i = 0; i < seg->n; i++)
        places[i] = place_check(L, net, seg, tp, i);
    return (Places){places, (Index)seg->n};
}

void places_push(lua_State *L, Places places)
{
    lua_createtable(L, 0, 2);
    double *seg = set_array(L, "seg", places.n), *tp = set_array(L, "tp", places.n);
    for (Index i = 0; i < places.n; i++) {
        seg[i] = places.at[i].segment + 1;
        tp[i] = places.at[i].tp;
    }
}

Point *points_check(lua_State *L, Arena *arena, int t, Index *n)
{
    const Array *x = spec_array_of(L, t, "x", ANY_LENGTH), *y = spec_array_of(L, t, "y", x->n);
    const Array *z = spec_array(L, t, "z") ? spec_array_of(L, t, "z", x->n) : NULL;
    Point *points = BIND_NEW(L, arena, Point, x->n);
    for (size_t i = 0; i < x->n; i++)
        points[i] = (Point){x->at[i], y->at[i], z ? z->at[i] : 0};
    *n = (Index)x->n;
    return points;
}

void points_push(lua_State *L, const Point *points, Index n)
{
    lua_newtable(L);
    double *x = set_array(L, "x", n), *y = set_array(L, "y", n), *z = set_array(L, "z", n);
    for (Index i = 0; i < n; i++) {
        x[i] = points[i].x;
        y[i] = points[i].y;
        z[i] = points[i].z;
    }
}

Drawing drawing_check(lua_State *L, Arena *arena, int t)
{
    Drawing drawing;
    drawing.vertices = points_check(L, arena, t, &drawing.nvertices);
    const Array *from = spec_array_of(L, t, "from", ANY_LENGTH),
                *to = spec_array_of(L, t, "to", from->n);
    drawing.nsegments = (Index)from->n;
    drawing.segments = BIND_NEW(L, arena, Link, from->n);
    for (size_t s = 0; s < from->n; s++) {
        double a = from->at[s], b = to->at[s];
        if (!(a >= 1 && a <= drawing.nvertices && b >= 1 && b <= drawing.nvertices))
            bind_fail(L, "segment %zu ends at a vertex that does not exist", s + 1);
        drawing.segments[s] = (Link){(Index)a - 1, (Index)b - 1, 0};
    }
    return drawing;
}

void drawing_push(lua_State *L, Drawing drawing)
{
    points_push(L, drawing.vertices, drawing.nvertices);
    double *from = set_array(L, "from", drawing.nsegments),
           *to = set_array(L, "to", drawing.nsegments);
    for (Index s = 0; s < drawing.nsegments; s++) {
        from[s] = drawing.segments[s].from + 1;
        to[s] = drawing.segments[s].to + 1;
    }
}

/* build{ x, y, z, from, to } -> network, facts */
static int build(lua_State *L)
{
    Drawing drawing = drawing_check(L, bind_scratch(L), 1);
    Handle *handle = handle_new(L, "network", sizeof(Network), 0);
    Network *net = handle->object;
    bind_check(L, network_build(bind_context(L), &handle->arena, drawing, net));
    handle_account(L, handle);
    lua_newtable(L);
    set_number(L, "length", net->length);
    set_integer(L, "nvertices", net->nvertices);
    set_integer(L, "nsegments", net->nsegments);
    set_integer(L, "ncomponents", net->graph.ncomponents);
    set_flag(L, "is_forest", net->is_forest);
    set_integer(L, "_fingerprint", (lua_Integer)net->fingerprint);
    return 2;
}

/* by_cost(network, the cost of a unit of length on each segment) -> network */
static int by_cost(lua_State *L)
{
    const Network *net = network_check(L, 1);
    const Array *pace = array_check(L, 2);
    luaL_argcheck(L, pace->n == (size_t)net->nsegments, 2, "one for each segment");
    Handle *handle = handle_new(L, "network", sizeof(Network), 1);
    bind_check(L, cost_network(bind_context(L), &handle->arena, net, pace->at, handle->object));
    handle_account(L, handle);
    return 1;
}

/* drawing(network) -> { x, y, z, from, to, length, component } */
static int drawing(lua_State *L)
{
    const Network *net = network_check(L, 1);
    drawing_push(L, (Drawing){(Point *)net->vertices, (Link *)net->segments, net->nvertices,
                              net->nsegments});
    double *length = set_array(L, "length", net->nsegments);
    double *component = set_array(L, "component", net->nsegments);
    for (Index s = 0; s < net->nsegments; s++) {
        length[s] = net->segments[s].length;
        component[s] = network_component(net, s) + 1;
    }
    return 1;
}

/* locate(network, places) -> { x, y, z } */
static int locate(lua_State *L)
{
    const Network *net = network_check(L, 1);
    const Array *seg = spec_array_of(L, 2, "seg", ANY_LENGTH),
                *tp = spec_array_of(L, 2, "tp", seg->n);
    lua_newtable(L);
    double *x = set_array(L, "x", seg->n), *y = set_array(L, "y", seg->n),
           *z = set_array(L, "z", seg->n);
    for (size_t i = 0; i < seg->n; i++) {
        const Point point = network_locate(net, place_check(L, net, seg, tp, i));
        x[i] = point.x;
        y[i] = point.y;
        z[i] = point.z;
    }
    return 1;
}

/* spread(network, n) -> places */
static int spread(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Index n = (Index)luaL_checkinteger(L, 2);
    Place *places = BIND_NEW(L, bind_scratch(L), Place, n);
    network_spread(net, n, places);
    places_push(L, (Places){places, n});
    return 1;
}

/* vertex_places(network) -> places */
static int vertex_places(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Place *places = BIND_NEW(L, bind_scratch(L), Place, net->nvertices);
    for (Index v = 0; v < net->nvertices; v++)
        places[v] = network_vertex_place(net, v);
    places_push(L, (Places){places, net->nvertices});
    return 1;
}

/* identify(network, places) -> a number for each, the same where they coincide; a vertex has its
 * own */
static int identify(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    Places places = places_check(L, scratch, net, 2);
    Mesh mesh;
    bind_check(L, mesh_build(bind_context(L), scratch, net, places, &mesh));
    array_push_indices(L, mesh.node, places.n);
    return 1;
}

/* arms(network, places, reach) -> { seg, tp, event }: each place on each of its arms, by rank */
static int arms(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    Places places = places_check(L, scratch, net, 2);
    const double reach = luaL_checknumber(L, 3);
    size_t n = 0;
    Index most = 1;
    for (Index i = 0; i < places.n; i++) {
        n += arms_count(net, places.at[i], reach);
        most = MAX(most, arms_count(net, places.at[i], reach));
    }
    Arm *own = BIND_NEW(L, scratch, Arm, most);
    lua_newtable(L);
    double *seg = set_array(L, "seg", n), *tp = set_array(L, "tp", n);
    double *event = set_array(L, "event", n);
    for (Index i = 0; i < places.n; i++) {
        arms_list(net, places.at[i], reach, own);
        for (Index k = 0; k < arms_count(net, places.at[i], reach); k++) {
            *seg++ = own[k].place.segment + 1;
            *tp++ = own[k].place.tp;
            *event++ = i + 1;
        }
    }
    return 1;
}

/* nearest_distances(network, sources, targets, { metric, radius }) -> array */
static int distances_to_nearest(lua_State *L)
{
    Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    NearestQuery query = {places_check(L, scratch, net, 2), places_check(L, scratch, net, 3),
                          .radius = spec_number(L, 4, "radius")};
    Metric metric = metric_check(L, net, 4);
    bind_check(L,
               nearest_distances(bind_context(L), &metric, query, array_new(L, query.targets.n)));
    return 1;
}

/* distances(network, from, to, { metric }) -> matrix */
static int distances(lua_State *L)
{
    Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    Places from = places_check(L, scratch, net, 2), to = places_check(L, scratch, net, 3);
    double *out = matrix_new(L, from.n, to.n);
    Metric metric = metric_check(L, net, 4);
    bind_check(L, matrix_fill(bind_context(L), &metric, from, to, false, out));
    return 1;
}

/* nearest(network, sources, targets) -> the geodesically nearest source of each target, or 0 */
static int nearest(lua_State *L)
{
    const Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    NearestQuery query = {places_check(L, scratch, net, 2), places_check(L, scratch, net, 3),
                          .radius = INFINITY};
    double *distance = BIND_NEW(L, scratch, double, query.targets.n);
    Index *source = BIND_NEW(L, scratch, Index, query.targets.n);
    bind_check(L, nearest_sources(bind_context(L), net, query, distance, source));
    array_push_indices(L, source, query.targets.n);
    return 1;
}

/* kth(network, sources, targets, { metric, same, k }) -> distances, and sources or 0 */
static int kth(lua_State *L)
{
    Network *net = network_check(L, 1);
    Arena *scratch = bind_scratch(L);
    NearestQuery query = {places_check(L, scratch, net, 2), places_check(L, scratch, net, 3),
                          spec_flag(L, 4, "same")};
    Metric metric = metric_check(L, net, 4);
    const Index k = (Index)spec_number(L, 4, "k");
    Index *source = BIND_NEW(L, scratch, Index, query.targets.n);
    double *distance = array_new(L, query.targets.n);
    bind_check(L, kth_nearest(bind_context(L), &metric, query, MAX(k, 1), distance, source));
    array_push_indices(L, source, query.targets.n);
    return 2;
}

const luaL_Reg bind_network[] = {
    {"build", build},     {"drawing", drawing},     {"locate", locate},
    {"spread", spread},   {"distances", distances}, {"vertex_places", vertex_places},
    {"nearest", nearest}, {"identify", identify},   {"nearest_distances", distances_to_nearest},
    {"arms", arms},       {"by_cost", by_cost},     {"kth", kth},
    {NULL, NULL}};
