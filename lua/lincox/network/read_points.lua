-- Reads events, from a file or from Lua, and finds out what places them.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local coordinates = require "lincox.network.coordinates"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local neurons = require "lincox.io.neurons"
local numbering = require "lincox.network.numbering"
local placing = require "lincox.network.placing"
local report = require "lincox.internal.report"
local routes = require "lincox.io.routes"
local scale = require "lincox.network.scale"
local sheet = require "lincox.io.sheet"
local ties = require "lincox.network.ties"
local voxels = require "lincox.io.voxels"

local read_points = {}

local ON_ROUTE = 1e-6 -- as a share of the size of the network
local MOST_UNKNOWN = 0.5 -- the share of a file's events whose nodes the network may lack
local FAR_FROM_NODE = 5 -- times the distance to the tree and the length of a long segment

local function present(column)
    if frame.is_numeric(column) then
        return column:_finite()
    end
    local _, codes = frame.levels(column)
    return codes:_with("min", 1)
end

local function by_coordinates(net, t, given, points, options)
    if net.dimension == 3 and not given.z then
        t:lacks("z as well, since the network is in 3D")
    end
    local found = placing.snap(net, points, given, options.max_distance)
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

-- The places of the nodes in a column, with seg 0 for those that the network lacks. Those that its source lacked too
-- are `unknown_node`.
local function node_places(net, t, column)
    local names = t:ids(column)
    t.used[column] = nil
    local node, given = frame.match(net._nodes.ids, #net._nodes.vertex, names), present(names)
    local vertex, places = net._nodes.vertex:_take_or(node, 0), core.network.vertex_places(net._handle)
    local found = { seg = places.seg:_take_or(vertex, 0), tp = places.tp:_take_or(vertex, 0), missing = 1 - given,
        unknown_node = given * node:_with("==", 0) }
    local first = found.unknown_node:_which()[1]
    return found, first and ("%s: the network has no node %s"):format(t:where(first), frame.value(names, first))
end

local function by_node(net, t, column)
    if not net._nodes then
        report.fail("events can be given by node only on a network that was read from SWC or from vertices")
    end
    local found, problem = node_places(net, t, column)
    if problem and (t.strict or found.unknown_node:mean() > MOST_UNKNOWN) then
        report.fail("%s%s", problem, t.strict and "" or ", nor most of the others; are the events another neuron's?")
    end
    return found
end

-- Events that were placed by their coordinates may name nodes as well, which show whether they belong to this neuron.
local function check_nodes(net, t, column, points, snapped)
    local found, problem = node_places(net, t, column)
    if problem then
        return report.warn("%s; %s nodes that it lacks, and all were placed by their coordinates. Are they another "
            .. "neuron's, or another version's?", problem,
            format.count(found.unknown_node:sum(), "event names", "events name"))
    end
    local rows = (found.seg * snapped.seg):_which()
    local at, squares = core.network.locate(net._handle, { seg = found.seg:take(rows), tp = found.tp:take(rows) }), 0
    for _, axis in ipairs(net:_axes()) do
        squares = squares + (at[axis] - points[axis]:take(rows)) ^ 2
    end
    local gap = squares:map("sqrt"):quantile(0.5)
    if gap > FAR_FROM_NODE * (snapped.distance:take(rows):quantile(0.5) + net._drawing.length:quantile(0.95)) then
        report.warn("the events of %s lie a median of %s from the nodes that they name, and were placed by their "
            .. "coordinates. Are they another neuron's, or in other units (scale)?", t.path,
            format.length(gap, net.unit))
    end
end

-- The route's own line gives the coordinates, which lie on the network unless that stretch is not in it.
local function by_route(net, t, route, milepost)
    if not (route and milepost) then
        t:lacks("both a route and a milepost (name them with the options route and milepost)")
    elseif not net._routes then
        report.fail("events can be given by route and milepost only on lines that have a route, and either M values or "
            .. "their measures in columns such as beg and end")
    end
    local names, measures = t:values(route), t:numbers(milepost)
    local found = core.repair.snap(net._handle, routes.locate(net._routes, names, measures))
    local is_on = found.distance:_with("<=", 2 * net._routes.tolerance + ON_ROUTE * scale.diagonal(net))
    t.used[milepost] = nil
    return { seg = found.seg * is_on, tp = found.tp, missing = 1 - present(names) * measures:_finite() }
end

-- Whether the references lead to the coordinates; they do not if they are another network's.
local function agree(net, found, points)
    local at = core.network.locate(net._handle, { seg = found.seg:_with("max", 1), tp = found.tp })
    local gap = ((at.x - points.x) ^ 2 + (at.y - points.y) ^ 2):map("sqrt") * found.seg:_with("min", 1)
    local lacking = found.missing * points.x:_finite()
    return not (select(2, core.array.limits(gap, true)) > 1e-3 * scale.diagonal(net)) and lacking:sum() == 0
end

local function find_places(net, t, options)
    if options.node then
        return by_node(net, t, t:find("node", options.node))
    elseif options.route or options.milepost then
        return by_route(net, t, t:find("route", options.route), t:find("milepost", options.milepost))
    end
    local given, unscaled = coordinates.of(net, t, options)
    local factors = voxels.factors(options.scale, net.dimension) or not t.strict and net._scale
    local points = given and factors and voxels.scaled(unscaled, factors) or unscaled
    if t:find("seg") and t:find("tp") and not (options.x or options.y) then
        local found, problem = by_reference(net, t)
        if found and (not points or agree(net, found, points) or agree(net, found, unscaled)) then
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
    elseif not given and t:peek("route") and t:peek("milepost") then
        return by_route(net, t, t:peek("route"), t:peek("milepost"))
    elseif not given then
        t:lacks("the columns x and y, lon and lat, seg and tp, node_id, or route and milepost (or name them with the "
            .. "options x, y, node, route and milepost)")
    end
    local found = by_coordinates(net, t, given, points, options)
    if net._arbor and net._nodes and t:peek("node") then
        check_nodes(net, t, t:peek("node"), points, found)
    end
    return found
end

function read_points.from_file(net, path, options)
    local kind = sheet.format_of(path)
    sheet.check_gis_options(kind, options)
    local t
    if kind == "gis" then
        local shapes
        shapes, t = sheet.read_gis(path, options, "points")
        t.points, t.crs = shapes, shapes.crs
        t:repeat_rows(shapes.feature)
    elseif kind == "asc" then
        t = neurons.asc_events(path, options)
    else
        t = sheet.read(path, options, { "x", "y", "z", "lon", "lat", "seg", "tp", "node", "wkt", "route", "milepost" })
    end
    if type(options.where) == "table" then
        local kept = filters.rows(t:rest {}, t.nrows, options.where, nil, "column")
        t:repeat_rows(kept)
        t.points = t.points and { x = t.points.x:take(kept), y = t.points.y:take(kept), z = t.points.z:take(kept),
            has_z = t.points.has_z }
    end
    local X = placing.finish(net, t, find_places(net, t, options), options)
    for name, count in pairs(ties.count(X)) do
        X.report[name] = count
    end
    if kind == "asc" and not options.where and #frame.levels(X._marks.columns.kind) > 1 then
        report.note('%s holds both spines and markers; where = { kind = "spine" } keeps the first', path)
    end
    if not net._arbor then -- the advice is for streets
        ties.note(X.report)
    end
    return X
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
    if n > 0 then
        return columns, n
    end
    for name, column in pairs(points) do
        columns[name] = contract.check(column, "Array|table", tostring(name))
        if n > 0 and #column ~= n then
            report.fail("the columns differ in length: %d and %d", n, #column)
        end
        n = #column
    end
    return columns, n
end

function read_points.from_lua(net, points, options)
    local columns, n = columns_of(points)
    if next(columns) == nil then
        columns = { seg = {}, tp = {} }
    end
    local t = { nrows = n, strict = true, plain_crs = "none" }
    for j, name in ipairs(format.sorted_keys(columns)) do
        local column = columns[name]
        contract.check(name, "string", "the name of a mark")
        if not api.class_of(column) then
            for i = 1, n do
                if column[i] ~= nil and type(column[i]) ~= "number" then
                    contract.check(column[i], "number|string|boolean", ("%s of point %d"):format(name, i))
                end
            end
            column = frame.column(column, n)
        end
        t[j] = frame.is_numeric(column) and { name = name, numbers = column } or { name = name, values = column }
    end
    t = sheet.from(t, "points")
    return placing.finish(net, t, find_places(net, t, options), options)
end

return read_points
