-- Reads the drawing of a network (see network/assemble.lua) from the files that hold it.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local edge_list = require "lincox.io.edge_list"
local filters = require "lincox.internal.filters"
local frame = require "lincox.internal.frame"
local neurons = require "lincox.io.neurons"
local osm = require "lincox.io.osm"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local routes = require "lincox.io.routes"
local sheet = require "lincox.io.sheet"
local voxels = require "lincox.io.voxels"

local read_network = {}

-- What Network:segment gives of its own, and so no attribute may be called.
local RESERVED = {}
read_network.RESERVED = RESERVED
for name in ("seg from to length component x0 y0 z0 x1 y1 z1"):gmatch("%S+") do
    RESERVED[name] = true
end

local function of_edge_list(vertices, edges, declared, name)
    local drawing, system = edge_list.drawing(vertices, edges, declared, name)
    drawing.attributes = edges:rest(RESERVED)
    if drawing.pieces then
        drawing.attributes = frame.take(drawing.attributes, drawing.pieces.edge)
    end
    return drawing, system
end

local function read_folder(folder, options)
    local vertices = sheet.read(folder .. "/vertices.csv", options, edge_list.VERTEX_ROLES)
    local drawing, system = of_edge_list(vertices, sheet.read(folder .. "/edges.csv", options, edge_list.EDGE_ROLES),
        options.crs, "vertices.csv")
    drawing.kept_root = rooting.columns_of(vertices)
    drawing.node_ids = drawing.node_ids or drawing.kept_root.node
    return drawing, system
end

-- A street that runs both ways is two edges, of which repair drops one.
local function read_graphml(path, options)
    local nodes, edges, declared = core.gis.graphml(path)
    return of_edge_list(sheet.read(path .. " (nodes)", options, edge_list.VERTEX_ROLES, nodes),
        sheet.read(path .. " (edges)", options, edge_list.EDGE_ROLES, edges), options.crs or declared, "the graph")
end

local function from_shapes(shapes, t, options)
    if shapes.has_z and not options.dimension then
        report.note("%s has heights, which were ignored; dimension = 3 keeps them", t.path)
    end
    local attributes = t:rest(RESERVED)
    return api.merge(shapes, { z = options.dimension == 3 and shapes.z, weld = true, unnumbered = true,
        attributes = frame.take(shapes.is_osm and osm.add_tags(attributes) or attributes, shapes.feature),
        measures = #shapes.from > 0 and routes.measures(shapes, t),
        counts = { skipped = shapes.skipped, cut_ways = shapes.cut_ways } })
end

local function read_table(path, options)
    local t = sheet.read(path, options, { "edge", "seg", "x0", "y0", "z0", "x1", "y1", "z1", "wkt" }):drop_totals()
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
    drawing.ids = edge_list.segment_ids(t)
    drawing.measures = routes.measures(api.merge(drawing, { feature = drawing.from }), t)
    drawing.attributes = t:rest(RESERVED)
    return drawing
end

local function read_gis(path, options)
    local shapes, t = sheet.read_gis(path, options, "lines")
    if #shapes.from == 0 then
        report.fail("%s has no lines%s", path, type(options.where) == "string" and " that match where" or "")
    end
    return from_shapes(shapes, t, options), shapes.crs
end

local READERS = { folder = read_folder, text = read_table, workbook = read_table, swc = neurons.swc,
    asc = neurons.asc, graphml = read_graphml, gis = read_gis }

local function keep_where(drawing, filter)
    local kept = filters.rows(drawing.attributes, #drawing.from, filter, nil, "attribute")
    if #kept == 0 then
        report.fail("no line matches where")
    end
    drawing.from, drawing.to = drawing.from:take(kept), drawing.to:take(kept)
    drawing.attributes = frame.take(drawing.attributes, kept)
    drawing.feature = drawing.feature and drawing.feature:take(kept)
    drawing.arbor = drawing.arbor and rooting.of_stretches(drawing.arbor, kept, 0, 1, drawing.attributes)
    if drawing.pieces then
        for _, name in ipairs { "edge", "from", "to" } do
            drawing.pieces[name] = drawing.pieces[name]:take(kept)
        end
    else
        drawing.ids = drawing.ids and frame.take_column(drawing.ids, kept) or kept
    end
    drawing.counts = api.merge(drawing.counts or {}, { isolated = 0, cut_ways = 0 })
end

function read_network.drawing(path, options)
    local format = sheet.format_of(path)
    sheet.check_gis_options(format, options)
    local drawing, declared = READERS[format](path, options)
    if #drawing.from == 0 then
        report.fail("%s holds no segments", path)
    elseif options.dimension == 3 and not drawing.z then
        report.fail("%s has no z, so dimension cannot be 3", path)
    end
    local factors = voxels.factors(options.scale, drawing.z and 3 or 2)
    drawing.z = options.dimension ~= 2 and drawing.z or nil
    local is_rooted = drawing.nodes or options.root
    if type(options.where) == "table" and not is_rooted then
        keep_where(drawing, options.where)
    end
    crs.settle(drawing, options.crs or declared or factors and "none", path)
    if factors then
        voxels.apply(drawing, factors)
    end
    if is_rooted then -- on the whole tree, and so that `where` can ask for what it finds
        rooting.apply(drawing, options.root, options.unit or drawing.unit)
    elseif drawing.kept_root then
        rooting.restore(drawing, drawing.kept_root)
    end
    if type(options.where) == "table" and is_rooted then
        keep_where(drawing, options.where)
    end
    drawing.routes = drawing.measures and routes.new(drawing.measures, drawing) or nil
    return drawing
end

return read_network
