/* Covariances and their samplers. */
#include "bind/bind.h"

#include "gp/sampler.h"

const char *const METHOD_NAMES[] = {"auto", "dense", "tree", "mixture", "spectral", "sparse", NULL};

/* { family, metric, sigma2, and the family's parameters by name } */
Covariance covariance_from(lua_State *L, int t)
{
    const char *name = spec_string(L, t, "family");
    Covariance c = {family_named(name ? name : ""), spec_choice(L, t, "metric", METRIC_NAMES),
                    .sigma2 = spec_number(L, t, "sigma2")};
    if (!c.family)
        bind_fail(L, "unknown covariance family");
    if (c.family->smoother && spec_number(L, t, "alpha") == 2)
        c.family = c.family->smoother;
    c.stationary = !c.family->is_isotropic && spec_flag(L, t, "stationary");
    for (int i = 0; i < c.family->nparameters; i++)
        c.p[i] = spec_number(L, t, c.family->parameters[i].name);
    return c;
}

/* correlation(process, t) -> array; along a street, if the process is not isotropic */
static int correlation(lua_State *L)
{
    Covariance c = covariance_from(L, 1);
    const Array *t = array_check(L, 2);
    array_push_copy(L, t->at, t->n);
    double *out = array_check(L, -1)->at;
    for (size_t first = 0, batch = 4096; first < t->n; first += batch) {
        bind_check(L, context_poll(bind_context(L)));
        covariance_correlate(&c, out + first, MIN(batch, t->n - first));
    }
    return 1;
}

/* mixing(process, n, seed) -> array */
static int mixing(lua_State *L)
{
    Covariance c = covariance_from(L, 1);
    if (!c.family->is_mixture)
        bind_fail(L, "%s is no mixture of exponentials", c.family->name);
    if (covariance_unmixable(&c))
        bind_fail(L, "no mixing distribution is known for %s with %s", c.family->name,
                  covariance_unmixable(&c));
    size_t n = luaL_checkinteger(L, 2);
    Rng rng;
    rng_open(&rng, (Stream){.seed = luaL_checkinteger(L, 3)});
    double *out = array_new(L, n);
    Context *cx = bind_context(L);
    for (size_t i = 0; i < n; i++) {
        bind_check(L, context_poll(cx));
        out[i] = c.family->mix(c.p, &rng);
    }
    return 1;
}

/* stretched(process, factor) -> the family's parameters, by name, that stretch r by the factor */
static int stretched(lua_State *L)
{
    Covariance c = covariance_from(L, 1);
    c.family->stretch(c.p, luaL_checknumber(L, 2));
    lua_newtable(L);
    for (int i = 0; i < c.family->nparameters; i++)
        set_number(L, c.family->parameters[i].name, c.p[i]);
    return 1;
}

/* check(process, network): raises unless the covariance is valid there */
static int check(lua_State *L)
{
    Covariance c = covariance_from(L, 1);
    bind_check(L, covariance_check(bind_context(L), &c, network_check(L, 2)));
    return 0;
}

/* sampler(network, places, process, { method, terms }) -> sampler, the method chosen */
static int sampler(lua_State *L)
{
    Network *net = network_check(L, 1);
    SamplerSpec spec = {covariance_from(L, 3), spec_choice(L, 4, "method", METHOD_NAMES),
                        (int)spec_number(L, 4, "terms")};
    Places sites = places_check(L, bind_scratch(L), net, 2);
    Handle *handle = handle_new(L, "sampler", sizeof(Sampler), 1);
    Sampler *made = handle->object;
    bind_check(L, sampler_build(bind_context(L), &handle->arena, net, sites, spec, made));
    handle_account(L, handle);
    lua_pushstring(L, METHOD_NAMES[made->spec.method]);
    return 2;
}

/* draw(sampler, seed, i) -> array */
static int draw(lua_State *L)
{
    const Sampler *s = handle_check(L, 1, "sampler");
    Stream stream = {luaL_checkinteger(L, 2), luaL_checkinteger(L, 3), .lane = 1};
    bind_check(L, s->draw(bind_context(L), s, &stream, 1, array_new(L, s->nsites)));
    return 1;
}

/* variance(sampler) -> array */
static int variance(lua_State *L)
{
    const Sampler *s = handle_check(L, 1, "sampler");
    double *out = array_new(L, s->nsites);
    for (Index i = 0; i < s->nsites; i++)
        out[i] = sampler_variance(s, i);
    return 1;
}

const luaL_Reg bind_gp[] = {{"variance", variance}, {"correlation", correlation},
                            {"mixing", mixing},     {"stretched", stretched},
                            {"check", check},       {"sampler", sampler},
                            {"draw", draw},         {NULL, NULL}};
