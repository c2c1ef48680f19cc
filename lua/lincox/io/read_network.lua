-- Reads the drawing of a network (see network/assemble.lua) from the files that hold it.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local sheet = require "lincox.io.sheet"

local read_network = {}

-- What Network:segment gives of its own, and so no attribute may be called.
local RESERVED = {}
read_network.RESERVED = RESERVED
for name in ("seg from to length component x0 y0 z0 x1 y1 z1"):gmatch("%S+") do
    RESERVED[name] = true
end

-- A column of ids, if the table has one, in which none is missing or repeated.
local function unique_ids(t, column)
    local ids = column and t:ids(column)
    local first = ids and frame.match(ids, t.nrows, ids)
    local bad = ids and first:_with("==", core.array.range(1, t.nrows, t.nrows)):_first_false()
    if bad then
        local id = frame.value(ids, bad)
        report.fail("%s: %s", t:where(id and first[bad] or bad),
            id and ("the id %s is used twice"):format(id) or "the id is missing")
    end
    return ids
end

-- An id column of segments is their numbering if it can be one, and otherwise just an attribute.
local function segment_ids(t)
    local column = t:find("seg") or t:find("edge")
    local is_unique = column and #frame.levels(t:ids(column)) == t.nrows
    if column then
        t.used[column] = is_unique
    end
    return is_unique and t:ids(column) or nil
end

local function read_vertices(path, options)
    local t = sheet.read(path, options, { "id", "x", "y", "z", "lon", "lat" })
    local x, y, z, declared = t:find("x"), t:find("y"), t:find("z"), options.crs
    if not (x and y) then
        x, y, declared = t:find("lon"), t:find("lat"), declared or crs.LON_LAT
    end
    if not (x and y) then
        t:lacks("the columns x and y, or lon and lat")
    end
    return { x = t:numbers(x, true), y = t:numbers(y, true), z = z and t:numbers(z, true),
        node_ids = unique_ids(t, t:find("id")) }, declared
end

local function read_folder(folder, options)
    local drawing, declared = read_vertices(folder .. "/vertices.csv", options)
    local t = sheet.read(folder .. "/edges.csv", options, { "edge", "seg", "from", "to" })
    for _, side in ipairs { "from", "to" } do
        local names = t:ids(t:find(side) or t:lacks("the columns from and to"))
        drawing[side] = frame.match(drawing.node_ids, #drawing.x, names)
        local bad = drawing[side]:_first_false()
        if bad then
            report.fail("%s: %s is %s, but %s", t:where(bad), side, frame.value(names, bad) or "missing",
                drawing.node_ids and "vertices.csv has no such id"
                or ("the vertices are 1 to %d, since vertices.csv has no id column"):format(#drawing.x))
        end
    end
    drawing.ids = segment_ids(t)
    drawing.attributes = t:rest(RESERVED)
    return drawing, declared
end

local function from_shapes(shapes, t, options)
    if shapes.has_z and not options.dimension then
        report.note("%s has heights, which were ignored; dimension = 3 keeps them", t.path)
    end
    return api.merge(shapes, { z = options.dimension == 3 and shapes.z, weld = true, unnumbered = true,
        attributes = frame.take(t:rest(RESERVED), shapes.feature),
        counts = { skipped = shapes.skipped, cut_ways = shapes.cut_ways } })
end

local function read_table(path, options)
    local t = sheet.read(path, options, { "edge", "seg", "x0", "y0", "z0", "x1", "y1", "z1", "wkt" })
    if not (t:find("x0") and t:find("y0") and t:find("x1") and t:find("y1")) then
        local wkt = t:find("wkt") or t:lacks("the columns x0, y0, x1 and y1, or one of WKT; or pass the "
            .. "folder that holds vertices.csv and edges.csv")
        return from_shapes(t:shapes(wkt, true), t, options)
    end
    local n = t.nrows
    local drawing = { from = core.array.range(1, n, n), to = core.array.range(n + 1, 2 * n, n), weld = true }
    for _, axis in ipairs { "x", "y", t:find("z0") and "z" } do
        local last = t:find(axis .. "1") or t:lacks("z1 to go with z0")
        drawing[axis] = core.array.join { t:numbers(t:find(axis .. "0"), true), t:numbers(last, true) }
    end
    drawing.ids = segment_ids(t)
    drawing.attributes = t:rest(RESERVED)
    return drawing
end

local function read_swc(path, options)
    local drawing = core.table.read_swc(path, options)
    drawing.node_ids, drawing.unnumbered, drawing.attributes = drawing.id, true, frame.new()
    for _, name in ipairs { "type", "radius", "order" } do
        frame.add(drawing.attributes, name, drawing[name]:take(drawing.to))
    end
    frame.add(drawing.attributes, "node", drawing.id:take(drawing.to))
    return drawing, "none"
end

local function read_gis(path, options)
    local sql = type(options.where) == "string" and options.where or nil
    local shapes, t = core.gis.read { path = path, layer = options.layer, where = sql, lines = true,
        all_ways = type(options.where) == "table" }
    if #shapes.from == 0 then
        report.fail("%s has no lines%s", path, sql and " that match where" or "")
    end
    return from_shapes(shapes, sheet.from(t, path), options), options.crs or shapes.crs
end

local function keep_where(drawing, filter)
    local kept = frame.select(drawing.attributes, #drawing.from, filter, nil, "attribute")
    if #kept == 0 then
        report.fail("no line matches where")
    end
    drawing.from, drawing.to = drawing.from:take(kept), drawing.to:take(kept)
    drawing.attributes = frame.take(drawing.attributes, kept)
    drawing.ids = drawing.ids and frame.take_column(drawing.ids, kept) or kept
    drawing.counts = api.merge(drawing.counts or {}, { isolated = 0, cut_ways = 0 })
end

function read_network.drawing(path, options)
    local format = sheet.format_of(path)
    local reader = ({ folder = read_folder, text = read_table, swc = read_swc, gis = read_gis })[format]
    sheet.check_gis_options(format, options)
    local drawing, declared = reader(path, options)
    if #drawing.from == 0 then
        report.fail("%s holds no segments", path)
    elseif type(options.where) == "table" then
        keep_where(drawing, options.where)
    end
    if options.dimension == 3 and not drawing.z then
        report.fail("%s has no z, so dimension cannot be 3", path)
    end
    drawing.z = options.dimension ~= 2 and drawing.z or nil
    crs.settle(drawing, options.crs or declared, path)
    return drawing
end

return read_network
