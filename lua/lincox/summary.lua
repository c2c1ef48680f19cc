-- Summary functions of a pattern.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curves = require "lincox.summary.curve"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local surface = require "lincox.summary.surface"

local summary = api.module("summary")

---@class CurveOptions: RangeOptions
---@field intensity? intensity|numbers Reweights by this intensity, which may also be given as its value
---  at each event. By default it is constant, and estimated.

---@class KOptions: CurveOptions, WeightOptions, ReweightOptions
---@field to? Pattern Counts the pairs from X to these events, for a cross-type function.
---@field to_intensity? intensity|numbers The intensity of `to`; by default the same as `intensity`.

---@class PcfOptions: KOptions, KernelOptions

---@class GOptions: CurveOptions, WeightedOptions

---@class FOptions: GOptions
---@field grid? grid The sites from which F looks. By default 1,000 to 20,000 are spread evenly.

local function events(X, rho)
    return { places = X._places, rho = rho and intensity.at_events(X, rho) }
end

local function curve(kind, X, settings, options, state)
    return curves.new(api.merge(state, { kind = kind, r = settings.r, metric = settings.metric,
        n = #X, intensity = options.intensity, bandwidth = settings.bandwidth, edge = settings.edge,
        unit = X.network.unit, _network = X.network }))
end

local function check_enough(X, options)
    if options.to_intensity and not (options.to and options.intensity) then
        report.fail("to_intensity needs both to and intensity")
    elseif options.intensity then
        return
    elseif options.to and math.min(#X, #options.to) == 0 then
        report.fail("needs at least one event of each type, got %d and %d", #X, #options.to)
    elseif not options.to and #X < 2 then
        report.fail("needs at least 2 events to estimate the intensity, got %s; or give intensity",
            format.count(#X, "event"))
    end
end

local function second_order(kind, X, options)
    check_enough(X, options)
    local settings = plan.make(X, { kind }, options)
    local rho = not settings.global and options.intensity or nil
    local to = options.to and events(options.to, rho and (options.to_intensity or rho))
    local value, notes = core.summary.compute(settings.handle, events(X, rho), to)
    local r = settings.r
    plan.warn(X, r[#r], notes, to)
    local poisson = kind == "k" and r or settings.edge == "renormalize" and r * 0 + 1
        or core.array.apply(r / settings.bandwidth, "normal_cdf")
    return curve(kind, X, settings, options, { value = value, poisson = poisson,
        coincident = notes.coincident, _cross = to and true, _weights = options.weights, _global = settings.global
            and true })
end

local function spacing(kind, X, options)
    local settings = plan.make(X, { kind }, options)
    local value = core.summary.compute(settings.handle, events(X, options.intensity))
    local function poisson()
        if kind == "j" then
            return settings.r * 0 + 1
        end
        return core.summary.poisson_spacing(core.summary.plan(api.merge(settings, {
            sites = settings.sites or grid.spread(X.network, 1000)._places,
            rho_min = settings.rho_min or #X / X.network.length,
        })))
    end
    return curve(kind, X, settings, options, { value = value, _poisson = poisson })
end

---Estimates the K function, with the geometric weights that make K(r) = r for a Poisson process on
---any network.
---```lua
---print(lc.summary.k(lc.data.chicago(), { rmax = 200, metric = "geodesic" }))
---```
---@param X Pattern The events.
---@param options? KOptions
---@return Curve
function summary.k(X, options)
    return second_order("k", X, options)
end

---Estimates the pair correlation g, the derivative of K, with a Gaussian kernel.
---```lua
---print(lc.summary.pcf(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern The events.
---@param options? PcfOptions
---@return Curve
function summary.pcf(X, options)
    return second_order("pcf", X, options)
end

---Estimates the empty-space function F: how often a site has an event within r. Sites within r of a
---dead end are left out.
---```lua
---print(lc.summary.f(lc.data.chicago(), { rmax = 100, grid = { density = 0.02 } }))
---```
---@param X Pattern The events.
---@param options? FOptions
---@return Curve
function summary.f(X, options)
    return spacing("f", X, options)
end

---Estimates the nearest-neighbour function G: how often an event has another within r. Events within
---r of a dead end count only as neighbours.
---```lua
---print(lc.summary.g(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern The events.
---@param options? GOptions
---@return Curve
function summary.g(X, options)
    return spacing("g", X, options)
end

---Estimates J = (1 - G) / (1 - F), which is below 1 under clustering.
---```lua
---print(lc.summary.j(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern The events.
---@param options? FOptions
---@return Curve
function summary.j(X, options)
    return spacing("j", X, options)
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
---@param X Pattern The events.
---@param model Model Gives the intensity and the pair correlation.
---@param options? ThirdOrderOptions
---@return Curve
function summary.third_order(X, model, options)
    model:_require_moments()
    if options.metric and options.metric ~= (model.metric or options.metric) then
        report.fail("the model's pair correlation is in the %s metric, not the %s", model.metric, options.metric)
    end
    options.metric = options.metric or model.metric or "resistance"
    local settings = { metric = options.metric, r = plan.distances(X, options) }
    local value = core.summary.triples(X.network._handle, events(X, model.rho), model, settings)
    return curve("third_order", X, settings, {}, { value = value, poisson = settings.r * 0 + 1 })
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
