-- Linear networks.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local read_network = require "lincox.io.read_network"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"

local network = api.module("network")

---@class BuildOptions
---@field unit? string The name of the unit of length, for printing and for axes.
---@field tolerance? nonnegative Joins vertices this close, and dead ends to lines this close. By default
---  nothing moves.
---@field split_crossings? boolean Makes a junction wherever lines cross or touch. By default they pass each
---  other, as at a bridge.
---@field root? integer|string The node of a tree from which `order`, `strahler` and `path_distance` are counted. In a
---  neuron it is by default the soma.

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
            if type(edge[k]) ~= "number" or not vertices[edge[k]] then
                report.fail("edges[%d] names vertex %s, but the vertices are 1 to %d", i,
                    contract.describe(edge[k]), #vertices)
            end
            list[i] = edge[k]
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
    local drawing = drawing_of(options.vertices, options.edges)
    if options.root then
        rooting.apply(drawing, options.root, options.unit)
    end
    return assemble.network(drawing, options)
end

---@class ReadNetworkOptions: BuildOptions, TextOptions
---@field layer? string Which layer, in a file with several of lines.
---@field where? string|table Keeps some lines: an OGR SQL condition (GIS files only), or for each attribute
---  a value, a list of values or a function of the value. For OSM it replaces the default, all highways.
---@field crs? crs That of the file, if it names none or the wrong one.
---@field dimension? count 3 keeps the heights of GIS lines, and 2 flattens anything.
---@field scale? scale Multiplies the coordinates, as from voxels to microns; and those of events that are read later.

---Reads and repairs a network. It may be a Shapefile, GeoPackage, GeoJSON, KML, File Geodatabase or OSM file, alone or
---in a folder or a zip archive; GraphML; a neuron in SWC or Neurolucida's `.asc`; a table with `x0, y0, x1, y1` or
---WKT; or a folder that holds `vertices.csv` and `edges.csv`. Longitude and latitude are projected to metres.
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
    return assemble.network(read_network.drawing(path, options), options)
end

return network
