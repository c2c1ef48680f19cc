/* The rules that C and Lua must agree on, as tables in lincox.core. */
#include "bind/bind.h"

#include "estimate/bootstrap.h"

static void push_parameter(lua_State *L, const Parameter *parameter)
{
    lua_newtable(L);
    set_string(L, "name", parameter->name);
    set_string(L, "meaning", parameter->meaning);
    set_flag(L, "is_scale", parameter->role == ROLE_SCALE);
    set_flag(L, "is_positive", parameter->role != ROLE_REAL);
    if (parameter->most > 0) {
        set_number(L, "most", parameter->most);
        set_string(L, "why_at_most", parameter->why_at_most);
    }
}

static void push_family(lua_State *L, const Family *family)
{
    lua_newtable(L);
    set_string(L, "name", family->name);
    set_string(L, "manual", family->manual);
    set_string(L, "example", family->example);
    set_string(L, "sigma2_meaning", family->sigma2_meaning);
    set_flag(L, "is_isotropic", family->is_isotropic);
    set_flag(L, "has_smoother", family->smoother != NULL);
    set_flag(L, "is_mixture", family->is_mixture);
    lua_newtable(L);
    for (int i = 0; i < family->nparameters; i++) {
        push_parameter(L, &family->parameters[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "parameters");
}

/* A list, as in gp/family.h */
static void set_families(lua_State *L)
{
    lua_newtable(L);
    for (int k = 0; FAMILIES[k]; k++) {
        push_family(L, FAMILIES[k]);
        lua_rawseti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "families");
}

/* By name, as in cox/model.h */
static void set_kinds(lua_State *L)
{
    lua_newtable(L);
    for (const ModelKind *kind = MODEL_KINDS; kind->name; kind++) {
        lua_newtable(L);
        set_flag(L, "has_moments", true);
        set_flag(L, "has_h", kind->has_h);
        set_number(L, "most_variance", kind->most_variance);
        set_flag(L, "has_variance", kind->most_variance > 0);
        set_flag(L, "is_cox", !kind->has_field || kind->residual);
        lua_setfield(L, -2, kind->name);
    }
    lua_setfield(L, -2, "kinds");
}

static void set_limits(lua_State *L)
{
    lua_newtable(L);
    set_integer(L, "eigen", MAX_EIGEN);
    set_integer(L, "dense_latent", MAX_DENSE_LATENT);
    set_integer(L, "periods", MAX_PERIODS);
    set_integer(L, "terms", MAX_TERMS);
    set_integer(L, "fields", MAX_FIELDS);
    set_integer(L, "simulations", MAX_SIMULATIONS);
    lua_setfield(L, -2, "limits");
}

/* The columns of the bootstrap's results, counted from 1, and the outcomes in the first. */
static void set_refits(lua_State *L)
{
    lua_newtable(L);
    set_integer(L, "outcome", REFIT_OUTCOME + 1);
    set_integer(L, "rho", REFIT_RHO + 1);
    set_integer(L, "h", REFIT_H + 1);
    set_integer(L, "parameters", REFIT_PARAMETERS + 1);
    set_integer(L, "trend", REFIT_TREND + 1);
    lua_setfield(L, -2, "refit_columns");
    lua_newtable(L);
    set_integer(L, "done", REFIT_DONE);
    set_integer(L, "at_bound", REFIT_AT_BOUND);
    set_integer(L, "failed", REFIT_FAILED);
    lua_setfield(L, -2, "refit_outcomes");
}

void bind_open_rules(lua_State *L)
{
    set_families(L);
    set_kinds(L);
    set_limits(L);
    set_refits(L);
}
