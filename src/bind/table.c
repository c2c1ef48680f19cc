/* Tables in text files. */
#include "bind/bind.h"

#include "io/csv.h"

#include <string.h>

/* A list with false where a text is missing, unless there are no texts. */
static void set_texts(lua_State *L, const char *name, const char **texts, Index n)
{
    if (!texts)
        return;
    lua_createtable(L, n, 0);
    for (Index i = 0; i < n; i++) {
        if (!lua_pushstring(L, texts[i])) {
            lua_pop(L, 1);
            lua_pushboolean(L, false);
        }
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, name);
}

/* { nrows, line, ends_in_totals, { name, numbers, text, spelling, is_boolean, problem }, ... } */
void table_push(lua_State *L, const Table *table)
{
    lua_createtable(L, table->ncolumns, 2);
    set_integer(L, "nrows", table->nrows);
    set_flag(L, "ends_in_totals", table->ends_in_totals);
    double *line = table->line ? set_array(L, "line", table->nrows) : NULL;
    for (Index i = 0; line && i < table->nrows; i++)
        line[i] = table->line[i];
    for (Index j = 0; j < table->ncolumns; j++) {
        const Column *column = &table->columns[j];
        lua_newtable(L);
        set_string(L, "name", column->name);
        set_flag(L, "is_boolean", column->is_boolean);
        set_string(L, "problem", column->problem);
        if (column->numbers) {
            array_push_copy(L, column->numbers, table->nrows);
            lua_setfield(L, -2, "numbers");
        }
        set_texts(L, "text", column->text, table->nrows);
        set_texts(L, "spelling", column->spelling, table->nrows);
        lua_rawseti(L, -2, j + 1);
    }
}

const char **strings_check(lua_State *L, Arena *arena, int t, size_t n)
{
    luaL_checktype(L, t, LUA_TTABLE);
    const char **strings = BIND_NEW(L, arena, const char *, n);
    for (size_t i = 0; i < n; i++, lua_pop(L, 1))
        if (lua_rawgeti(L, t, (lua_Integer)i + 1) == LUA_TSTRING)
            strings[i] = lua_tostring(L, -1);
    return strings;
}

/* The same layout as table_push gives. The table borrows its numbers and strings. */
Table table_check(lua_State *L, Arena *arena, int t)
{
    Table table = {.nrows = (Index)spec_number(L, t, "nrows")};
    table.ncolumns = (Index)lua_rawlen(L, t);
    table.columns = BIND_NEW(L, arena, Column, table.ncolumns);
    for (Index j = 0, top = lua_gettop(L); j < table.ncolumns; j++, lua_settop(L, top)) {
        lua_rawgeti(L, t, j + 1);
        Column *column = &table.columns[j];
        column->name = spec_string(L, top + 1, "name");
        column->is_boolean = spec_flag(L, top + 1, "is_boolean");
        if (spec_table(L, top + 1, "text"))
            column->text = strings_check(L, arena, top + 2, table.nrows);
        else
            column->numbers = spec_array_of(L, top + 1, "numbers", table.nrows)->at;
    }
    return table;
}

Text text_from(lua_State *L, Arena *arena)
{
    Text text;
    bind_check(L, text_read(bind_context(L), arena, luaL_checkstring(L, 1),
                            spec_string(L, 2, "encoding"), &text));
    return text;
}

/* read_csv(path, { encoding, decimal, keeps_spelling }, known keys, [text in place of the file's])
 * -> table */
static int read_csv(lua_State *L)
{
    luaL_checktype(L, 3, LUA_TTABLE);
    const bool given = lua_type(L, 4) == LUA_TSTRING;
    Arena *scratch = bind_scratch(L);
    const char *decimal = spec_string(L, 2, "decimal");
    size_t nknown = lua_rawlen(L, 3);
    const char **known = strings_check(L, scratch, 3, nknown);
    Text text = {luaL_checkstring(L, 1)};
    if (given)
        text.bytes = (char *)lua_tolstring(L, 4, &text.length);
    else
        text = text_from(L, scratch);
    Table table;
    CsvOptions options = {known, nknown, *(decimal ? decimal : ""),
                          spec_flag(L, 2, "keeps_spelling")};
    bind_check(L, csv_parse(bind_context(L), scratch, &text, options, &table));
    table_push(L, &table);
    set_flag(L, "guessed_1252", text.guessed_1252);
    return 1;
}

/* format_csv(table) -> text */
static int format_csv(lua_State *L)
{
    Buffer out = {bind_scratch(L)};
    Table table = table_check(L, out.arena, 1);
    bind_check(L, csv_format(bind_context(L), &table, &out));
    lua_pushlstring(L, out.bytes, out.length);
    return 1;
}

/* read_text(path, { encoding }) -> UTF-8 */
static int read_text(lua_State *L)
{
    Text text = text_from(L, bind_scratch(L));
    lua_pushlstring(L, text.bytes, text.length);
    return 1;
}

/* key(name) -> what the name is matched by */
static int key(lua_State *L)
{
    char text[KEY_SIZE];
    column_key(luaL_checkstring(L, 1), text);
    lua_pushstring(L, text);
    return 1;
}

/* precedes(a, b) -> whether a comes first by its bytes. Lua's own < follows the locale. */
static int precedes(lua_State *L)
{
    lua_pushboolean(L, strcmp(luaL_checkstring(L, 1), luaL_checkstring(L, 2)) < 0);
    return 1;
}

const luaL_Reg bind_table[] = {{"read_csv", read_csv},   {"format_csv", format_csv},
                               {"read_text", read_text}, {"key", key},
                               {"precedes", precedes},   {NULL, NULL}};
