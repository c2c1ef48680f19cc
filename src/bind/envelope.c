/* Monte Carlo tests. */
#include "bind/bind.h"

#include "envelope/curves.h"
#include "envelope/labelling.h"
#include "envelope/rank.h"

/* curves({ plan, simulator, nsim, points, [others], [fixed], [rho] }, seed)
 *     -> a matrix with the data's curves in its first row, notes on the data */
static int curves(lua_State *L)
{
    const Simulator *simulator = spec_handle(L, 1, "simulator", "simulator");
    int rho = spec_table(L, 1, "rho"), others = spec_table(L, 1, "others");
    Intensity intensity = rho ? intensity_from(L, rho) : (Intensity){0};
    CurveSpec spec = {spec_handle(L, 1, "plan", "plan"), rho ? &intensity : NULL, others};
    Index nsim = (Index)spec_number(L, 1, "nsim");
    uint64_t seed = luaL_checkinteger(L, 2);

    Arena *scratch = bind_scratch(L);
    Sample data = {.points =
                       places_check(L, scratch, simulator->network, spec_table(L, 1, "points"))};
    if (others)
        data.others = places_check(L, scratch, simulator->network, others);
    const int to = spec_table(L, 1, "fixed");
    const Events fixed = to ? events_check(L, scratch, simulator->network, to) : (Events){0};
    spec.fixed = to ? &fixed : NULL;
    size_t length = spec.plan->nwanted * spec.plan->nr;
    double *rows = matrix_new(L, (size_t)nsim + 1, length);
    PairNotes notes;
    bind_check(L, curves_of_sample(bind_context(L), &spec, &data, rows, &notes));
    bind_check(L, curves_simulate(bind_context(L), &spec, simulator, seed, nsim, rows + length));
    notes_push(L, notes);
    return 2;
}

/* labelling{ network, places, type } -> simulator */
static int labelling(lua_State *L)
{
    const Network *net = spec_handle(L, 1, "network", "network");
    int places = spec_table(L, 1, "places");
    Handle *handle = handle_new(L, "simulator", sizeof(Simulator), 1);
    Labelling *made = BIND_NEW(L, &handle->arena, Labelling, 1);
    made->events = places_check(L, &handle->arena, net, places);
    made->type = spec_array_of(L, 1, "type", made->events.n)->at;
    *(Simulator *)handle->object = labelling_simulator(net, made);
    return 1;
}

/* rank(matrix, { type, alternative, alpha }) -> { p, lower, upper, central, undefined } */
static int rank(lua_State *L)
{
    const Array *m = array_check(L, 1);
    luaL_argcheck(L, m->n > 0, 1, "no curves");
    RankSpec spec = {
        m->at,
        (Index)m->nrows,
        (Index)m->ncols,
        spec_choice(L, 2, "type", (const char *[]){"erl", "area", NULL}),
        spec_choice(L, 2, "alternative", (const char *[]){"two_sided", "less", "greater", NULL}),
        spec_number(L, 2, "alpha")};
    lua_newtable(L);
    Envelope envelope = {.lower = set_array(L, "lower", m->ncols),
                         .upper = set_array(L, "upper", m->ncols),
                         .central = set_array(L, "central", m->ncols)};
    bind_check(L, rank_curves(bind_context(L), &spec, &envelope));
    set_number(L, "p", envelope.p);
    set_integer(L, "undefined", (lua_Integer)envelope.undefined);
    return 1;
}

const luaL_Reg bind_envelope[] = {
    {"curves", curves}, {"labelling", labelling}, {"rank", rank}, {NULL, NULL}};
