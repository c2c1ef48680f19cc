-- Grids: evenly spaced sites, each with its cell.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"

local grid = {}

local FINE_CELLS, LEAST_CELLS = 20000, 100

---@class GridOptions
---@field density? positive Gives a segment of length l floor(density * l) inner sites.
---@field spacing? positive Or: gives it the fewest inner sites that are at most this far apart.
---@field centred? boolean Puts the sites in the middles of equal cells and none on the vertices, so
---  that a field can jump from one segment to the next.

---A grid from `Network:grid`, or the options that make one.
---@alias grid Pattern|GridOptions

-- `spec` may also hold `least`, the fewest inner sites of a segment.
function grid.build(net, spec)
    local key = ("%a %a %s %d"):format(spec.density or 0, spec.spacing or 0, spec.centred or false,
        spec.least or 0)
    local made = net._grids[key]
    if not made then
        local handle, places, cell = core.grid.build(net._handle, spec)
        made = pattern.new(net, places, { cell = cell, _grid = handle, _spec = spec })
        net._grids[key] = made
    end
    return made
end

-- A grid of uneven cells, from the places `seg` and `tp` at which they begin.
function grid.of_cuts(net, cuts)
    cuts = { seg = cuts.seg, tp = cuts.tp }
    local handle, places, cell = core.grid.build(net._handle, { cuts = cuts })
    return pattern.new(net, places, { cell = cell, _grid = handle, _cuts = cuts })
end

function grid.of_options(net, options)
    if (options.density == nil) == (options.spacing == nil) then
        report.fail("a grid needs either density or spacing")
    end
    return grid.build(net, options)
end

-- The grid that an option of type `grid` stands for.
function grid.resolve(net, option)
    if api.class_of(option) ~= "Pattern" then
        return grid.of_options(net, option)
    elseif not option._spec then
        report.fail("grid must come from net:grid, whose sites have cells; this pattern has none")
    end
    net:_require_same(option.network, "grid")
    return option
end

-- The length of the cell that a typical place lies in.
function grid.typical_cell(sites)
    return (sites.cell * sites.cell):sum() / sites.network.length
end

-- The grid on which functions of a place are tabulated and integrated.
function grid.fine(net)
    return grid.build(net, { spacing = net.length / FINE_CELLS, centred = true, least = 3 })
end

-- The same for one of n networks, which share the cells.
function grid.of_replicate(net, n)
    return grid.build(net, { spacing = net.length / math.max(FINE_CELLS / n, LEAST_CELLS), centred = true })
end

-- n sites at equal steps along the whole network, however many segments it has.
function grid.spread(net, n)
    return pattern.new(net, core.network.spread(net._handle, n))
end

return grid
