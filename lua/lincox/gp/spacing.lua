-- How fine a grid a Gaussian process needs.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local report = require "lincox.internal.report"

local spacing = {}

local PROBABILITY = 0.05
local LEAST_CORRELATION = 0.25 -- between neighbouring sites, below which a grid is too coarse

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

function spacing.distance_at(process, r)
    return solve(function(t) return -core.gp.correlation(process, t) end, -r)
end

-- As Process:discretization_bound, for an array of steps. The paper's bound lacks the square root.
function spacing.bound(process, step, tolerance)
    local sd = ((1 - core.gp.correlation(process, step / 2)) * (2 * process.sigma2)):map("sqrt")
    return 2 * core.array.apply(-tolerance / sd, "normal_cdf")
end

-- The widest step at which that bound stays within the probability.
function spacing.widest(process, tolerance, probability)
    tolerance = tolerance or math.min(1, math.sqrt(process.sigma2))
    return solve(function(step) return spacing.bound(process, step, tolerance) end, probability or PROBABILITY)
end

-- A rough process would ask for any number of sites, so they are limited in proportion to the job.
function spacing.default_grid(process, net, tolerance, expected_points)
    local most = math.min(math.max(20000, 20 * net.nsegments, 50 * (expected_points or 0)), 4e6)
    local wanted = spacing.widest(process, tolerance)
    local step = tolerance and wanted or math.max(wanted, net.length / most)
    if step > wanted then
        report.warn("the default tolerance needs a spacing of %s, which would take too many sites; %s is used. "
            .. "Give grid to decide for yourself", format.number(wanted), format.length(step, net.unit))
    end
    return grid.build(net, { spacing = step })
end

-- Warns if a user's grid cannot show the correlation. Returns the grid.
function spacing.check(process, sites)
    local step = grid.typical_cell(sites)
    local r = core.gp.correlation(process, core.array.from { step })[1]
    if r < LEAST_CORRELATION then
        report.warn("the grid is too coarse for this covariance: sites are about %s apart, where the correlation "
            .. "is only %.2g; a spacing of %s would do", format.length(step, sites.network.unit), r,
            format.number(spacing.widest(process), 2))
    end
    return sites
end

return spacing
