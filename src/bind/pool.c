/* Pooling over replicates, and comparing their groups. */
#include "bind/bind.h"

#include "envelope/groups.h"

#include <gsl/gsl_cdf.h>

/* { top, bottom, nunits } */
static Ratios ratios_from(lua_State *L, int t)
{
    const Array *top = spec_array_of(L, t, "top", ANY_LENGTH);
    const Index nunits = (Index)spec_number(L, t, "nunits");
    luaL_argcheck(L, nunits > 0 && top->n % nunits == 0, t, "a row for each unit");
    return (Ratios){top->at, spec_array_of(L, t, "bottom", top->n)->at, nunits, top->n / nunits};
}

/* pool(ratios) -> { value, variance, nunits }, each by distance */
static int pool(lua_State *L)
{
    const Ratios ratios = ratios_from(L, 1);
    lua_newtable(L);
    double *value = set_array(L, "value", ratios.nr);
    double *variance = set_array(L, "variance", ratios.nr);
    double *nunits = set_array(L, "nunits", ratios.nr);
    for (size_t k = 0; k < ratios.nr; k++) {
        const Pooled pooled = pool_at(&ratios, k, NULL, 0);
        value[k] = pooled.value;
        variance[k] = pooled.variance;
        nunits[k] = pooled.nunits;
    }
    return 1;
}

/* compare(ratios, dealings one after another, ngroups) -> a matrix, and the errors of its first row
 */
static int compare(lua_State *L)
{
    const Ratios ratios = ratios_from(L, 1);
    const Array *labels = array_check(L, 2);
    const Dealings dealings = {labels->at, labels->n / ratios.nunits,
                               (Index)luaL_checkinteger(L, 3)};
    luaL_argcheck(L, dealings.n > 0 && dealings.ngroups > 1, 2, "nothing to compare");
    const size_t ncolumns = (dealings.ngroups - 1) * ratios.nr;
    double *rows = matrix_new(L, dealings.n, ncolumns), *errors = array_new(L, ncolumns);
    bind_check(L, groups_compare(bind_context(L), &ratios, dealings, rows, errors));
    return 2;
}

/* student(p, degrees of freedom) -> the quantile for each of those; NaN below 1 */
static int student(lua_State *L)
{
    const double p = luaL_checknumber(L, 1);
    const Array *freedom = array_check(L, 2);
    double *out = array_new(L, freedom->n);
    for (size_t k = 0; k < freedom->n; k++)
        out[k] = freedom->at[k] >= 1 ? gsl_cdf_tdist_Pinv(p, freedom->at[k]) : NAN;
    return 1;
}

const luaL_Reg bind_pool[] = {
    {"pool", pool}, {"compare", compare}, {"student", student}, {NULL, NULL}};
