-- The summary functions of one pattern.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curves = require "lincox.summary.curve"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"

local single = {}

local function events(X, rho)
    return { places = X._places, rho = rho and intensity.at_events(X, rho) }
end

local function curve(kind, X, settings, options, state)
    return curves.new(api.merge(state, { kind = kind, r = settings.r, metric = settings.metric,
        n = #X, intensity = options.intensity, bandwidth = settings.bandwidth, edge = settings.edge,
        cost = settings.cost, unit = settings.cost or X.network.unit, _network = X.network }))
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

-- K or the pair correlation, and C's notes on its pairs.
function single.second_order(kind, X, options)
    check_enough(X, options)
    local settings = plan.make(X, { kind }, options)
    local rho = not settings.global and options.intensity or nil
    local to = options.to and events(options.to, rho and (options.to_intensity or rho))
    local value, notes = core.summary.compute(settings.handle, events(X, rho), to)
    local r = settings.r
    local poisson = kind == "k" and r or settings.edge == "renormalize" and r * 0 + 1
        or core.array.apply(r / settings.bandwidth, "normal_cdf")
    return curve(kind, X, settings, options, { value = value, poisson = poisson,
        coincident = notes.coincident, _cross = to and true, _weights = options.weights, _global = settings.global
            and true }), notes
end

-- F, G or J.
function single.spacing(kind, X, options)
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

function single.third_order(X, model, options)
    local settings = { metric = options.metric, r = plan.distances(X, options) }
    local value = core.summary.triples(X.network._handle, events(X, options.intensity or model.rho), model, settings)
    return curve("third_order", X, settings, {}, { value = value, poisson = settings.r * 0 + 1 })
end

return single
