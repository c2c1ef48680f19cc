/* Fails each allocation in turn, ours and Lua's, and counts what is held. The linker sends our
 * calls of malloc, calloc and free through the wrappers here. */
#include "check.h"

#include "bind/module.h"

#include <lauxlib.h>
#include <lualib.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
void *__real_malloc(size_t size), *__real_calloc(size_t count, size_t size),
    __real_free(void *memory);
void *__wrap_malloc(size_t size), *__wrap_calloc(size_t count, size_t size),
    __wrap_free(void *memory);

static long ours_left = -1, luas_left = -1; /* allocations until one fails; negative for never */
static long held, peak;                     /* bytes; the tests run on one thread */

static void *counted(void *memory)
{
    held += (long)malloc_usable_size(memory);
    peak = MAX(peak, held);
    return memory;
}

void *__wrap_malloc(size_t size)
{
    return ours_left-- == 0 ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
    return ours_left-- == 0 ? NULL : counted(__real_calloc(count, size));
}

void __wrap_free(void *memory)
{
    held -= (long)malloc_usable_size(memory);
    __real_free(memory);
}

/* Lua tries again after a collection, so it is refused twice. */
static void *allocate_for_lua(void *data, void *memory, size_t old_size, size_t size)
{
    static bool refusing;
    bool grows = size > (memory ? old_size : 0);
    if (grows && (refusing || luas_left-- == 0)) {
        refusing = !refusing;
        return NULL;
    }
    held -= (long)malloc_usable_size(memory);
    if (size > 0)
        return counted(realloc(memory, size));
    __real_free(memory);
    return NULL;
}
// NOLINTEND(bugprone-reserved-identifier)

static const char SET_UP[] = "lc = require 'lincox' lc.threads(1) lc.quiet(true) lc.seed(1) "
                             "function fresh() return lc.data.simplenet() end "
                             "function events(net) return lc.cox.poisson { rho = 8 }:simulate(net "
                             "or fresh(), { seed = 1 }) end "
                             "gp = lc.gp.exponential { s = 5 } coarse = { spacing = 0.2 } "
                             "tree = lc.network.new { vertices = { { 0, 0 }, { 1, 0 }, { 1, 1 } }, "
                             "edges = { { 1, 2 }, { 2, 3 } } }";

static const char *const JOBS[] = {
    "lc.network.read(lc.data.path 'simplenet', { tolerance = 0.01, split_crossings = true }):clip "
    "{ 0, 0, 1, 0.6 }",
    "fresh():points { x = { 0.3, 0.3 }, y = { 0.7, 0.7 } }:jitter { radius = 0.1 }:distances()",
    "lc.summary.pcf(events())",
    "lc.summary.j(events(), { metric = 'geodesic', grid = coarse, rmax = 0.2 })",
    "gp:simulate(fresh():grid(coarse)) gp:simulate(fresh():grid(coarse), { method = 'spectral' })",
    "lc.cox.icp { rho = 3, gp = gp }:simulate(tree, { method = 'mixture', seed = 1 })",
    "lc.envelope.test(events(), lc.cox.pcpp { rho = 8, gp = gp }, { nsim = 2, grid = coarse, r = { "
    "0.1 }, seed = 1 })",
    "lc.estimate.min_contrast(events(), { rmax = 0.3, fixed = { s = 5 } }):bootstrap { nsim = 2, "
    "seed = 1, grid = coarse }",
    "assert(lc.estimate.density(events(tree), { bandwidth = 0.5 }).leave_one_out)",
    "lc.estimate.laplace(events(), { covariance = 'whittle_matern', grid = coarse, fixed = { kappa "
    "= 5, sigma2 = 1 } }).posterior:simulate()",
    "local net = fresh() local risk = lc.estimate.risk(events(net):unique(), { partition = "
    "net:partition { length = 1 } }) risk:hotspots() risk:corridors { share = 0.5 }",
    "lc.cox.lgcp { rho = 8, gp = gp }:posterior(events(), { grid = coarse })",
    "lc.repulsive.dpp { rho = 1, gp = gp }:simulate(tree, { grid = coarse, seed = 1 }) "
    "lc.repulsive.ssi { n = 2, distance = 0.1 }:simulate(tree)",
    "lc.summary.third_order(events(), lc.cox.lgcp { rho = 8, gp = gp }, { r = { 0.1 } })",
    "lc.write(lc.summary.k(events(), { r = { 0.1 } }), os.getenv 'SCRATCH' .. '.json') "
    "lc.read(os.getenv 'SCRATCH' .. '.json')",
    "assert(not pcall(lc.envelope.test, events(), lc.cox.poisson { rho = 8 }, { summary = { 'k', "
    "error }, nsim = 2 }))",
};

