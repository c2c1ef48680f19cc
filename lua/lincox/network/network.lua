-- The class of networks.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local derive = require "lincox.network.derive"
local distance = require "lincox.network.distance"
local field = require "lincox.network.field"
local findings = require "lincox.network.findings"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local items = require "lincox.internal.items"
local partition = require "lincox.network.partition"
local pattern = require "lincox.network.pattern"
local read_network = require "lincox.io.read_network"
local read_points = require "lincox.network.read_points"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local spans = require "lincox.network.spans"
local subset = require "lincox.network.subset"
local trees = require "lincox.network.trees"

local network = {}

---Straight segments, in the plane or in space, that meet at vertices.
---@class Network
---@field length number Its total length.
---@field nvertices integer How many vertices it has.
---@field nsegments integer How many segments.
---@field ncomponents integer How many connected parts.
---@field is_tree boolean Whether it is connected and has no loop.
---@field is_forest boolean Whether it has no loop.
---@field dimension integer 2 or 3.
---@field unit? string The unit of length, if known.
---@field crs? string The name of its coordinate system, if it has one.
---@field report RepairReport What was done to its source.
---@field feature? Array If it was read from lines, the number of each segment's line among those that were read.
---@field attributes string[] The names of the segments' attributes.
---@field soma? Pattern In a neuron or another tree with a root, that one point; unless this is a part without it.
local Network = api.class("Network")

-- The network of a drawing that needs no repair; `state` holds whatever else it is to know.
function network.build(drawing, state)
    local handle, facts = core.network.build(drawing)
    state = api.merge({ dimension = drawing.z and 3 or 2 }, state, facts, { _handle = handle })
    state.is_tree = facts.is_forest and facts.ncomponents == 1
    state.crs = state._crs and state._crs.name
    return api.new(Network, state)
end

---Gives an attribute of the segments: an array if it is numeric, and else a list.
---```lua
---local net = lc.network.new { vertices = { { 0, 0 }, { 1, 0 } }, edges = { { 1, 2, lanes = 3 } } }
---print(net:attribute("lanes"))
---```
---@param name string Its name; case, spaces and punctuation do not matter.
---@return Array|table
function Network:attribute(name)
    return frame.export((frame.get(self._attributes, name, "attribute")))
end

local function segment_maker(net)
    local drawing, n = net._drawing, net.nsegments
    local cells = { items.cell("seg", net._ids or core.array.range(1, n, n)), items.real("length", drawing.length) }
    for _, name in ipairs { "from", "to", "component" } do
        table.insert(cells, items.cell(name, drawing[name]))
    end
    for _, axis in ipairs(net:_axes()) do
        table.insert(cells, items.real(axis .. "0", drawing[axis]:take(drawing.from)))
        table.insert(cells, items.real(axis .. "1", drawing[axis]:take(drawing.to)))
    end
    if net.feature and not frame.find(net._attributes, "feature") then
        table.insert(cells, items.cell("feature", net.feature))
    end
    return items.maker(net._attributes, n, cells)
end

-- The function from i to the segment.
function Network:_items()
    return items.of(self, segment_maker)
end

---Gives a segment as a table of its attributes, `seg`, `from`, `to`, `length`, `component`, any `feature` and the
---coordinates `x0`, `y0`, `x1`, `y1` (and `z0`, `z1`) of its ends.
---```lua
---print(lc.data.simplenet():segment(1).length)
---```
---@param i count From 1 to `nsegments`.
---@return table
function Network:segment(i)
    if i > self.nsegments then
        report.fail("i must be from 1 to %d, got %d", self.nsegments, i)
    end
    return (self:_items()(i))
end

---@class PlacingOptions: TimeOptions
---@field crs? crs That of the coordinates. By default the file's own, or else the one in which the network
---  was read; columns called lon and lat are WGS 84.
---@field max_distance? nonnegative Leaves out events farther than this from the network, in its units.
---@field scale? scale Multiplies the coordinates. For a file it is by default that with which the network was read.

---@class ReadPointsOptions: PlacingOptions, TextOptions
---@field layer? string Which layer, in a file with several of points; or which sheet of a workbook.
---@field where? string|table Keeps some events: an OGR SQL condition (GIS files only), or a filter as
---  `Pattern:where` takes.
---@field x? string The column of x or longitude, if it has an unusual name.
---@field y? string The column of y or latitude.
---@field z? string The column of z.
---@field node? string Places the events by this column of node ids, even if there are coordinates.
---@field route? string Places the events by this column of routes, with their mileposts.
---@field milepost? string The column of those mileposts, if it has an unusual name.

