/* Summary functions, and the ranges and bandwidths that suit them. */
#include "bind/bind.h"

#include "summary/scales.h"
#include "summary/summary.h"
#include "summary/triples.h"

const char *const WEIGHTING_NAMES[] = {"auto", "exact", "shells", NULL};

Events events_check(lua_State *L, Arena *arena, const Network *net, int t)
{
    Events events = {places_check(L, arena, net, spec_table(L, t, "places")), NULL};
    lua_pop(L, 1);
    if (spec_array(L, t, "rho"))
        events.rho = spec_array_of(L, t, "rho", events.places.n)->at;
    return events;
}

Kernel kernel_from(lua_State *L, int t)
{
    return (Kernel){spec_number(L, t, "bandwidth"),
                    spec_choice(L, t, "edge", (const char *[]){"none", "renormalize", NULL})};
}

/* { centres, sites, cell }, the first two being events */
static GlobalSpec global_from(lua_State *L, Arena *arena, const Network *net, int t)
{
    GlobalSpec spec = {events_check(L, arena, net, spec_table(L, t, "centres")),
                       events_check(L, arena, net, spec_table(L, t, "sites"))};
    spec.cell = spec_array_of(L, t, "cell", spec.sites.places.n)->at;
    lua_pop(L, 2);
    return spec;
}

/* plan{ network, metric, r, wanted, weights, bandwidth, edge, sites, rho_min, weighted, nballs,
 * global, counts_coincident } */
static int plan(lua_State *L)
{
    static const char *const SUMMARIES[] = {"k", "pcf", "f", "g", "j", NULL};
    Network *net = spec_handle(L, 1, "network", "network");
    const Array *r = spec_array_of(L, 1, "r", ANY_LENGTH);
    int wanted = spec_table(L, 1, "wanted"), sites = spec_table(L, 1, "sites");
    int global = spec_table(L, 1, "global");
    Handle *handle = handle_new(L, "plan", sizeof(SummaryPlan), 1);
    SummaryPlan *p = handle->object;
    *p = (SummaryPlan){.metric = metric_check(L, net, 1),
                       .r = r->at,
                       .nr = r->n,
                       .weighting = spec_choice(L, 1, "weights", WEIGHTING_NAMES),
                       .kernel = kernel_from(L, 1),
                       .rho_min = spec_number(L, 1, "rho_min"),
                       .weighted = spec_flag(L, 1, "weighted"),
                       .counts_coincident = spec_flag(L, 1, "counts_coincident"),
                       .nballs = spec_number(L, 1, "nballs")};
    for (; p->nwanted < NSUMMARIES && p->nwanted < (int)lua_rawlen(L, wanted); lua_pop(L, 1)) {
        lua_rawgeti(L, wanted, p->nwanted + 1);
        p->wanted[p->nwanted++] = luaL_checkoption(L, lua_gettop(L), NULL, SUMMARIES);
    }
    if (global)
        p->global = global_from(L, &handle->arena, net, global);
    if (sites)
        p->sites = places_check(L, &handle->arena, net, sites);
    bind_check(L, summary_prepare(bind_context(L), &handle->arena, net, p));
    handle_account(L, handle);
    return 1;
}

void notes_push(lua_State *L, PairNotes notes)
{
    lua_newtable(L);
    set_integer(L, "coincident", (lua_Integer)notes.coincident);
    set_number(L, "cut_short", notes.cut_short);
}

/* compute(plan, events, [to]) -> the curves one after another, notes */
static int compute(lua_State *L)
{
    const SummaryPlan *p = handle_check(L, 1, "plan");
    bool cross = !lua_isnoneornil(L, 3);
    Arena *scratch = bind_scratch(L);
    Events events = events_check(L, scratch, p->metric.network, 2);
    Events to = cross ? events_check(L, scratch, p->metric.network, 3) : events;
    PairNotes notes;
    double *out = array_new(L, p->nwanted * p->nr);
    bind_check(L, summary_compute(bind_context(L), p, &events, cross ? &to : NULL, out, &notes));
    notes_push(L, notes);
    return 2;
}

/* poisson_spacing(plan) -> F under a Poisson process */
static int poisson_spacing(lua_State *L)
{
    const SummaryPlan *p = handle_check(L, 1, "plan");
    luaL_argcheck(L, p->spacing.edges, 1, "no plan for F");
    bind_check(L, spacing_poisson(bind_context(L), &p->spacing, array_new(L, p->nr)));
    return 1;
}

/* triples(network, events, model, { metric, r }) -> array */
static int triples(lua_State *L)
{
    Network *net = network_check(L, 1);
    Model model = isotropic_model_from(L, 3);
    Metric metric = metric_check(L, net, 4);
    const Array *r = spec_array_of(L, 4, "r", ANY_LENGTH);
    Events events = events_check(L, bind_scratch(L), net, 2);
    bind_check(L, triples_compute(bind_context(L), &metric, &model, &events, r->at, r->n,
                                  array_new(L, r->n)));
    return 1;
}

/* range(network, places, { metric, k }) -> distance */
static int range(lua_State *L)
{
    Network *net = network_check(L, 1);
    Metric metric = metric_check(L, net, 3);
    Index k = (Index)spec_number(L, 3, "k");
    double found;
    Places events = places_check(L, bind_scratch(L), net, 2);
    bind_check(L, scale_range(bind_context(L), &metric, events, MAX(k, 1), &found));
    lua_pushnumber(L, found);
    return 1;
}

/* bandwidth(network, places, { metric, to, rmax, all_pairs }) -> bandwidth or NaN */
static int bandwidth(lua_State *L)
{
    Network *net = network_check(L, 1);
    Metric metric = metric_check(L, net, 3);
    int cross = spec_table(L, 3, "to");
    Arena *scratch = bind_scratch(L);
    Places from = places_check(L, scratch, net, 2);
    Places to = cross ? places_check(L, scratch, net, cross) : from;
    double found;
    bind_check(L, scale_bandwidth(bind_context(L), &metric, from, cross ? &to : NULL,
                                  spec_number(L, 3, "rmax"), spec_flag(L, 3, "all_pairs"), &found));
    lua_pushnumber(L, found);
    return 1;
}

const luaL_Reg bind_summary[] = {{"plan", plan},
                                 {"compute", compute},
                                 {"range", range},
                                 {"triples", triples},
                                 {"poisson_spacing", poisson_spacing},
                                 {"bandwidth", bandwidth},
                                 {NULL, NULL}};
