-- Linear networks.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local read_network = require "lincox.io.read_network"
local report = require "lincox.internal.report"

local network = api.module("network")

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
---@field attributes string[] The names of the segments' attributes.
local Network = api.class("Network")

---@class BuildOptions
---@field unit? string The name of the unit of length, for printing and for axes.
---@field tolerance? nonnegative Joins vertices this close, and dead ends to lines this close. By default
---  nothing moves.
---@field split_crossings? boolean Makes a junction wherever lines cross or touch. By default they pass each
---  other, as at a bridge.

---@class NewNetworkOptions: BuildOptions
---@field vertices table A list of `{x, y}` or `{x, y, z}`.
---@field edges table A list of `{from, to}`, by position among the vertices. Named entries, as in
---  `{1, 2, lanes = 3}`, become attributes.

local function drawing_of(vertices, edges)
    local x, y, z, from, to, named = {}, {}, {}, {}, {}, {}
    for i, vertex in ipairs(vertices) do
        if type(vertex) ~= "table" or #vertex < 2 or #vertex > 3 or #vertex ~= #vertices[1] then
            report.fail("vertices[%d] must be {x, y} or {x, y, z}, like all the others", i)
        end
        for k, list in ipairs { x, y, #vertex == 3 and z or nil } do
            list[i] = contract.check(vertex[k], "number", "each coordinate of vertex " .. i)
        end
    end
    for i, edge in ipairs(edges) do
        if type(edge) ~= "table" or #edge ~= 2 then
            report.fail("edges[%d] must be {from, to}", i)
        end
        for k, list in ipairs { from, to } do
            list[i] = type(edge[k]) == "number" and vertices[edge[k]] and edge[k]
                or report.fail("edges[%d] names vertex %s, but the vertices are 1 to %d", i,
                    contract.describe(edge[k]), #vertices)
        end
        for name, value in pairs(edge) do
            if type(name) == "string" then
                named[name] = named[name] or {}
                named[name][i] = contract.check(value, "number|string|boolean", name)
            end
        end
    end
    local attributes, array = frame.new(), core.array.from
    for _, name in ipairs(format.sorted_keys(named)) do
        frame.add(attributes, name, frame.column(named[name], #edges))
    end
    return { x = array(x), y = array(y), z = z[1] and array(z), from = array(from), to = array(to),
        attributes = attributes }
end

---Makes a network from vertices and the edges between them.
---```lua
---local net = lc.network.new {
---    vertices = { { 0, 0 }, { 3, 0 }, { 3, 4 } },
---    edges = { { 1, 2 }, { 2, 3 }, { 3, 1 } },
---}
---print(net.length)
---```
---@param options NewNetworkOptions
---@return Network
function network.new(options)
    return assemble.network(drawing_of(options.vertices, options.edges), options)
end

---@class TextOptions
---@field encoding? string Of a text file that is not UTF-8, UTF-16 or Windows-1252, by its iconv name.
---@field decimal? "."|"," The decimal mark, where a file leaves it in doubt.

---@class ReadNetworkOptions: BuildOptions, TextOptions
---@field layer? string Which layer, in a file with several of lines.
---@field where? string|table Keeps some lines: an OGR SQL condition (GIS files only), or for each attribute
---  a value, a list of values or a function of the value. For OSM it replaces the default, all highways.
---@field crs? crs That of the file, if it names none or the wrong one.
---@field dimension? count 3 keeps the heights of GIS lines, and 2 flattens anything.

---Reads and repairs a network from a Shapefile, GeoPackage, GeoJSON, OSM or SWC file, from a CSV file
---with `x0, y0, x1, y1` or WKT, or from a folder that holds `vertices.csv` and `edges.csv`. Longitude and
---latitude are projected to metres.
---```lua
---print(lc.network.read(lc.data.path("chicago"), { unit = "feet" }))
---```
---@param path path The file or folder.
---@param options? ReadNetworkOptions
---@return Network
function network.read(path, options)
    if options.dimension and options.dimension ~= 2 and options.dimension ~= 3 then
        report.fail("dimension must be 2 or 3, got %d", options.dimension)
    end
    return assemble.network(read_network(path, options), options)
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

---Gives a segment as a table of its attributes, `seg`, `from`, `to`, `length`, `component` and the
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
    local segment, drawing = frame.row(self._attributes, i), self._drawing
    for _, name in ipairs { "from", "to", "component" } do
        segment[name] = frame.value(drawing[name], i)
    end
    for _, axis in ipairs(self:_axes()) do
        segment[axis .. "0"], segment[axis .. "1"] = drawing[axis][segment.from], drawing[axis][segment.to]
    end
    segment.seg, segment.length = self._ids and frame.value(self._ids, i) or i, drawing.length[i]
    return segment
end

function Network._lazy._drawing(self)
    return core.network.drawing(self._handle)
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
    local kind = self.is_tree and "tree" or self.is_forest and "forest" or "network"
    local lines = {
        ("%s%s of length %s: %s, %s, %s"):format(self.dimension == 3 and "3D " or "", kind,
            format.length(self.length, self.unit), format.count(self.nsegments, "segment"),
            format.count(self.nvertices, "vertex", "vertices"),
            format.count(self.ncomponents, "component")),
    }
    lines[#lines + 1] = self.crs and "  crs: " .. self.crs
    lines[#lines + 1] = assemble.was_repaired(self) and "  repair: " .. tostring(self.report) or nil
    lines[#lines + 1] = self.attributes[1] and "  attributes: " .. table.concat(self.attributes, ", ")
    return table.concat(lines, "\n")
end

require "lincox.network.pattern"
require "lincox.network.grid"
require "lincox.network.field"
require "lincox.network.subset"
require "lincox.io.read_points"

return network