---Reads events from a CSV file, a workbook or a GIS file, and snaps them to the nearest place on the network. A table
---places them by `seg, tp`, `lon, lat`, `x, y[, z]`, WKT, `node_id` or `route, milepost`; other columns become marks.
---Neurolucida's `.asc` gives its spines and markers, with the marks `kind`, `name`, `diameter` and `spine_length`.
---```lua
---local net = lc.network.read(lc.data.path("chicago"))
---print(net:read_points(lc.data.path("chicago") .. "/points.csv", { x = "x", y = "y", max_distance = 10 }))
---```
---@param path path The file.
---@param options? ReadPointsOptions
---@return Pattern
function Network:read_points(path, options)
    return read_points.from_file(self, path, options)
end

---Makes a pattern from places, or from coordinates that are snapped to the network. Other entries
---become marks.
---```lua
---local net = lc.data.simplenet()
---print(net:points { { seg = 1, tp = 0.5, kind = "a" }, { seg = 2, tp = 0.1, kind = "b" } })
---print(net:points({ x = { 0.3, 0.5 }, y = { 0.7, 0.4 } }, { max_distance = 0.2 }))
---```
---@param points table A list of points with `seg` and `tp`, with `x` and `y` (and `z`) in the network's
---  coordinates or in degrees, with `lon` and `lat`, or with `node`; or one table of such columns.
---@param options? PlacingOptions
---@return Pattern
function Network:points(points, options)
    return read_points.from_lua(self, points, options)
end

---Makes a grid: each vertex once, then evenly spaced sites inside the segments. A site's cell is the
---part of the network nearest to it.
---```lua
---local sites = lc.data.chicago().network:grid { density = 0.02 }
---print(#sites, sites.cell:sum())
---```
---@param options GridOptions
---@return Pattern
function Network:grid(options)
    return grid.of_options(self, options)
end

---@class FieldOptions
---@field grid? grid|Pattern The sites. By default one for each segment for an attribute, and
---  otherwise a fine centred grid.
---@field name? string For legends and files.

---Makes a field from a number, a function of a place, a numeric attribute of the segments, another
---field, or one value for each site.
---```lua
---local net = lc.data.chicago().network
---local trend = net:field(function(place) return math.exp(-6.5 + 0.001 * place.y) end)
---print(trend:integral())
---```
---@param source surface|string|numbers Where the values come from.
---@param options? FieldOptions
---@return Field
function Network:field(source, options)
    return field.of_source(self, source, options)
end

---Keeps the segments that pass a filter.
---```lua
---local net = lc.data.chicago().network
---print(net:where(function(segment) return segment.length > 50 end))
---```
---@param filter table|function For each attribute a value, a list of values or a function of the value;
---  or one function of the whole segment, as `Network:segment` gives it.
---@return Network
function Network:where(filter)
    return network.build(subset.where(self, filter))
end

---Keeps the component of greatest length.
---```lua
---print(lc.data.chicago().network:clip { 0, 900, 500, 1300 }:largest_component())
---```
---@return Network
function Network:largest_component()
    return network.build(subset.largest_component(self))
end

---Keeps what lies beyond a node of a neuron, seen from the soma. Orders and path distances stay as they were.
---```lua
---local net = lc.network.new { vertices = { { 0, 0 }, { 1, 0 }, { 2, 1 }, { 2, -1 } },
---    edges = { { 1, 2 }, { 2, 3 }, { 2, 4 } }, root = 1 }
---print(net:subtree(2):attribute("order"))
---```
---@param node integer|string Its id.
---@return Network
function Network:subtree(node)
    return network.build(subset.subtree(self, node))
end

-- For Pattern:span, whose file comes before this one.
function Network._spanned_by(X)
    return network.build(subset.span(X))
end

---@class ClipOptions
---@field layer? string Which layer, in a file with several of polygons.
---@field where? string Keeps some of its polygons, by an OGR SQL condition.

---Keeps what lies in a box or in some polygons, cutting the segments that cross the border.
---```lua
---print(lc.data.chicago().network:clip { 0, 900, 500, 1300 })
---```
---@param box path|numbers A GIS file of polygons. Or `{ xmin, ymin, xmax, ymax }`, in the network's coordinates or in
---  longitude and latitude; or with z, `{ xmin, ymin, zmin, xmax, ymax, zmax }`.
---@param options? ClipOptions
---@return Network
function Network:clip(box, options)
    return network.build(subset.clip(self, box, options))
end

-- The same network with another frame of attributes. `noted` is as for spans.with.
function Network:_with_attributes(attributes, noted)
    local state = api.merge(self, { _attributes = attributes, _spans = spans.with(self, attributes, noted or {}) })
    state.attributes, state.soma, state._grids = nil, nil, nil
    return api.new(Network, state)
end

