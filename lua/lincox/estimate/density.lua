-- Kernel density by the heat equation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local by_period = require "lincox.estimate.density_by_period"
local format = require "lincox.internal.format"
local heat = require "lincox.estimate.heat"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local scale = require "lincox.network.scale"
local ties = require "lincox.network.ties"

local estimate = api.functions("estimate")

local STEP = math.sqrt(2) -- between the bandwidths that are tried

---@class DensityOptions
---@field bandwidth? positive The standard deviation of the kernel. By default the one that best predicts
---  events that were held out, in eight folds; but if some are coincident, no less than the median distance from one
---  of their places to the next.
---@field weights? numbers|string A weight for each event, or the name of a numeric mark.
---@field period? period Smooths dated events in time as well, and gives a map for each such period.
---@field time_bandwidth? positive The standard deviation of that kernel, in days; by default a quarter of a period.

-- Coincident events predict one another, and would choose a bandwidth of 0. Kept in one fold, a lone stack would choose
-- a flat map. So they are dealt to all folds, and the bandwidth is kept from falling below this.
local function resolution(X)
    local places = X:take((1 - ties.repeats(X, {})):_which())
    if #places == #X or #places < 2 then
        return 0
    end
    return core.summary.range(X.network._handle, places._places, { metric = "geodesic", k = 1 })
end

-- Climbs the likelihood of held-out events from the scale of their spacing, in steps of STEP.
local function cross_validate(X, weights)
    if #X < 3 then
        report.fail("choosing a bandwidth needs at least 3 events, got %d; give bandwidth", #X)
    end
    local net, scores = X.network, {}
    local gap = resolution(X)
    local least = math.max(2 * heat.least_bandwidth(net), gap)
    local most = 2 * math.max(scale.diagonal(net), net.length / net.nsegments)
    local start = math.max(2 * least, math.min(plan.range(X, "geodesic", 8), most / 2))
    local floor = heat.FLOOR * (weights and weights:sum() or #X) / net.length
    local function score(k)
        local bandwidth = start * STEP ^ k
        if not scores[k] and bandwidth >= least and bandwidth <= most then
            local held_out = core.intensity.heat("held_out", (heat.job(X, weights, bandwidth, heat.ROUGH)))
            scores[k] = ((held_out + floor):map("log") * (weights or 1)):sum()
        end
        return scores[k] or -math.huge
    end
    local best, moved = 0, true
    while moved do
        moved = false
        for _, k in ipairs { best + 1, best - 1, best + 2, best - 2 } do
            if not moved and score(k) > score(best) then
                best, moved = k, true
            end
        end
    end
    local below, above = score(best - 1), score(best + 1)
    if below == -math.huge and least == gap then
        report.note("%s of %s are coincident with another, so the bandwidth is the median distance between their "
            .. "places; estimate.risk is made for such events", format.number(ties.stacked(X)),
                format.count(#X, "event"))
        return gap
    elseif math.min(below, above) == -math.huge then
        report.warn("the best bandwidth is the %s of those tried: the events look %s", below < above and "least"
            or "greatest", below < above and "stacked" or "uniform")
        return start * STEP ^ best
    end
    local curvature = 2 * score(best) - below - above
    return start * STEP ^ (best + (curvature > 0 and (above - below) / (2 * curvature) or 0))
end

---Estimates the intensity with the heat kernel, for a map of hotspots. The kernel follows the streets and
---divides at junctions, and the field's integral is the number (or the weight) of the events.
---```lua
---local hotspots = lc.estimate.density(lc.data.chicago(), { bandwidth = 100 })
---print(hotspots, hotspots:integral())
---```
---@param X Pattern The events.
---@param options? DensityOptions
---@return Field|Atlas # The second with `period` or `time_bandwidth`.
function estimate.density(X, options)
    local weights, net, is_by_period = X:_weights(options.weights), X.network, options.period or options.time_bandwidth
    if is_by_period then
        X, weights = X:_dated(), weights and weights:take(X:_clock():_finite():_which())
    end
    local bandwidth = options.bandwidth or cross_validate(X, weights)
    if bandwidth < heat.least_bandwidth(net) or bandwidth > 1e6 * net.length then
        report.fail("bandwidth must be from %.2g to %.2g on this network, got %g; for a narrower one, clip it",
            heat.least_bandwidth(net), 1e6 * net.length, bandwidth)
    end
    if is_by_period then
        return by_period.density(X, weights, bandwidth, options)
    end
    local spec, sites = heat.job(X, weights, bandwidth, heat.ACCURATE)
    return heat.field(sites, core.intensity.heat("density", spec), { places = X._places, weights = weights },
        { name = "intensity", bandwidth = bandwidth })
end

return estimate
