-- The layers that maps are made of; see plot/panel.lua. `axes` lists the names of the two coordinates that are shown,
-- or has a function `locate(places)` that gives an x and a y.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local palette = require "lincox.plot.palette"

local layers = {}

-- a[1], b[1], a[2], b[2], ...
local function interleave(a, b)
    if #a == 0 then
        return a
    end
    return core.array.join({ a, b }, #a):flatten()
end
layers.interleave = interleave

-- Where some places are drawn.
function layers.locate(net, places, axes)
    if axes.locate then
        return axes.locate(places)
    end
    local at = core.network.locate(net._handle, places)
    return { x = at[axes[1]], y = at[axes[2]] }
end

-- Lines thin out as a network gets denser.
function layers.line_width(net, options)
    return math.max(0.15, math.min(0.9, 30 / math.sqrt(net.nsegments))) * (options.line_size or 1)
end

function layers.network(net, axes, options)
    local ends = interleave(net._drawing.from, net._drawing.to)
    return { x = net._drawing[axes[1]]:take(ends), y = net._drawing[axes[2]]:take(ends), shape = "segments",
        colour = palette.STREET, size = layers.line_width(net, options) }
end

-- The stretches of a grid's cells, each with its `site` and the coordinates of its ends.
function layers.cells(sites, axes)
    local cells = core.grid.stretches(sites._grid)
    local from = layers.locate(sites.network, { seg = cells.seg, tp = cells.from }, axes)
    local to = layers.locate(sites.network, { seg = cells.seg, tp = cells.to }, axes)
    return { site = cells.site, x0 = from.x, y0 = from.y, x1 = to.x, y1 = to.y }
end

-- Some of those, in a style.
function layers.lines(cells, which, style)
    return api.merge({ x = interleave(cells.x0:take(which), cells.x1:take(which)),
        y = interleave(cells.y0:take(which), cells.y1:take(which)), shape = "segments" }, style)
end

-- An entry of the legend that stands for other layers.
function layers.key(style)
    return api.merge({ x = core.array.from {}, y = core.array.from {} }, style)
end

return layers
