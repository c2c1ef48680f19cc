-- How fine a grid a Gaussian process needs.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local report = require "lincox.internal.report"

local spacing = {}

local Process = api.class("Process")

local PROBABILITY = 0.05
local LEAST_CORRELATION = 0.25 -- between neighbouring sites, below which a grid is too coarse

-- Away from vertices, Whittle-Matern is the exponential.
local function correlation(process, t)
    return core.gp.correlation(process.is_isotropic and process or { family = "exponential", s = process.kappa }, t)
end

-- The x at which a rising f(array) reaches the level, to eight digits.
local function solve(f, level)
    local low, high = -150, 150 -- powers of ten
    for _ = 1, 7 do
        local powers = core.array.range(low, high, 33)
        local below = f(10 ^ powers):_with("<=", level):sum()
        low, high = powers[math.max(below, 1)], powers[math.min(below + 1, 33)]
    end
    return 10 ^ low
end

-- The distance at which the correlation has fallen to r.
function Process:_distance_at(r)
    return solve(function(t) return -correlation(self, t) end, -r)
end

-- The paper's bound lacks the square root.
local function bound(process, step, tolerance)
    local sd = ((1 - correlation(process, step / 2)) * (2 * process.sigma2)):map("sqrt")
    return 2 * core.array.apply(-tolerance / sd, "normal_cdf")
end

---Bounds the probability that the process, at any one place, differs by `tolerance` or more from its
---value at the nearest site of a grid.
---```lua
---print(lc.gp.exponential { s = 0.02 }:discretization_bound(10, 0.5))
---```
---@param step positive The grid's spacing.
---@param tolerance positive The difference.
---@return number
function Process:discretization_bound(step, tolerance)
    return bound(self, core.array.from { step }, tolerance)[1]
end

---@class SpacingOptions
---@field tolerance? positive By default 1, or the standard deviation if that is less.
---@field probability? fraction By default 0.05.

---Gives the widest spacing at which `discretization_bound` stays within a probability.
---```lua
---print(lc.gp.exponential { s = 0.02, sigma2 = 1.7 }:spacing())
---```
---@param options? SpacingOptions
---@return number
function Process:spacing(options)
    local tolerance = options.tolerance or math.min(1, math.sqrt(self.sigma2))
    return solve(function(step) return bound(self, step, tolerance) end, options.probability or PROBABILITY)
end

-- A rough process would ask for any number of sites, so they are limited in proportion to the job.
function spacing.default_grid(process, net, tolerance, expected_points)
    local most = math.min(math.max(20000, 20 * net.nsegments, 50 * (expected_points or 0)), 4e6)
    local wanted = process:spacing { tolerance = tolerance }
    local step = tolerance and wanted or math.max(wanted, net.length / most)
    if step > wanted then
        report.warn("the default tolerance needs a spacing of %s, which would take too many sites; %s is used. "
            .. "Give grid to decide for yourself", format.number(wanted), format.length(step, net.unit))
    end
    return grid.build(net, { spacing = step })
end

-- Warns if a user's grid cannot show the correlation. Returns the grid.
function spacing.check(process, sites)
    local step = (sites.cell * sites.cell):sum() / sites.network.length -- the cell of a typical place
    local r = correlation(process, core.array.from { step })[1]
    if r < LEAST_CORRELATION then
        report.warn("the grid is too coarse for this covariance: sites are about %s apart, where the correlation "
            .. "is only %.2g; a spacing of %s would do", format.length(step, sites.network.unit), r,
            format.number(process:spacing(), 2))
    end
    return sites
end

return spacing
