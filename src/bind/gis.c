/* GIS files and coordinate systems. */
#include "bind/bind.h"

#include "io/gis.h"

static const Gis *gis(lua_State *L)
{
    return bind_plugin(L, "gis", "GDAL, which handles GIS files and projections", "libgdal-dev");
}

/* { x, y, z, from, to, feature, skipped, has_z } */
static void shapes_push(lua_State *L, const Shapes *shapes, bool lines)
{
    drawing_push(L, shapes->drawing);
    array_push_indices(L, shapes->feature,
                       lines ? shapes->drawing.nsegments : shapes->drawing.nvertices);
    lua_setfield(L, -2, "feature");
    set_integer(L, "skipped", shapes->skipped);
    set_flag(L, "has_z", shapes->has_z);
}

/* read{ path, layer, where, lines, all_ways } -> shapes with crs and cut_ways, table */
static int read_layer(lua_State *L)
{
    GisQuery query = {spec_string(L, 1, "path"), spec_string(L, 1, "layer"),
                      spec_string(L, 1, "where"), spec_flag(L, 1, "lines"),
                      spec_flag(L, 1, "all_ways")};
    Layer layer;
    bind_check(L, gis(L)->read(bind_context(L), bind_scratch(L), query, &layer));
    shapes_push(L, &layer.shapes, query.lines);
    set_string(L, "crs", layer.crs);
    set_integer(L, "cut_ways", layer.cut_ways);
    table_push(L, &layer.table);
    return 2;
}

/* parse_wkt(texts, n, lines) -> shapes; or nil and the position of what is no WKT */
static int parse_wkt(lua_State *L)
{
    Index n = (Index)luaL_checkinteger(L, 2), failed;
    bool lines = lua_toboolean(L, 3);
    Arena *scratch = bind_scratch(L);
    const char **texts = strings_check(L, scratch, 1, n);
    Shapes shapes;
    bind_check(L, gis(L)->parse_wkt(bind_context(L), scratch, texts, n, lines, &shapes, &failed));
    if (failed == NONE)
        shapes_push(L, &shapes, lines);
    else
        lua_pushnil(L);
    lua_pushinteger(L, failed + 1);
    return 2;
}

/* describe(crs) -> { wkt, name, unit, is_local, is_angular, is_mercator } */
static int describe(lua_State *L)
{
    const char *text = luaL_checkstring(L, 1);
    Crs crs;
    bind_check(L, gis(L)->describe(bind_context(L), bind_scratch(L), text, &crs));
    lua_newtable(L);
    set_string(L, "wkt", crs.wkt);
    set_string(L, "name", crs.name);
    set_string(L, "unit", crs.unit);
    set_flag(L, "is_local", crs.is_local);
    set_flag(L, "is_angular", crs.is_angular);
    set_flag(L, "is_mercator", crs.is_mercator);
    return 1;
}

/* transform({ x, y, z }, from, to) -> { x, y, z } */
static int transform(lua_State *L)
{
    const char *from = luaL_checkstring(L, 2), *to = luaL_checkstring(L, 3);
    Index n;
    Point *points = points_check(L, bind_scratch(L), 1, &n);
    bind_check(L, gis(L)->transform(bind_context(L), from, to, points, n));
    points_push(L, points, n);
    return 1;
}

/* write(driver, { { name, crs, table, x, y, [z], [from, to, [row]] }, ... }) -> bytes */
static int write_layers(lua_State *L)
{
    const char *driver = luaL_checkstring(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    int n = (int)lua_rawlen(L, 2);
    Buffer out = {bind_scratch(L)};
    Layer *layers = BIND_NEW(L, out.arena, Layer, n);
    for (int k = 0; k < n; k++, lua_pop(L, 2)) {
        lua_rawgeti(L, 2, k + 1);
        int t = lua_gettop(L);
        Layer *layer = &layers[k];
        Drawing *drawing = &layer->shapes.drawing;
        *layer = (Layer){spec_string(L, t, "name"), .shapes.has_z = spec_array(L, t, "z"),
                         .crs = spec_string(L, t, "crs")};
        if (spec_array(L, t, "from"))
            *drawing = drawing_check(L, out.arena, t);
        else
            drawing->vertices = points_check(L, out.arena, t, &drawing->nvertices);
        layer->table = table_check(L, out.arena, spec_table(L, t, "table"));
        const Index nshapes = drawing->segments ? drawing->nsegments : drawing->nvertices;
        if (spec_array(L, t, "row"))
            layer->row_of_line = indices_check(L, out.arena, spec_array_of(L, t, "row", nshapes), 1,
                                               layer->table.nrows);
        else
            luaL_argcheck(L, layer->table.nrows == nshapes, 2, "one row for each shape");
    }
    bind_check(L, gis(L)->write(bind_context(L), driver, layers, n, &out));
    lua_pushlstring(L, out.bytes, out.length);
    return 1;
}

static int version(lua_State *L)
{
    lua_pushstring(L, gis(L)->version());
    return 1;
}

const luaL_Reg bind_gis[] = {{"version", version},
                             {"read", read_layer},
                             {"parse_wkt", parse_wkt},
                             {"describe", describe},
                             {"transform", transform},
                             {"write", write_layers},
                             {NULL, NULL}};
