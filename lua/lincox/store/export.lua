-- Objects as tables and as GIS layers.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local bands = require "lincox.summary.bands"
local crs = require "lincox.io.crs"
local frame = require "lincox.internal.frame"
local times = require "lincox.time.times"
local trees = require "lincox.network.trees"
local units = require "lincox.network.units"

local export = {
    RATE = "rate", -- the column of a risk or a posterior that holds the expected events per km or mile
}

local POSTERIOR_TAIL = 0.05

-- A fit is written as its posterior, if it has one.
function export.mapped(object)
    return api.class_of(object) == "Fit" and object.posterior or object
end

-- With false for what is missing.
local function as_text(column)
    local text = {}
    for k, level in ipairs(column.levels) do
        text[k] = math.type(level) == "float" and ("%.17g"):format(level) or tostring(level)
    end
    return frame.list({ codes = column.codes, levels = text }, false)
end

local function is_boolean(column)
    local values = frame.distinct(column)
    for _, value in ipairs(values) do
        if type(value) ~= "boolean" then
            return false
        end
    end
    return #values > 0
end

-- A frame as C takes it. Names come out distinct even to a format that ignores case.
function export.table(f)
    local t, taken = {}, {}
    for j, name in ipairs(f) do
        local column = f.columns[name]
        while taken[name:lower()] do
            name = name .. "_"
        end
        taken[name:lower()], t.nrows = true, frame.length(column)
        if frame.is_numeric(column) then
            t[j] = { name = name, numbers = column }
        elseif is_boolean(column) then
            t[j] = { name = name, numbers = frame.as_numbers(column), is_boolean = true }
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
    return crs.from_network(points, net._crs, to or net._crs.source)
end

-- Columns called lon and lat are read as WGS 84, so they are written as that.
local function coordinate_frame(net, points)
    if net._crs and net._crs.source_is_angular then
        local at = placed(net, points, crs.LON_LAT)
        return frame.of({ lon = at.x, lat = at.y, z = at.z }, { "lon", "lat", "z" })
    end
    return frame.of(placed(net, points), { "x", "y", "z" })
end

local function ids_of(net)
    return net._ids or core.array.range(1, net.nsegments, net.nsegments)
end

-- Dates that were found with no options will be again, in the marks. Others get a column in ISO 8601.
local function pattern_frame(X)
    local found = X._marks.times
    local f = frame.extend(frame.of({ seg = X._seg, tp = X.tp, cell = X.cell }, { "seg", "tp", "cell" }), X._marks)
    if found and found.is_named then
        frame.add(f, frame.find(f, "time") and "datetime" or "time", times.as_text(found))
    end
    return f
end

local function site_frame(X)
    return frame.extend(coordinate_frame(X.network, X._coordinates), pattern_frame(X))
end

local FRAMES = { Pattern = site_frame }

function FRAMES.Network(net)
    local at, f = placed(net, net._drawing), frame.of({ seg = ids_of(net) }, { "seg" })
    for k, side in ipairs { "from", "to" } do
        for _, axis in ipairs(net:_axes()) do
            frame.add(f, axis .. k - 1, at[axis]:take(net._drawing[side]))
        end
    end
    return frame.extend(f, net._attributes)
end

-- By site.
local function values_of(f)
    return frame.of({ value = f.value, p = f.p and f.p.value, significant = f.significant and f.significant.value },
        { "value", "p", "significant" })
end

function FRAMES.Field(f)
    return frame.extend(site_frame(f.sites), values_of(f))
end

function FRAMES.Curve(curve)
    return frame.of(curve, { "r", "value", "poisson", "lower", "upper" })
end

