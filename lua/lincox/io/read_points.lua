-- Reads events, from a file or from Lua, and finds out what places them.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local crs = require "lincox.io.crs"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local numbering = require "lincox.network.numbering"
local placing = require "lincox.network.placing"
local report = require "lincox.internal.report"
local sheet = require "lincox.io.sheet"

local Network = api.class("Network")

local function present(column)
    return frame.is_numeric(column) and column:_finite() or select(2, frame.levels(column)):_with("min", 1)
end

-- Takes the points in `given` to the network's coordinates, from `declared` or else from the
-- system that the network was read in.
local function project(net, given, declared)
    local from = crs.describe(declared)
    if net._crs and declared ~= "none" then
        return crs.transform(given, from and from.wkt or net._crs.source, net._crs.works)
    elseif not net._crs and from and from.is_angular and crs.looks_like_degrees(given)
        and not crs.within_degrees(net._drawing) then
        report.fail("the events are in longitude and latitude, but the network has no coordinate system to "
            .. "convert them to; read it with crs")
    end
    return given
end

-- The events' coordinates, if the sheet has them: as given, and in the network's system.
local function coordinates(net, t, options)
    local given, declared = t.points, options.crs or t.crs
    local x, y = t:find("x", options.x), t:find("y", options.y)
    local lon, lat = t:find("lon"), t:find("lat")
    local by_name = options.x or options.y or (options.crs and not (crs.describe(options.crs) or {}).is_angular)
    if given and not (options.x or options.y) then
        x, y = nil, nil
    elseif lon and lat and not (x and y and (by_name or not net._crs)) then
        x, y, declared = lon, lat, options.crs or crs.LON_LAT
    elseif x and y then
        declared = options.crs or t.plain_crs or (net._crs and x == lon and y == lat and crs.LON_LAT or nil)
    elseif t:find("wkt") and not (t:find("seg") and t:find("tp")) then
        given = t:shapes(t:find("wkt"), false)
        t:repeat_rows(given.feature)
    else
        return nil
    end
    if x and y then
        local z = net.dimension == 3 and t:find("z", options.z)
        given = { x = t:numbers(x), y = t:numbers(y), z = z and t:numbers(z) or nil }
    end
    given = { x = given.x, y = given.y, z = net.dimension == 3 and given.z or nil }
    return given, project(net, given, declared)
end

local function by_coordinates(net, t, given, points, options)
    if net.dimension == 3 and not given.z then
        t:lacks("z as well, since the network is in 3D")
    end
    local known = (given.x + given.y + (given.z or 0)):_finite()
    local found = placing.snap(net, points, known, options.max_distance)
    found.given = { { "x", given.x }, { "y", given.y }, { "z", given.z } }
    return found
end

