/* GIS files and coordinate systems. */
#include "bind/bind.h"

#include "io/gis.h"

static const Gis *gis(lua_State *L)
{
    return bind_plugin(L, "gis", "GDAL, which handles GIS files and projections", "libgdal-dev");
}

/* { x, y, z, [measure], from, to, feature, skipped, has_z } */
static void shapes_push(lua_State *L, const Shapes *shapes, bool lines)
{
    drawing_push(L, shapes->drawing);
    array_push_indices(L, shapes->feature,
                       lines ? shapes->drawing.nsegments : shapes->drawing.nvertices);
    lua_setfield(L, -2, "feature");
    if (shapes->measure) {
        array_push_copy(L, shapes->measure, shapes->drawing.nvertices);
        lua_setfield(L, -2, "measure");
    }
    set_integer(L, "skipped", shapes->skipped);
    set_flag(L, "has_z", shapes->has_z);
}

/* { path, layer, where, encoding, geometry, all_ways, ignores_crs } */
static GisQuery query_from(lua_State *L, int t)
{
    static const char *const GEOMETRIES[] = {"points", "lines", "areas", NULL};
    return (GisQuery){spec_string(L, t, "path"),
                      spec_string(L, t, "layer"),
                      spec_string(L, t, "where"),
                      spec_string(L, t, "encoding"),
                      spec_choice(L, t, "geometry", GEOMETRIES),
                      spec_flag(L, t, "all_ways"),
                      spec_flag(L, t, "ignores_crs")};
}

/* read(query) -> shapes with crs, cut_ways and is_osm; table with guessed_1252 */
static int read_layer(lua_State *L)
{
    const GisQuery query = query_from(L, 1);
    Layer layer;
    bind_check(L, gis(L)->read(bind_context(L), bind_scratch(L), query, &layer));
    shapes_push(L, &layer.shapes, query.geometry == GEOMETRY_LINES);
    set_string(L, "crs", layer.crs);
    set_integer(L, "cut_ways", layer.cut_ways);
    set_flag(L, "is_osm", layer.is_osm);
    table_push(L, &layer.table);
    set_flag(L, "guessed_1252", layer.guessed_1252);
    return 2;
}

/* read_area(query) -> { wkt, crs } */
static int read_area(lua_State *L)
{
    const GisQuery query = query_from(L, 1);
    Area area;
    bind_check(L, gis(L)->read_area(bind_context(L), bind_scratch(L), query, &area));
    lua_newtable(L);
    set_string(L, "wkt", area.wkt);
    set_string(L, "crs", area.crs);
    return 1;
}

/* cut(area, drawing, [its crs]) -> { seg, from, to } */
static int cut(lua_State *L)
{
    const Area area = {spec_string(L, 1, "wkt"), spec_string(L, 1, "crs")};
    const char *crs = lua_tostring(L, 3);
    Arena *scratch = bind_scratch(L);
    Span *spans;
    Index n;
    bind_check(L, gis(L)->cut(bind_context(L), scratch, area, crs, drawing_check(L, scratch, 2),
                              &spans, &n));
    lua_newtable(L);
    double *seg = set_array(L, "seg", n), *from = set_array(L, "from", n),
           *to = set_array(L, "to", n);
    for (Index k = 0; k < n; k++) {
        seg[k] = spans[k].segment + 1;
        from[k] = spans[k].begin;
        to[k] = spans[k].end;
    }
    return 1;
}

/* workbook(path, [sheet]) -> CSV */
static int workbook(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1), *sheet = lua_tostring(L, 2);
    Buffer out = {bind_scratch(L)};
    bind_check(L, gis(L)->workbook(bind_context(L), path, sheet, &out));
    lua_pushlstring(L, out.bytes, out.length);
    return 1;
}

/* graphml(path) -> the CSV of its nodes, that of its edges, and any crs */
static int graphml(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1), *crs;
    Buffer nodes = {bind_scratch(L)}, edges = nodes;
    bind_check(L, gis(L)->graphml(bind_context(L), path, &nodes, &edges, &crs));
    lua_pushlstring(L, nodes.bytes, nodes.length);
    lua_pushlstring(L, edges.bytes, edges.length);
    lua_pushstring(L, crs);
    return 3;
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

/* describe(crs) -> the fields of a Crs */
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
    set_flag(L, "is_geocentric", crs.is_geocentric);
    set_number(L, "metres", crs.metres);
    set_number(L, "vertical_metres", crs.vertical_metres);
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

/* write(driver, { { name, table, [crs, x, y, [z], [from, to, [row]]] }, ... }) -> bytes */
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
        else if (spec_array(L, t, "x"))
            drawing->vertices = points_check(L, out.arena, t, &drawing->nvertices);
        layer->table = table_check(L, out.arena, spec_table(L, t, "table"));
        const Index nshapes = drawing->segments ? drawing->nsegments : drawing->nvertices;
        layer->is_bare = !spec_array(L, t, "x");
        if (spec_array(L, t, "row"))
            layer->row_of_line = indices_check(L, out.arena, spec_array_of(L, t, "row", nshapes), 1,
                                               layer->table.nrows);
        else
            luaL_argcheck(L, layer->is_bare || layer->table.nrows == nshapes, 2,
                          "one row for each shape");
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
                             {"read_area", read_area},
                             {"cut", cut},
                             {"workbook", workbook},
                             {"graphml", graphml},
                             {"parse_wkt", parse_wkt},
                             {"describe", describe},
                             {"transform", transform},
                             {"write", write_layers},
                             {NULL, NULL}};
