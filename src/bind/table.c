/* Tables in text files. */
#include "bind/bind.h"

#include "io/csv.h"

/* { nrows, line, { name, numbers, text, problem }, ... }; text has false where it is missing */
void table_push(lua_State *L, const Table *table)
{
    lua_createtable(L, table->ncolumns, 2);
    set_integer(L, "nrows", table->nrows);
    double *line = table->line ? set_array(L, "line", table->nrows) : NULL;
    for (Index i = 0; line && i < table->nrows; i++)
        line[i] = table->line[i];
    for (Index j = 0; j < table->ncolumns; j++) {
        const Column *column = &table->columns[j];
        lua_newtable(L);
        set_string(L, "name", column->name);
        set_string(L, "problem", column->problem);
        if (column->numbers) {
            array_push_copy(L, column->numbers, table->nrows);
            lua_setfield(L, -2, "numbers");
        }
        if (column->text) {
            lua_createtable(L, table->nrows, 0);
            for (Index i = 0; i < table->nrows; i++) {
                if (!lua_pushstring(L, column->text[i])) {
                    lua_pop(L, 1);
                    lua_pushboolean(L, false);
                }
                lua_rawseti(L, -2, i + 1);
            }
            lua_setfield(L, -2, "text");
        }
        lua_rawseti(L, -2, j + 1);
    }
}

static Text text_from(lua_State *L, Arena *arena)
{
    Text text;
    bind_check(L, text_read(bind_context(L), arena, luaL_checkstring(L, 1),
                            spec_string(L, 2, "encoding"), &text));
    return text;
}

/* read_csv(path, { encoding, decimal }, known keys) -> table */
static int read_csv(lua_State *L)
{
    luaL_checktype(L, 3, LUA_TTABLE);
    Arena *scratch = bind_scratch(L);
    const char *decimal = spec_string(L, 2, "decimal");
    size_t nknown = lua_rawlen(L, 3);
    const char **known = BIND_NEW(L, scratch, const char *, nknown);
    for (size_t k = 0; k < nknown; k++, lua_pop(L, 1)) {
        luaL_argcheck(L, lua_rawgeti(L, 3, (lua_Integer)k + 1) == LUA_TSTRING, 3, "not a key");
        known[k] = lua_tostring(L, -1);
    }
    Text text = text_from(L, scratch);
    Table table;
    CsvOptions options = {known, nknown, *(decimal ? decimal : "")};
    bind_check(L, csv_parse(bind_context(L), scratch, &text, options, &table));
    table_push(L, &table);
    set_flag(L, "guessed_1252", text.guessed_1252);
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

const luaL_Reg bind_table[] = {{"read_csv", read_csv}, {"key", key}, {NULL, NULL}};