-- Returns nil and a message if a reference is wrong.
local function by_reference(net, t)
    local names, tp = t:ids(t:find("seg")), t:numbers(t:find("tp"))
    local given = t.strict and core.array.range(1, 1, #tp) or present(names) * tp:_finite()
    local bad = (tp:_with("<=", 1) * core.array.combine(0, "<=", tp) + 1 - given):_first_false()
    if bad then
        return nil, ("%s: tp must be from 0 to 1, got %s"):format(t:where(bad), format.number(tp[bad]))
    end
    local seg, along, known = numbering.resolve(net, names, core.array.choose(given, tp, 0))
    bad = (known + 1 - given):_first_false()
    if bad then
        return nil, ("%s: there is no segment %s"):format(t:where(bad), frame.value(names, bad))
    end
    return { seg = seg * given, tp = along, missing = 1 - given, given = { { "seg", names }, { "tp", tp } } }
end

local function by_node(net, t, column)
    if not net._nodes then
        report.fail("events can be given by node only on a network that was read from SWC or from vertices")
    end
    local names = t:ids(column)
    local node, given = numbering.match(net._nodes.ids, #net._nodes.vertex, names), present(names)
    local bad = (node + 1 - given):_first_false()
    if bad then
        report.fail("%s: the network has no node %s", t:where(bad), frame.value(names, bad))
    end
    t.used[column] = nil
    local vertex, places = net._nodes.vertex:_take_or(node, 0), core.network.vertex_places(net._handle)
    return { seg = places.seg:_take_or(vertex, 0), tp = places.tp:_take_or(vertex, 0), missing = 1 - given }
end

-- Whether the references lead to the coordinates; they do not if they are another network's.
local function agree(net, found, points)
    local at = core.network.locate(net._handle, { seg = found.seg:_with("max", 1), tp = found.tp })
    local gap = ((at.x - points.x) ^ 2 + (at.y - points.y) ^ 2):map("sqrt") * found.seg:_with("min", 1)
    local lacking = found.missing * points.x:_finite()
    return not (select(2, core.array.limits(gap, true)) > 1e-3 * placing.diagonal(net)) and lacking:sum() == 0
end

local function find_places(net, t, options)
    if options.node then
        return by_node(net, t, t:find("node", options.node))
    end
    local given, points = coordinates(net, t, options)
    if t:find("seg") and t:find("tp") and not (options.x or options.y) then
        local found, problem = by_reference(net, t)
        if found and (not points or agree(net, found, points)) then
            return found
        elseif not points then
            report.fail("%s", problem)
        end
        t.used[t:find("seg")], t.used[t:find("tp")] = nil, nil
        report.warn("seg and tp in %s do not lead to its coordinates on this network, so the coordinates were used",
            t.path)
    end
    if t:find("node") and not (given and (given.z or net.dimension == 2)) then
        return by_node(net, t, t:find("node"))
    elseif not given then
        t:lacks("the columns x and y, lon and lat, seg and tp, or node_id (or name them with the options x, y "
            .. "and node)")
    end
    return by_coordinates(net, t, given, points, options)
end

---@class PlacingOptions
---@field crs? crs That of the coordinates. By default the file's own, or else the one in which the network
---  was read; columns called lon and lat are WGS 84.
---@field max_distance? nonnegative Leaves out events farther than this from the network, in its units.

---@class ReadPointsOptions: PlacingOptions, TextOptions
---@field layer? string Which layer, in a file with several of points.
---@field where? string|table Keeps some events: an OGR SQL condition (GIS files only), or a filter as
---  `Pattern:where` takes.
---@field x? string The column of x or longitude, if it has an unusual name.
---@field y? string Likewise of y or latitude.
---@field z? string Likewise of z.
---@field node? string Places the events by this column of node ids, even if there are coordinates.

---Reads events from a CSV or GIS file and snaps them to the nearest place on the network. A CSV file
---places them by `seg, tp`, `lon, lat`, `x, y[, z]`, WKT or `node_id`, and its other columns become marks.
---```lua
---local net = lc.network.read(lc.data.path("chicago"))
---print(net:read_points(lc.data.path("chicago") .. "/points.csv", { x = "x", y = "y", max_distance = 10 }))
---```
---@param path path The file.
---@param options? ReadPointsOptions
---@return Pattern
function Network:read_points(path, options)
    local kind = sheet.format_of(path)
    sheet.check_gis_options(kind, options)
    local t
    if kind == "gis" then
        local sql = type(options.where) == "string" and options.where or nil
        local shapes, attributes = core.gis.read { path = path, layer = options.layer, where = sql }
        t = sheet.from(api.merge(attributes, { points = shapes, crs = shapes.crs }), path)
        t:repeat_rows(shapes.feature)
    else
        t = sheet.read(path, options, { "x", "y", "z", "lon", "lat", "seg", "tp", "node", "wkt" })
    end
    if type(options.where) == "table" then
        local kept = frame.select(t:rest {}, t.nrows, options.where, nil, "column")
        t:repeat_rows(kept)
        t.points = t.points and { x = t.points.x:take(kept), y = t.points.y:take(kept), z = t.points.z:take(kept) }
    end
    return placing.finish(self, t, find_places(self, t, options))
end

-- The columns of a list of points, or of a table of columns.
local function columns_of(points)
    local columns, n = {}, #points
    for i, point in ipairs(points) do
        if type(point) ~= "table" or api.class_of(point) or rawget(point, 1) then
            report.fail("points[%d] must be like { seg = 1, tp = 0.5 } or { x = 1, y = 2 }", i)
        end
        for name, value in pairs(point) do
            columns[name] = columns[name] or {}
            columns[name][i] = value
        end
    end
    for name, column in pairs(n == 0 and points or {}) do
        columns[name] = contract.check(column, "Array|table", tostring(name))
        if n > 0 and #column ~= n then
            report.fail("the columns differ in length: %d and %d", n, #column)
        end
        n = #column
    end
    return next(columns) and columns or { seg = {}, tp = {} }, n
end

---Makes a pattern from places, or from coordinates that are snapped to the network. Other entries
---become marks.
---```lua
---local net = lc.data.simplenet()
---print(net:points { { seg = 1, tp = 0.5, kind = "a" }, { seg = 2, tp = 0.1, kind = "b" } })
---print(net:points({ x = { 0.3, 0.5 }, y = { 0.7, 0.4 } }, { max_distance = 0.2 }))
---```
---@param points table A list of points with `seg` and `tp`, with `x` and `y` (and `z`) in the network's
---  coordinates, with `lon` and `lat`, or with `node`; or one table of such columns.
---@param options? PlacingOptions
---@return Pattern
function Network:points(points, options)
    local columns, n = columns_of(points)
    local t = { nrows = n, strict = true, plain_crs = "none" }
    for j, name in ipairs(format.sorted_keys(columns)) do
        local column = columns[name]
        contract.check(name, "string", "the name of a mark")
        for i = 1, api.class_of(column) and 0 or n do
            if column[i] ~= nil and type(column[i]) ~= "number" then
                contract.check(column[i], "number|string|boolean", ("%s of point %d"):format(name, i))
            end
        end
        column = api.class_of(column) and column or frame.column(column, n)
        t[j] = frame.is_numeric(column) and { name = name, numbers = column } or { name = name, values = column }
    end
    t = sheet.from(t, "points")
    return placing.finish(self, t, find_places(self, t, options))
end
