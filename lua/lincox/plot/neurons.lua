-- The layers of a tree that has a root: its radii and its soma, or its dendrogram.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local frame = require "lincox.internal.frame"
local layers = require "lincox.plot.layers"
local palette = require "lincox.plot.palette"
local report = require "lincox.internal.report"
local trees = require "lincox.network.trees"

local neurons = {}

local WIDTH_STEP = 1.25 -- the ratio between the radii that are told apart
local LEAST_SOMA = 2.5 -- its radius, in points
local DENDROGRAM_WIDTH = 560

-- Adds the segments that are wider than a map's `ground`, at their true widths. Those within the soma are left to that.
function neurons.add_radii(p, net, ground)
    local columns = net._attributes.columns
    if not frame.is_numeric(columns.radius) then
        return
    end
    local step = (columns.radius:map("log") / math.log(WIDTH_STEP) + 0.5):map("floor")
    local is_shown = step:_finite() * (frame.is_numeric(columns.order) and columns.order or 1)
    for _, level in ipairs((frame.levels(step:take(is_shown:_which())))) do
        local seg = (is_shown * step:_with("==", level)):_which()
        local ends = layers.interleave(2 * seg - 1, 2 * seg)
        table.insert(p, api.merge(ground, { x = ground.x:take(ends), y = ground.y:take(ends),
            true_size = 2 * WIDTH_STEP ^ level }))
    end
end

-- It is drawn last, but comes first in the legend.
function neurons.add_soma(p, net, axes)
    if net.soma then
        local style = { shape = "circle", size = LEAST_SOMA, colour = palette.INK, opacity = 0.8 }
        table.insert(p, 1, layers.key(api.merge(style, { label = net._arbor.radius and "soma" or "root" })))
        table.insert(p, api.merge(axes.root or layers.locate(net, net.soma._places, axes), style,
            { true_size = not axes.locate and net._arbor.radius or nil }))
    end
end

-- The panel of a dendrogram, its `axes` with the place of the `root`, and the layer of its branches. The path distance
-- runs across.
function neurons.dendrogram(net, options)
    trees.require_root(net, "a dendrogram")
    local walk, d, arbor = trees.walk(net), net._drawing, net._arbor
    if arbor.from:_finite():min() == 0 then
        report.note("what is not joined to the root has no place in the dendrogram")
    end
    local height = walk.height:take(walk.outer)
    local function locate(places)
        return { x = net:_attribute_at("path_distance", places), y = height:take(places.seg) }
    end
    local inner, near = d.from + d.to - walk.outer, arbor.from:_with("min", arbor.to)
    local join, interleave = core.array.join, layers.interleave
    local branches = { x = join { interleave(arbor.from, arbor.to), interleave(near, near) },
        y = join { interleave(height, height), interleave(walk.height:take(inner), height) }, shape = "segments",
        colour = palette.STREET, size = layers.line_width(net, options) }
    local low, high = core.array.limits(branches.x, true)
    local p = { xlabel = net.unit and ("path distance (%s)"):format(net.unit) or "path distance", yticks = {},
        xlim = options.xlim or { low - 0.02 * (high - low), high + 0.02 * (high - low) }, ylim = options.ylim,
        usual_width = DENDROGRAM_WIDTH }
    local root = walk.root:take(d.from:take(net.soma and net.soma._places.seg or {}))
    return p, { locate = locate, root = { x = root * 0, y = walk.height:take(root) } }, branches
end

return neurons
