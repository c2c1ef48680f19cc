/* Pairs that are near in space and time. */
#include "bind/bind.h"

#include "summary/space_time.h"

/* Each entry becomes the sum of those up to its row and its column. */
static void accumulate(double *table, size_t nrows, size_t ncols)
{
    for (size_t cell = 1; cell < nrows * ncols; cell++)
        table[cell] += cell % ncols > 0 ? table[cell - 1] : 0;
    for (size_t cell = ncols; cell < nrows * ncols; cell++)
        table[cell] += table[cell - ncols];
}

/* tables({ network, metric, places, time, r, t, [start, finish], nsim, is_cumulative, [scale] },
 * seed)
 *     -> a matrix with a row for each table, the data's first; and the table that is expected.
 * With a period the pairs are weighted. Each table is multiplied by `scale`, cell by cell. */
static int tables(lua_State *L)
{
    Network *net = spec_handle(L, 1, "network", "network");
    const Metric metric = metric_check(L, net, 1);
    const uint64_t seed = luaL_checkinteger(L, 2);
    const Index nsim = (Index)spec_number(L, 1, "nsim");
    const Array *r = spec_array_of(L, 1, "r", ANY_LENGTH),
                *t = spec_array_of(L, 1, "t", ANY_LENGTH);
    const size_t size = r->n * t->n;
    const double *scale = spec_array(L, 1, "scale") ? spec_array_of(L, 1, "scale", size)->at : NULL;
    Arena *scratch = bind_scratch(L);
    const Places events = places_check(L, scratch, net, spec_table(L, 1, "places"));
    luaL_argcheck(L, size > 0 && events.n > 1, 1, "no bands, or no pairs");
    const SpaceTimeSpec spec = {&metric,
                                events,
                                spec_array_of(L, 1, "time", events.n)->at,
                                r->at,
                                t->at,
                                r->n,
                                t->n,
                                spec_flag(L, 1, "start"),
                                spec_number(L, 1, "start"),
                                spec_number(L, 1, "finish")};
    double *rows = matrix_new(L, (size_t)nsim + 1, size), *expected = array_new(L, size);
    NearPairs pairs;
    bind_check(L, near_pairs_find(bind_context(L), scratch, &spec, &pairs));
    bind_check(L, near_pairs_tables(bind_context(L), &pairs, seed, nsim, rows));
    bind_check(L, near_pairs_expected(bind_context(L), &pairs, expected));
    const bool is_cumulative = spec_flag(L, 1, "is_cumulative");
    for (Index k = -1; k <= nsim; k++) {
        double *table = k < 0 ? expected : rows + k * size;
        if (is_cumulative)
            accumulate(table, r->n, t->n);
        for (size_t cell = 0; scale && cell < size; cell++)
            table[cell] *= scale[cell];
    }
    return 2;
}

const luaL_Reg bind_space_time[] = {{"tables", tables}, {NULL, NULL}};
