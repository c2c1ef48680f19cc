/* Fitting models. */
#include "bind/bind.h"

#include "estimate/contrast.h"

static const char *parameter_name(const Model *model, int i)
{
    return i == 0 ? "sigma2" : model->gp.family->parameters[i - 1].name;
}

/* { model, fixed, start, h_low, h_high }, where the model holds the values of the next two */
static SearchSpec search_from(lua_State *L, int t)
{
    SearchSpec spec = {model_from(L, spec_table(L, t, "model")),
                       .h_low = (int)spec_number(L, t, "h_low"),
                       .h_high = (int)spec_number(L, t, "h_high")};
    int fixed = spec_table(L, t, "fixed"), start = spec_table(L, t, "start");
    for (int i = 0; i <= spec.model.gp.family->nparameters; i++) {
        spec.fixed[i] = spec_flag(L, fixed, parameter_name(&spec.model, i));
        spec.started[i] = spec_flag(L, start, parameter_name(&spec.model, i));
    }
    lua_pop(L, 3);
    return spec;
}

/* { values, bound, objective, settled } */
static void fit_push(lua_State *L, Fit *fit)
{
    int last = fit->model.gp.family->nparameters;
    lua_newtable(L);
    set_number(L, "objective", fit->objective);
    set_flag(L, "settled", fit->settled);
    lua_newtable(L);
    set_integer(L, "h", fit->model.h);
    for (int i = 0; i <= last; i++)
        set_number(L, parameter_name(&fit->model, i), *model_parameter(&fit->model, i));
    lua_setfield(L, -2, "values");
    lua_newtable(L);
    for (int i = 0; i <= last; i++)
        if (fit->bound[i])
            set_integer(L, parameter_name(&fit->model, i), fit->bound[i]);
    lua_setfield(L, -2, "bound");
}

/* { r, p, q, on_k, match_smoothing, bandwidth, edge } */
static ContrastSpec contrast_from(lua_State *L, int t)
{
    const Array *r = spec_array_of(L, t, "r", ANY_LENGTH);
    return (ContrastSpec){r->at,
                          r->n,
                          spec_number(L, t, "p"),
                          spec_number(L, t, "q"),
                          spec_flag(L, t, "on_k"),
                          spec_flag(L, t, "match_smoothing"),
                          kernel_from(L, t)};
}

/* contrast(search, contrast, estimate) -> fit */
static int contrast(lua_State *L)
{
    SearchSpec search = search_from(L, 1);
    ContrastSpec spec = contrast_from(L, 2);
    const Array *estimate = array_check(L, 3);
    luaL_argcheck(L, estimate->n == spec.nr && spec.nr > 0, 3, "one value for each r");
    Contrast prepared;
    Fit fit;
    bind_check(L, contrast_prepare(bind_context(L), bind_scratch(L), spec, &prepared));
    bind_check(L, contrast_fit(bind_context(L), &prepared, estimate->at, &search, &fit));
    fit_push(L, &fit);
    return 1;
}

const luaL_Reg bind_estimate[] = {{"contrast", contrast}, {NULL, NULL}};
