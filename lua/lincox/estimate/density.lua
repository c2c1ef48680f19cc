-- Kernel density by the heat equation.
local api = require "lincox.internal.api"
local bandwidths = require "lincox.estimate.bandwidth"
local by_period = require "lincox.estimate.density_by_period"
local format = require "lincox.internal.format"
local heat = require "lincox.estimate.heat"
local report = require "lincox.internal.report"
local ties = require "lincox.network.ties"

local estimate = api.functions("estimate")

---@class DensityOptions
---@field bandwidth? positive The standard deviation of the kernel. By default the one that best predicts
---  events that were held out, in eight folds; but if some are coincident, no less than the median distance from one
---  of their places to the next.
---@field adaptive? boolean Narrows each event's kernel where events are dense and widens it where they are few, by up
---  to four times. The bandwidth is then their geometric mean.
---@field weights? numbers|string A weight for each event, or the name of a numeric mark.
---@field period? period Smooths dated events in time as well, and gives a map for each such period.
---@field time_bandwidth? positive The standard deviation of that kernel, in days; by default a quarter of a period.

-- By the likelihood of held-out events. `job_of` is heat.job or heat.adaptive_job.
local function cross_validate(X, weights, job_of)
    local floor = heat.FLOOR * (weights and weights:sum() or #X) / X.network.length
    local best, limit = bandwidths.choose(X, X, function(bandwidth)
        local held_out = heat.run("held_out", (job_of(X, weights, bandwidth, heat.ROUGH)))
        return ((held_out + floor):map("log") * (weights or 1)):sum()
    end)
    if limit == "resolution" then
        report.note("%s of %s are coincident with another, so the bandwidth is the median distance between their "
            .. "places; estimate.risk is made for such events", format.number(ties.stacked(X)),
            format.count(#X, "event"))
    elseif limit then
        report.warn("the best bandwidth is the %s of those tried: the events look %s", limit,
            limit == "least" and "stacked" or "uniform")
    end
    return best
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
    if is_by_period and options.adaptive then
        report.fail("maps by period have one bandwidth; leave out adaptive, or take each period with X:during")
    elseif is_by_period then
        X, weights = X:_dated(), weights and weights:take(X:_clock():_finite():_which())
    end
    local job_of = options.adaptive and #X > 0 and heat.adaptive_job or heat.job
    local bandwidth = bandwidths.check(net, options.bandwidth or cross_validate(X, weights, job_of))
    if is_by_period then
        return by_period.density(X, weights, bandwidth, options)
    end
    local job, sites = job_of(X, weights, bandwidth, heat.ACCURATE)
    return heat.field(sites, heat.run("density", job), api.pick(job, { "places", "weights", "bandwidths" }),
        { name = "intensity", bandwidth = bandwidth, bandwidths = job.bandwidths })
end

return estimate