---Adds attributes, or replaces them. A function that gives several levels one name merges them. `X:on(net)` carries
---events to the result.
---```lua
---local crimes = lc.data.chicago()
---local net = crimes.network:with { block = function(segment) return segment.length > 80 and "long" or "short" end }
---print(lc.estimate.poisson(crimes:on(net), { covariates = { "block" } }))
---```
---@param attributes table For each name a function of the segment, a value for each segment, one for all, or a field,
---  which is read at the segments' middles.
---@return Network
function Network:with(attributes)
    local reserved = api.merge(read_network.RESERVED, { [rooting.DISTANCE] = self._arbor and true })
    local sources, noted = api.merge(attributes), {}
    for name, source in pairs(self._spans and attributes or {}) do
        if type(source) == "function" then
            sources[name], noted[frame.find(self._attributes, name) or name] = spans.watch(self, source)
        end
    end
    return self:_with_attributes(derive.frame(self._attributes, sources, {
        n = self.nsegments, noun = "segment", reserved = reserved,
        row = self:_items(),
        places = function() return pattern.new(self, derive.middles(self)) end,
    }), noted)
end

---@class DistanceToOptions: CostOptions
---@field metric? metric By default "geodesic", which takes one search from all the points.

---Makes the field of the distance to the nearest of some points, such as schools or bars, for use as a covariate.
---```lua
---local crimes = lc.data.chicago()
---local station = crimes.network:points { { x = 600, y = 900 } }
---print(lc.estimate.poisson(crimes, { covariates = { station = crimes.network:distance_to(station) } }))
---```
---@param Y Pattern The points.
---@param options? DistanceToOptions
---@return Field
function Network:distance_to(Y, options)
    self:_require_same(Y.network, "Y")
    if #Y == 0 then
        report.fail("Y must hold at least one point")
    end
    local f = distance.to(self, Y, api.merge({ metric = "geodesic" }, options))
    local cut_off = (f.sites.cell * (1 - f.value:_finite())):sum()
    if cut_off > 0 then
        report.warn("%s of the network has no path to any of the points, so the distance is infinite there; as a "
            .. "covariate, cap it with :map, or keep the largest_component", format.length(cut_off, self.unit))
    end
    return f
end

---@class PartitionOptions
---@field length? positive That stretches are to be near. By default the median street between two junctions; with a
---  unit such as metres or feet, from 100 to 500 m.
---@field junction? nonnegative How far a junction reaches along its arms. By default 15% of that median; with such a
---  unit, from 15 to 30 m, but at most 25% of it. Junctions that reach each other are merged, up to four times this
---  across.
---@field by? string An attribute whose values are your own sections. Each is then one part, unless `length` or
---  `junction` is given too. A street with no value is a part of its own.
---@field name? string The attribute that names the streets, if it is not called name, street, road, route or the like.

---Cuts the network into junctions, and equal stretches that follow each street through its bends. The parts and
---their order do not depend on the order of the rows in a file.
---```lua
---local parts = lc.data.chicago().network:partition { length = 150, junction = 20 }
---print(parts, parts[1].degree, parts[#parts].length)
---```
---@param options? PartitionOptions
---@return Partition
function Network:partition(options)
    return partition.of_options(self, options)
end

function Network._lazy.soma(self)
    local place = trees.root(self)
    return place and pattern.new(self, place)
end

-- Whether an attribute changes along a segment, as the path distance alone does.
function Network:_changes_along(name)
    return self._arbor and frame.find(self._attributes, name) == rooting.DISTANCE
end

-- An attribute's column at some places.
function Network:_attribute_at(name, places)
    if self:_changes_along(name) then
        return rooting.distance_at(self._arbor, places.seg, places.tp)
    end
    return frame.take_column(frame.get(self._attributes, name, "attribute"), places.seg)
end

function Network._lazy._grids()
    return setmetatable({}, { __mode = "v" })
end

function Network._lazy._drawing(self)
    return core.network.drawing(self._handle)
end

function Network._lazy._position_of_id(self)
    local position = {}
    for i, id in ipairs(frame.list(self._ids)) do
        position[id] = i
    end
    return position
end

function Network._lazy.attributes(self)
    return { table.unpack(self._attributes) }
end

function Network:_axes()
    return { "x", "y", self.dimension == 3 and "z" or nil }
end

-- Raises unless `other` is this network or an exact copy; `what` is the thing that lives on it.
function Network:_require_same(other, what)
    if other._fingerprint ~= self._fingerprint then
        report.fail("%s is on another network (%s, not %s)", what,
            format.count(other.nsegments, "segment"), "this one of " .. format.number(self.nsegments))
    end
end

function Network:_describe()
    local kind = "network"
    if self.is_forest then
        kind = self.is_tree and "tree" or "forest"
    end
    local lines = {
        ("%s%s of length %s: %s, %s, %s"):format(self.dimension == 3 and "3D " or "", kind,
            format.length(self.length, self.unit), format.count(self.nsegments, "segment"),
            format.count(self.nvertices, "vertex", "vertices"),
            format.count(self.ncomponents, "component")),
    }
    if self.crs then
        table.insert(lines, "  crs: " .. self.crs)
    end
    if findings.any(self.report) then
        table.insert(lines, "  repair: " .. tostring(self.report))
    end
    if self.attributes[1] then
        table.insert(lines, "  attributes: " .. table.concat(self.attributes, ", "))
    end
    return table.concat(lines, "\n")
end

return network
