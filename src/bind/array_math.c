/* Arithmetic on arrays, their summaries, and random ones. */
#include "bind/bind.h"

#include "base/dense.h"

#include <gsl/gsl_cdf.h>

typedef enum Operator { ADD, SUB, MUL, DIV, POW, MOD, IDIV, LEAST, MOST, EQ, LT, LE } Operator;
static const char *const OPERATORS[] = {"+",   "-",   "*",  "/", "^",  "%", "//",
                                        "min", "max", "==", "<", "<=", NULL};

static inline double operate(Operator op, double a, double b)
{
    // clang-format off
    switch (op) {
    case ADD:   return a + b;
    case SUB:   return a - b;
    case MUL:   return a * b;
    case DIV:   return a / b;
    case POW:   return b == 2 ? a * a : pow(a, b);
    case MOD:   return a - floor(a / b) * b;
    case IDIV:  return floor(a / b);
    case LEAST: return b < a ? b : a;
    case MOST:  return b > a ? b : a;
    case EQ:    return a == b;
    case LT:    return a < b;
    case LE:    return a <= b;
    }
    // clang-format on
    return NAN;
}

/* Pushes an array, or a matrix, of the shape of the one at `index`. */
static double *push_like(lua_State *L, int index)
{
    const Array *a = array_check(L, index);
    bool is_matrix = luaL_testudata(L, index, "lincox.Matrix");
    return is_matrix ? matrix_new(L, a->nrows, a->ncols) : array_new(L, a->n);
}

/* combine(a, operator, b): either side may be a number; comparisons give 0 and 1 */
static int combine(lua_State *L)
{
    Operator op = luaL_checkoption(L, 2, NULL, OPERATORS);
    const Array *a = lua_type(L, 1) == LUA_TNUMBER ? NULL : array_check(L, 1);
    const Array *b = a && lua_type(L, 3) == LUA_TNUMBER ? NULL : array_check(L, 3);
    if (a && b && (a->nrows != b->nrows || a->ncols != b->ncols))
        bind_fail(L, "the two sides of %s differ in size: %zu and %zu numbers", OPERATORS[op], a->n,
                  b->n);
    double left = lua_tonumber(L, 1), right = lua_tonumber(L, 3), *out = push_like(L, a ? 1 : 3);
    for (size_t i = 0, n = a ? a->n : b->n; i < n; i++)
        out[i] = operate(op, a ? a->at[i] : left, b ? b->at[i] : right);
    return 1;
}

static double is_finite(double x)
{
    return isfinite(x);
}

/* apply(a, name) */
static int apply(lua_State *L)
{
    static const char *const NAMES[] = {
        "exp", "log", "sqrt", "abs", "floor", "finite", "normal_cdf", "normal_quantile", NULL};
    static double (*const FUNCTIONS[])(double) = {
        exp, log, sqrt, fabs, floor, is_finite, gsl_cdf_ugaussian_P, gsl_cdf_ugaussian_Pinv};
    const Array *a = array_check(L, 1);
    double (*function)(double) = FUNCTIONS[luaL_checkoption(L, 2, NULL, NAMES)];
    double *out = push_like(L, 1);
    for (size_t i = 0; i < a->n; i++)
        out[i] = function(a->at[i]);
    return 1;
}

static int sum(lua_State *L)
{
    const Array *a = array_check(L, 1);
    lua_pushnumber(L, vector_sum(a->at, a->n));
    return 1;
}

/* limits(a, [finite_only]) -> least, greatest; NaN if there is a NaN or nothing to compare */
static int limits(lua_State *L)
{
    const Array *a = array_check(L, 1);
    bool finite_only = lua_toboolean(L, 2), undefined = false;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < a->n; i++) {
        if (finite_only && !isfinite(a->at[i]))
            continue;
        undefined |= isnan(a->at[i]);
        low = MIN(low, a->at[i]);
        high = MAX(high, a->at[i]);
    }
    undefined |= low > high;
    lua_pushnumber(L, undefined ? NAN : low);
    lua_pushnumber(L, undefined ? NAN : high);
    return 2;
}

/* quantile(a, p) */
static int quantile(lua_State *L)
{
    const Array *a = array_check(L, 1);
    double p = luaL_checknumber(L, 2);
    luaL_argcheck(L, p >= 0 && p <= 1, 2, "not a probability");
    bool undefined = a->n == 0;
    double *copy = array_new(L, a->n);
    for (size_t i = 0; i < a->n; i++)
        undefined |= isnan(copy[i] = a->at[i]);
    lua_pushnumber(L, undefined ? NAN : quantile_of(copy, a->n, p));
    return 1;
}

/* product(a, b, inner) -> the matrix product by rows, as an array; `inner` is the shared length */
static int product(lua_State *L)
{
    const Array *a = array_check(L, 1), *b = array_check(L, 2);
    size_t inner = luaL_checkinteger(L, 3);
    luaL_argcheck(L, inner > 0 && a->n % inner == 0 && b->n % inner == 0, 3,
                  "does not divide both");
    size_t nrows = a->n / inner, ncols = b->n / inner;
    double *out = array_new(L, nrows * ncols);
    vector_fill(out, nrows * ncols, 0);
    for (size_t i = 0; i < nrows; i++)
        for (size_t k = 0; k < inner; k++)
            vector_add_scaled(out + i * ncols, a->at[i * inner + k], b->at + k * ncols, ncols);
    return 1;
}

/* inverse(a, n) -> that of a symmetric n by n matrix, or nil if it is not positive definite */
static int inverse(lua_State *L)
{
    const Array *a = array_check(L, 1);
    size_t n = luaL_checkinteger(L, 2);
    luaL_argcheck(L, n > 0 && a->n == n * n, 2, "not its order");
    array_push_copy(L, a->at, a->n);
    return dense_invert_small(array_check(L, -1)->at, (int)n);
}

/* random(kind, seed, replicate, n) */
static int random_array(lua_State *L)
{
    enum { UNIFORM, NORMAL, PERMUTATION };
    int kind = luaL_checkoption(L, 1, NULL, (const char *[]){"uniform", "normal", "order", NULL});
    Rng rng;
    rng_open(&rng, (Stream){.seed = luaL_checkinteger(L, 2), .replicate = luaL_checkinteger(L, 3)});
    size_t n = luaL_checkinteger(L, 4);
    if (kind == PERMUTATION) {
        Index *order = BIND_NEW(L, bind_scratch(L), Index, n);
        rng_permutation(&rng, order, (Index)n);
        array_push_indices(L, order, n);
        return 1;
    }
    double *out = array_new(L, n);
    if (kind == NORMAL)
        rng_normals(&rng, out, n);
    for (size_t i = 0; kind == UNIFORM && i < n; i++)
        out[i] = rng_uniform(&rng);
    return 1;
}

const luaL_Reg bind_array_math[] = {
    {"combine", combine}, {"apply", apply},         {"sum", sum},
    {"limits", limits},   {"quantile", quantile},   {"product", product},
    {"inverse", inverse}, {"random", random_array}, {NULL, NULL}};