function FRAMES.Test(test)
    local names = {}
    for _, part in ipairs(test.parts) do
        for _ = 1, #part.r do
            names[#names + 1] = part.name
        end
    end
    local f = frame.extend(frame.add(frame.new(), "summary", frame.text(names, #names)),
        frame.of(test, { "r", "observed", "lower", "upper", "central" }))
    return frame.add(f, "p", core.array.range(test.p, test.p, #test.r))
end

-- A row for each cell of some matrices.
local function band_frame(item, names)
    local r, t = bands.by_cell(item.r, item.t)
    local f = frame.of({ r = r, t = t }, { "r", "t" })
    for _, name in ipairs(names) do
        if item[name] then
            frame.add(f, name, item[name]:flatten())
        end
    end
    return f
end

function FRAMES.Knox(knox)
    return band_frame(knox, { "observed", "expected", "ratio", "p" })
end

function FRAMES.Surface(surface)
    return band_frame(surface, { "value", "poisson", "independent", "lower", "upper" })
end

-- Adds a column for each period, with the values at these sites.
local function add_periods(f, maps, sites)
    for k, label in ipairs(maps.labels) do
        frame.add(f, label, sites and maps[k].value:take(sites) or maps[k].value)
    end
    return f
end

function FRAMES.Atlas(maps)
    return add_periods(site_frame(maps.sites), maps)
end

function FRAMES.Effect(effect)
    local f = frame.new()
    for _, name in ipairs { "ratio", "lower", "upper", "level", "naive", "before", "after", "expected" } do
        frame.add(f, name, core.array.from { effect[name] })
    end
    return f
end

function FRAMES.Replicates(R)
    return R.conditions._frame
end

function FRAMES.Rows(rows)
    return rows._frame
end

-- `figures` is a frame by part, which comes before the place and the attributes.
local function part_frame(P, figures, names)
    local all = P:_all()
    local f = frame.extend(frame.add(P:_identities(all, names), "degree", P.degree), figures)
    frame.extend(f, P._all_whereabouts)
    for _, name in ipairs(P.network._attributes) do
        if name ~= "name" or P.settings.name ~= name then
            frame.add(f, name, P:_attribute(name, all))
        end
    end
    return f
end

function FRAMES.Partition(P)
    return part_frame(P, frame.new())
end

function FRAMES.Risk(risk)
    local figures = frame.of(risk, { "trend", "expected", "lower", "upper", "severity", "forecast" })
    frame.add(figures, export.RATE, units.of_rates(risk.network) * risk.expected / risk.partition.length)
    return part_frame(risk.partition, frame.extend(frame.add(frame.new(), "events", risk.count), figures), risk._names)
end

-- A row for each stretch of a cell, with the events expected on it, their 90% interval, and the street's attributes.
function FRAMES.Posterior(p)
    local net, cells = p.mean.network, core.grid.stretches(p.mean.sites._grid)
    local length = (cells.to - cells.from) * net._drawing.length:take(cells.seg)
    local function along(f) return f.value:take(cells.site) * length end
    local f = frame.of({ seg = frame.take_column(ids_of(net), cells.seg), length = length, expected = along(p.mean),
        lower = along(p:quantile(POSTERIOR_TAIL)), upper = along(p:quantile(1 - POSTERIOR_TAIL)) },
        { "seg", "length", "expected", "lower", "upper" })
    frame.add(f, export.RATE, units.of_rates(net) * p.mean.value:take(cells.site))
    return frame.extend(f, frame.take(net._attributes, cells.seg))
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
    object = export.mapped(object)
    local make = FRAMES[api.class_of(object)]
    return make and make(object)
end

-- The frames of vertices.csv and edges.csv.
function export.folder(net)
    local edges = frame.of(api.merge(net._drawing, { seg = ids_of(net) }), { "seg", "from", "to" })
    local vertices = coordinate_frame(net, net._drawing)
    if net._arbor and net._nodes then
        trees.add_vertex_columns(vertices, net)
    end
    return vertices, frame.extend(edges, net._attributes)
end

-- The lines of some of the stretches that core.grid.stretches gives.
local function lines_of(net, cells, which)
    local n, seg, join = #which, cells.seg:take(which), core.array.join
    local ends = core.network.locate(net._handle, { seg = join { seg, seg },
        tp = join { cells.from:take(which), cells.to:take(which) } })
    ends.from, ends.to = core.array.range(1, n, n), core.array.range(n + 1, 2 * n, n)
    return ends
end

-- Each gives the network, the shapes and their attributes; or nothing if this one has no geometry.
local LAYERS = {}

function LAYERS.Network(net)
    return net, net._drawing, frame.extend(frame.of({ seg = ids_of(net) }, { "seg" }), net._attributes)
end

function LAYERS.Pattern(X)
    return X.network, X._coordinates, pattern_frame(X)
end

-- A field on a grid is a line for each stretch of a cell.
function LAYERS.Field(f)
    local net = f.network
    if not f.sites._grid then
        return net, f.sites._coordinates, frame.add(pattern_frame(f.sites), "value", f.value)
    end
    local cells = core.grid.stretches(f.sites._grid)
    local ids = frame.add(frame.new(), "seg", frame.take_column(ids_of(net), cells.seg))
    return net, lines_of(net, cells, cells.seg:_which()), frame.extend(ids, frame.take(values_of(f), cells.site))
end

function LAYERS.Atlas(maps)
    local net, cells = maps.network, core.grid.stretches(maps.sites._grid)
    local f = frame.add(frame.new(), "seg", frame.take_column(ids_of(net), cells.seg))
    return net, lines_of(net, cells, cells.seg:_which()), add_periods(f, maps, cells.site)
end

function LAYERS.Posterior(p)
    local net, cells = p.mean.network, core.grid.stretches(p.mean.sites._grid)
    return net, lines_of(net, cells, cells.seg:_which()), FRAMES.Posterior(p)
end

-- A feature for each row of the frame, with a line for each piece of its parts. `row` gives each part's row, or 0.
local function pieces_layer(P, f, row)
    local row_of_piece = row:take(P._layout.pieces.part)
    local which = row_of_piece:_which()
    which = which:take(core.array.order(row_of_piece:take(which)))
    local lines = lines_of(P.network, core.grid.stretches(P._pieces._grid), which)
    lines.row = row_of_piece:take(which)
    return P.network, lines, f
end

function LAYERS.Partition(P)
    return pieces_layer(P, FRAMES.Partition(P), P:_all())
end

function LAYERS.Risk(risk)
    return pieces_layer(risk.partition, FRAMES.Risk(risk), risk.partition:_all())
end

function LAYERS.Rows(rows)
    if rows.parts then
        return pieces_layer(rows._view.partition, rows._frame, rows:_row_of_part())
    end
end

function LAYERS.Effect(effect)
    return LAYERS.Rows(effect.places)
end

-- The network, the shapes in its coordinates, and their attributes; nothing for an object that has no geometry.
function export.shapes(object)
    object = export.mapped(object)
    local make = LAYERS[api.class_of(object)]
    if make then
        return make(object)
    end
end

-- The same as a layer for core.gis.write, or nil.
function export.layer(object, name, in_lon_lat)
    local net, shapes, attributes = export.shapes(object)
    if not net then
        return nil
    end
    local to
    if net._crs then
        to = in_lon_lat and crs.LON_LAT or net._crs.source
    end
    return api.merge(placed(net, shapes, to),
        { name = name, crs = to, from = shapes.from, to = shapes.to, row = shapes.row,
        table = export.table(attributes) })
end

return export
