-- Summary functions of a pattern, or pooled over replicates.
local api = require "lincox.internal.api"
local plan = require "lincox.summary.plan"
local pooled = require "lincox.summary.pooled"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local single = require "lincox.summary.single"
local surface = require "lincox.summary.surface"

local summary = api.module("summary")

---@class CurveOptions: RangeOptions, CostOptions
---@field intensity? intensity|numbers|intensities Reweights by this intensity, which may also be given as its value
---  at each event. By default it is constant, and estimated.

---@class KOptions: CurveOptions, WeightOptions, ReweightOptions
---@field to? Pattern|replicates Counts the pairs from X to these events, for a cross-type function.
---@field to_intensity? intensity|numbers|intensities The intensity of `to`; by default the same as `intensity`.

---@class PcfOptions: KOptions, KernelOptions

---@class GOptions: CurveOptions, WeightedOptions

---@class FOptions: GOptions
---@field grid? grid The sites from which F looks. By default 1,000 to 20,000 are spread evenly.

local function estimate(kind, X, options)
    if api.class_of(X) ~= "Pattern" then
        return pooled.curve(kind, replicates.of(X), options)
    end
    pooled.refuse_lists(options)
    if kind ~= "k" and kind ~= "pcf" then
        return single.spacing(kind, X, options)
    end
    local curve, notes = single.second_order(kind, X, options)
    plan.warn(X, curve.r[#curve.r], notes, options.to, options.cost)
    return curve
end

---Estimates the K function, with the geometric weights that make K(r) = r for a Poisson process on
---any network.
---```lua
---print(lc.summary.k(lc.data.chicago(), { rmax = 200, metric = "geodesic" }))
---print(lc.summary.k(lc.replicates.read(lc.data.path("neurons"))))
---```
---@param X Pattern|replicates The events.
---@param options? KOptions
---@return Curve
function summary.k(X, options)
    return estimate("k", X, options)
end

---Estimates the pair correlation g, the derivative of K, with a Gaussian kernel.
---```lua
---print(lc.summary.pcf(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern|replicates The events.
---@param options? PcfOptions
---@return Curve
function summary.pcf(X, options)
    return estimate("pcf", X, options)
end

---Estimates the empty-space function F: how often a site has an event within r. Sites within r of a
---dead end are left out.
---```lua
---print(lc.summary.f(lc.data.chicago(), { rmax = 100, grid = { density = 0.02 } }))
---```
---@param X Pattern|replicates The events.
---@param options? FOptions
---@return Curve
function summary.f(X, options)
    return estimate("f", X, options)
end

---Estimates the nearest-neighbour function G: how often an event has another within r. Events within
---r of a dead end count only as neighbours.
---```lua
---print(lc.summary.g(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern|replicates The events.
---@param options? GOptions
---@return Curve
function summary.g(X, options)
    return estimate("g", X, options)
end

---Estimates J = (1 - G) / (1 - F), which is below 1 under clustering.
---```lua
---print(lc.summary.j(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern|replicates The events.
---@param options? FOptions
---@return Curve
function summary.j(X, options)
    return estimate("j", X, options)
end

---@class ThirdOrderOptions: RangeOptions
---@field metric? metric By default the model's.

---Estimates a third-order statistic z: the triples of events within r of one of them, over the number that the
---model's intensity and pair correlation imply for an LGCP. Its mean is 1 if the events are from that LGCP, so it
---tells an LGCP from other models with the same second order.
---```lua
---local crimes = lc.data.chicago()
---local fit = lc.estimate.min_contrast(crimes, { rmin = 20, rmax = 100 })
---local function z(X, r) return lc.summary.third_order(X, fit, { r = r }) end
---print(z(crimes), lc.envelope.test(crimes, fit, { summary = z, nsim = 19, grid = { density = 0.02 } }))
---```
---@param X Pattern|replicates The events.
---@param model Fit|Model Gives the intensity and the pair correlation. A fit to replicates has each one's intensity.
---@param options? ThirdOrderOptions
---@return Curve
function summary.third_order(X, model, options)
    local fit = api.class_of(model) == "Fit" and model
    model = fit and fit.model or model
    model:_require_moments()
    if options.metric and options.metric ~= (model.metric or options.metric) then
        report.fail("the model's pair correlation is in the %s metric, not the %s", model.metric, options.metric)
    end
    options.metric = options.metric or model.metric or "resistance"
    if api.class_of(X) == "Pattern" then
        return single.third_order(X, model, options)
    end
    return pooled.curve("third_order", replicates.of(X),
        api.merge(options, { model = model, intensity = fit and fit.models and fit or model.rho }))
end

---Estimates the space-time K function of dated events, which is r t for a Poisson process. Pairs at one place are left
---out; `envelope.knox` counts those.
---```lua
---local X = lc.data.chicago():with { time = function() return 365 * math.random() end }
---print(lc.summary.space_time_k(X))
---```
---@param X Pattern The events.
---@param options? SurfaceOptions
---@return Surface
function summary.space_time_k(X, options)
    return surface.new((surface.estimate(X, "k", options, 0, 0)))
end

---Estimates the space-time pair correlation, as its mean over each band of distance and of time.
---```lua
---local X = lc.data.chicago():with { time = function() return 365 * math.random() end }
---lc.plot(lc.summary.space_time_pcf(X), "pairs.png")
---```
---@param X Pattern The events.
---@param options? SurfaceOptions
---@return Surface
function summary.space_time_pcf(X, options)
    return surface.new((surface.estimate(X, "pcf", options, 0, 0)))
end

return summary
