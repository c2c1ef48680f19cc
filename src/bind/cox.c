/* Models, their moments and their simulation. */
#include "bind/bind.h"

#include "cox/simulate.h"

/* { kind, gp, h } */
Model model_from(lua_State *L, int t)
{
    const char *name = spec_string(L, t, "kind");
    Model model = {model_kind_named(name ? name : ""), .h = (int)spec_number(L, t, "h")};
    if (!model.kind)
        bind_fail(L, "unknown kind of model");
    if (model.kind->has_field) {
        model.gp = covariance_from(L, spec_table(L, t, "gp"));
        lua_pop(L, 1);
    }
    return model;
}

Model isotropic_model_from(lua_State *L, int t)
{
    Model model = model_from(L, t);
    if (model.kind->has_field && !model.gp.family->is_isotropic)
        bind_fail(L, "this needs an isotropic covariance");
    return model;
}

Intensity intensity_from(lua_State *L, int t)
{
    Intensity rho = {spec_number(L, t, "constant"), spec_handle(L, t, "grid", "grid"), NULL};
    if (rho.grid)
        rho.values = spec_array_of(L, t, "values", rho.grid->sites.n)->at;
    return rho;
}

/* pcf(model, r) -> array */
static int pcf(lua_State *L)
{
    Model model = isotropic_model_from(L, 1);
    const Array *r = array_check(L, 2);
    array_push_copy(L, r->at, r->n);
    model_pcf(&model, array_check(L, -1)->at, r->n);
    return 1;
}

/* k(model, r) -> array */
static int k(lua_State *L)
{
    Model model = isotropic_model_from(L, 1);
    const Array *r = array_check(L, 2);
    bind_check(L, model_k(bind_context(L), &model, r->at, r->n, array_new(L, r->n)));
    return 1;
}

/* log_product_density(model, network, places) -> number, less the logarithms of the intensities */
static int log_product_density(lua_State *L)
{
    Model model = isotropic_model_from(L, 1);
    Network *net = network_check(L, 2);
    Places points = places_check(L, bind_scratch(L), net, 3);
    double value;
    bind_check(L, model_log_product_density(bind_context(L), &model, net, points, &value));
    lua_pushnumber(L, value);
    return 1;
}

/* simulator{ network, model, rho, grid, method, terms, many } -> simulator, the method chosen */
static int simulator(lua_State *L)
{
    Network *net = spec_handle(L, 1, "network", "network");
    CoxSpec spec = {
        model_from(L, spec_table(L, 1, "model")), intensity_from(L, spec_table(L, 1, "rho")),
        spec_handle(L, 1, "grid", "grid"),        spec_choice(L, 1, "method", METHOD_NAMES),
        (int)spec_number(L, 1, "terms"),          spec_flag(L, 1, "many")};
    Handle *handle = handle_new(L, "simulator", sizeof(Simulator), 1);
    bind_check(L, cox_simulator(bind_context(L), &handle->arena, net, &spec, handle->object));
    handle_account(L, handle);
    lua_pushstring(L, METHOD_NAMES[spec.method]);
    return 2;
}

/* draw(simulator, seed, i) -> places, and the residual field if there is one */
static int draw(lua_State *L)
{
    const Simulator *s = handle_check(L, 1, "simulator");
    Stream stream = {.seed = luaL_checkinteger(L, 2), .replicate = luaL_checkinteger(L, 3)};
    Sample sample = {0};
    bind_check(L, s->draw(bind_context(L), bind_scratch(L), s, stream, 1, &sample));
    places_push(L, sample.points);
    if (sample.residual)
        array_push_copy(L, sample.residual, sample.nsites);
    return sample.residual ? 2 : 1;
}

const luaL_Reg bind_cox[] = {{"pcf", pcf},
                             {"k", k},
                             {"log_product_density", log_product_density},
                             {"simulator", simulator},
                             {"draw", draw},
                             {NULL, NULL}};
