-- Objects as tables and as GIS layers.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local frame = require "lincox.internal.frame"

local export = {}

local function extend(f, other)
    for _, name in ipairs(other) do
        frame.add(f, name, other.columns[name])
    end
    return f
end

local function frame_of(source, names)
    local f = frame.new()
    for _, name in ipairs(names) do
        if source[name] then
            frame.add(f, name, source[name])
        end
    end
    return f
end

-- With false for what is missing.
local function as_text(column)
    local text = {}
    for i = 1, column.n do
        if column[i] == nil then
            text[i] = false
        elseif math.type(column[i]) == "float" then
            text[i] = ("%.17g"):format(column[i])
        else
            text[i] = tostring(column[i])
        end
    end
    return text
end

-- A frame as C takes it. Names come out distinct even to a format that ignores case.
function export.table(f)
    local t, taken = {}, {}
    for j, name in ipairs(f) do
        local column = f.columns[name]
        while taken[name:lower()] do
            name = name .. "_"
        end
        taken[name:lower()], t.nrows = true, column.n or #column
        if frame.is_numeric(column) then
            t[j] = { name = name, numbers = column }
        else
            t[j] = { name = name, text = as_text(column) }
        end
    end
    return t
end

-- Points of a network in the system `to`, by default the one that it was read in.
local function placed(net, points, to)
    points = { x = points.x, y = points.y, z = net.dimension == 3 and points.z or nil }
    if not net._crs then
        return points
    end
    return crs.transform(points, net._crs.works, to or net._crs.source)
end

local function coordinate_frame(net, points)
    local at = placed(net, points)
    if net._crs and net._crs.source_is_angular then
        return frame_of({ lon = at.x, lat = at.y, z = at.z }, { "lon", "lat", "z" })
    end
    return frame_of(at, { "x", "y", "z" })
end

local function ids_of(net)
    return net._ids or core.array.range(1, net.nsegments, net.nsegments)
end

local function pattern_frame(X)
    return extend(frame_of(X, { "seg", "tp", "cell" }), X._marks)
end

local function site_frame(X)
    return extend(coordinate_frame(X.network, X._coordinates), pattern_frame(X))
end

local FRAMES = { Pattern = site_frame }

function FRAMES.Network(net)
    local at, f = placed(net, net._drawing), frame_of({ seg = ids_of(net) }, { "seg" })
    for k, side in ipairs { "from", "to" } do
        for _, axis in ipairs(net:_axes()) do
            frame.add(f, axis .. k - 1, at[axis]:take(net._drawing[side]))
        end
    end
    return extend(f, net._attributes)
end

function FRAMES.Field(f)
    return frame.add(site_frame(f.sites), "value", f.value)
end

function FRAMES.Curve(curve)
    return frame_of(curve, { "r", "value", "poisson" })
end

function FRAMES.Test(test)
    local names = { n = #test.r }
    for _, part in ipairs(test.parts) do
        for _ = 1, #part.r do
            names[#names + 1] = part.name
        end
    end
    local f = extend(frame.add(frame.new(), "summary", names),
        frame_of(test, { "r", "observed", "lower", "upper", "central" }))
    return frame.add(f, "p", core.array.range(test.p, test.p, #test.r))
end

function FRAMES.Rows(rows)
    return rows._frame
end

function FRAMES.Intervals(intervals)
    return intervals.rows._frame
end

function FRAMES.Array(array)
    return frame.add(frame.new(), "value", array)
end

function FRAMES.Matrix(matrix)
    local f = frame.new()
    for j = 1, matrix.ncols do
        frame.add(f, "column" .. j, matrix:column(j))
    end
    return f
end

-- Nil for an object that is no table.
function export.frame(object)
    local make = FRAMES[api.class_of(object)]
    return make and make(object)
end

-- The frames of vertices.csv and edges.csv.
function export.folder(net)
    local edges = frame_of(api.merge(net._drawing, { seg = ids_of(net) }), { "seg", "from", "to" })
    return coordinate_frame(net, net._drawing), extend(edges, net._attributes)
end

-- A field on a grid is a line for each stretch of a cell.
local function field_shapes(f)
    local net = f.network
    if not f.sites._grid then
        return f.sites._coordinates, frame.add(pattern_frame(f.sites), "value", f.value)
    end
    local cells = core.grid.stretches(f.sites._grid)
    local n, join = #cells.seg, core.array.join
    local ends = core.network.locate(net._handle, { seg = join { cells.seg, cells.seg },
        tp = join { cells.from, cells.to } })
    ends.from, ends.to = core.array.range(1, n, n), core.array.range(n + 1, 2 * n, n)
    local values = { seg = frame.take_column(ids_of(net), cells.seg), value = f.value:take(cells.site) }
    return ends, frame_of(values, { "seg", "value" })
end

-- A layer as core.gis.write takes it, or nil for an object that has no geometry.
function export.layer(object, name, in_lon_lat)
    local class = api.class_of(object)
    local shapes, attributes
    if class == "Network" then
        shapes, attributes = object._drawing, extend(frame_of({ seg = ids_of(object) }, { "seg" }), object._attributes)
    elseif class == "Pattern" then
        shapes, attributes = object._coordinates, pattern_frame(object)
    elseif class == "Field" then
        shapes, attributes = field_shapes(object)
    else
        return nil
    end
    local net = object.network or object
    local to
    if net._crs then
        to = in_lon_lat and crs.LON_LAT or net._crs.source
    end
    return api.merge(placed(net, shapes, to),
        { name = name, crs = to, from = shapes.from, to = shapes.to, table = export.table(attributes) })
end

return export