static int open_state(void **state)
{
    lua_State *L = *state = lua_newstate(allocate_for_lua, NULL);
    luaL_openlibs(L);
    luaL_requiref(L, "lincox", luaopen_lincox, false);
    return luaL_dostring(L, SET_UP);
}

static int close_state(void **state)
{
    lua_close(*state);
    return held != 0;
}

static void fail_in_turn(lua_State *L, long *left, long stride)
{
    for (size_t k = 0; k < COUNT_OF(JOBS); k++) {
        for (long n = 0, untouched = 0; !untouched; n += stride) {
            lua_settop(L, 0);
            assert_int_equal(luaL_loadstring(L, JOBS[k]), LUA_OK);
            *left = n;
            int status = lua_pcall(L, 0, 0, 0);
            untouched = *left >= 0;
            *left = -1;
            if (status != LUA_OK &&
                (untouched || !strstr(lua_tostring(L, -1), "not enough memory")))
                fail_msg("%s\nwith allocation %ld failing: %s", JOBS[k], n, lua_tostring(L, -1));
        }
    }
}

static void each_of_our_allocations_can_fail(void **state)
{
    fail_in_turn(*state, &ours_left, 1);
}

static void luas_allocations_can_fail(void **state)
{
    fail_in_turn(*state, &luas_left, 13);
}

/* A refit that lacks memory must fail the bootstrap, and not be counted as a pattern with no fit.
 */
static void lack_of_memory_is_no_failed_fit(void **state)
{
    lua_State *L = *state;
    assert_int_equal(luaL_dostring(L, "fit = lc.estimate.laplace(events(tree), "
                                      "{ grid = coarse, fixed = { s = 5, sigma2 = 1 } })"),
                     LUA_OK);
    for (long n = 0, untouched = 0; !untouched; n++) {
        lua_settop(L, 0);
        luaL_loadstring(L, "return fit:bootstrap { nsim = 3, seed = 1, grid = coarse }.failed");
        ours_left = n;
        int status = lua_pcall(L, 0, 1, 0);
        untouched = ours_left >= 0;
        ours_left = -1;
        assert_true(status == LUA_OK ? lua_tointeger(L, -1) == 0 : !untouched);
    }
}

/* Each sampler is small to Lua and holds 100 kB in C, and each field is 16 kB. */
static void a_hundred_thousand_fields_take_no_more_than_a_few(void **state)
{
    lua_State *L = *state;
    peak = 0;
    assert_int_equal(luaL_dostring(L, "local sites, sampler = tree:grid { density = 1000 } "
                                      "for i = 0, 99999 do "
                                      "  sampler = i % 20 == 0 and gp:sampler(sites) or sampler "
                                      "  sampler:draw(i + 1) "
                                      "end"),
                     LUA_OK);
    assert_in_range(peak, 1, 64 << 20);
}

int main(int argc, char **argv)
{
    setenv("SCRATCH", argv[0], true);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_of_our_allocations_can_fail, open_state, close_state),
        cmocka_unit_test_setup_teardown(luas_allocations_can_fail, open_state, close_state),
        cmocka_unit_test_setup_teardown(lack_of_memory_is_no_failed_fit, open_state, close_state),
        cmocka_unit_test_setup_teardown(a_hundred_thousand_fields_take_no_more_than_a_few,
                                        open_state, close_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
