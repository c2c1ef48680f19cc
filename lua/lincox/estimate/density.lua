-- Kernel density by the heat equation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local heat = require "lincox.estimate.heat"
local placing = require "lincox.network.placing"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"

local estimate = api.functions("estimate")

-- Time steps, and sites to a bandwidth. The second is enough to compare bandwidths.
local ACCURATE, ROUGH = { steps = heat.STEPS, sites = 10 }, { steps = 16, sites = 3 }
local MOST_SITES = 3e6
local STEP = math.sqrt(2) -- between the bandwidths that are tried

---@class DensityOptions
---@field bandwidth? positive The standard deviation of the kernel. By default the one that best predicts
---  events that were held out, in eight folds.
---@field weights? numbers|string A weight for each event, or the name of a numeric mark.

local function job(X, weights, bandwidth, effort)
    local net = X.network
    local sites = grid.build(net, { spacing = math.max(bandwidth / effort.sites, net.length / MOST_SITES) })
    return { grid = sites._grid, bandwidth = bandwidth, steps = effort.steps, places = X._places,
        weights = weights }, sites
end

-- Climbs the likelihood of held-out events from the scale of their spacing, in steps of STEP.
local function cross_validate(X, weights)
    if #X < 3 then
        report.fail("choosing a bandwidth needs at least 3 events, got %d; give bandwidth", #X)
    end
    local net, scores = X.network, {}
    local least, most = 2 * net.length / MOST_SITES, 2 * math.max(placing.diagonal(net), net.length / net.nsegments)
    local start = math.max(2 * least, math.min(plan.range(X, "geodesic", 8), most / 2))
    -- A floor keeps one lone event from deciding.
    local floor = 1e-3 * (weights and weights:sum() or #X) / net.length
    local function score(k)
        local bandwidth = start * STEP ^ k
        if not scores[k] and bandwidth >= least and bandwidth <= most then
            local held_out = core.intensity.heat("held_out", (job(X, weights, bandwidth, ROUGH)))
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
    if math.min(below, above) == -math.huge then
        report.warn("the best bandwidth is the %s of those tried: the events look %s", below < above and "least"
            or "greatest", below < above and "stacked" or "uniform")
        return start * STEP ^ best
    end
    local curvature = 2 * score(best) - below - above
    return start * STEP ^ (best + (curvature > 0 and (above - below) / (2 * curvature) or 0))
end

local function weights_of(X, option)
    local weights = type(option) == "string" and frame.get(X._marks, option, "mark") or option
    if weights and not (frame.is_numeric(weights) and #weights == #X) then
        report.fail("weights must be one number for each of the %s", format.count(#X, "event"))
    elseif weights and #X > 0 and not (weights:min() >= 0 and weights:sum() < 1e300) then
        report.fail("weights must be finite and 0 or more, but run from %s to %s", format.number(weights:min()),
            format.number(weights:max()))
    end
    return weights
end

---Estimates the intensity with the heat kernel, for a map of hotspots. The kernel follows the streets and
---divides at junctions, and the field's integral is the number (or the weight) of the events.
---```lua
---local hotspots = lc.estimate.density(lc.data.chicago(), { bandwidth = 100 })
---print(hotspots, hotspots:integral())
---```
---@param X Pattern The events.
---@param options? DensityOptions
---@return Field
function estimate.density(X, options)
    local weights, net = weights_of(X, options.weights), X.network
    local bandwidth = options.bandwidth or cross_validate(X, weights)
    if bandwidth < net.length / MOST_SITES or bandwidth > 1e6 * net.length then
        report.fail("bandwidth must be from %.2g to %.2g on this network, got %g; for a narrower one, clip it",
            net.length / MOST_SITES, 1e6 * net.length, bandwidth)
    end
    local spec, sites = job(X, weights, bandwidth, ACCURATE)
    return heat.field(sites, core.intensity.heat("density", spec), { places = X._places, weights = weights },
        { name = "intensity", bandwidth = bandwidth })
end

return estimate
