-- Reads the drawings of neurons, and the events in Neurolucida's files.
--
-- Such a drawing has its `nodes`: the `type` and the `radius` of each vertex.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"
local sheet = require "lincox.io.sheet"

local neurons = {}

local function as_drawing(read, unit)
    return { x = read.x, y = read.y, z = read.z, from = read.from, to = read.to, node_ids = read.id, unit = unit,
        nodes = { type = read.type, radius = read.radius }, unnumbered = true, attributes = frame.new() }
end

function neurons.swc(path, options)
    return as_drawing(core.neuron.read_swc(path, options)), "none"
end

function neurons.asc(path, options)
    return as_drawing(core.neuron.read_asc(path, options), "microns"), "none"
end

-- The sheet of the spines and markers.
function neurons.asc_events(path, options)
    return sheet.from(select(2, core.neuron.read_asc(path, options)), path)
end

function neurons.has_spines(path, options)
    local t = neurons.asc_events(path, options)
    return frame.codes(t:values(t:find("kind", "kind")), { "spine" }):sum() > 0
end

return neurons
