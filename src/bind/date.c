/* Dates, as days since 1970-01-01. */
#include "bind/bind.h"

#include "io/date.h"

static const double FIRST_DAY = -719162, LAST_DAY = 2932896; /* of the years 1 and 9999 */

/* parse(texts, "dmy", "mdy", "ymd" or "time") -> { clock, offset, needs_order, bad }, where bad is
 * the first that is no date, if any */
static int parse(lua_State *L)
{
    enum { TIME_ALONE = ORDER_YMD + 1 };
    luaL_checktype(L, 1, LUA_TTABLE);
    const int how =
        luaL_checkoption(L, 2, NULL, (const char *[]){"dmy", "mdy", "ymd", "time", NULL});
    const size_t n = lua_rawlen(L, 1);
    const char **texts = strings_check(L, bind_scratch(L), 1, n);
    lua_newtable(L);
    double *clock = set_array(L, "clock", n), *offset = set_array(L, "offset", n);
    bool needs_order = false;
    for (size_t i = 0; i < n; i++) {
        Moment moment = {0};
        const bool is_sound = texts[i] && (how == TIME_ALONE ? date_parse_time(texts[i], &moment)
                                                             : date_parse(texts[i], how, &moment));
        needs_order |= moment.needs_order;
        if (!is_sound) {
            set_integer(L, "bad", (lua_Integer)i + 1);
            break;
        }
        clock[i] = moment.clock;
        offset[i] = moment.offset;
    }
    set_flag(L, "needs_order", needs_order);
    return 1;
}

/* month(name) -> 1 to 12, or 0 */
static int month(lua_State *L)
{
    lua_pushinteger(L, date_month_named(luaL_checkstring(L, 1)));
    return 1;
}

/* days(years, months, days) -> array, with NaN where there is no such day */
static int days(lua_State *L)
{
    const Array *y = array_check(L, 1), *m = array_check(L, 2), *d = array_check(L, 3);
    luaL_argcheck(L, m->n == y->n && d->n == y->n, 2, "of another length");
    double *out = array_new(L, y->n);
    for (size_t i = 0; i < y->n; i++)
        out[i] = date_from_civil(y->at[i], m->at[i], d->at[i]);
    return 1;
}

static double clock_check(lua_State *L, double clock)
{
    if (!(clock >= FIRST_DAY && clock <= LAST_DAY + 0.99999))
        bind_fail(L, "%g days since 1970 is no date", clock);
    return clock;
}

/* civil(clocks) -> { year, month, day, second } */
static int civil(lua_State *L)
{
    const Array *clock = array_check(L, 1);
    lua_newtable(L);
    double *year = set_array(L, "year", clock->n), *month = set_array(L, "month", clock->n);
    double *day = set_array(L, "day", clock->n), *second = set_array(L, "second", clock->n);
    for (size_t i = 0; i < clock->n; i++) {
        const Civil c = date_to_civil(clock_check(L, clock->at[i]));
        year[i] = c.year;
        month[i] = c.month;
        day[i] = c.day;
        second[i] = c.second;
    }
    return 1;
}

/* format(clocks, nfields, [offsets]) -> a list of texts, with holes where there is no date */
static int format(lua_State *L)
{
    const Array *clock = array_check(L, 1), *offset = array_test(L, 3);
    const int nfields = (int)luaL_checkinteger(L, 2);
    luaL_argcheck(L, nfields >= 1 && nfields <= 6, 2, "not from 1 to 6");
    luaL_argcheck(L, !offset || offset->n == clock->n, 3, "of another length");
    lua_createtable(L, (int)clock->n, 0);
    for (size_t i = 0; i < clock->n; i++) {
        char text[DATE_TEXT];
        if (isnan(clock->at[i]))
            continue;
        date_format(clock_check(L, clock->at[i]), offset ? offset->at[i] : NAN, nfields, text);
        lua_pushstring(L, text);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

const luaL_Reg bind_date[] = {{"parse", parse}, {"month", month},   {"days", days},
                              {"civil", civil}, {"format", format}, {NULL, NULL}};
