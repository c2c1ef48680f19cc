-- Second-order composite likelihood and Palm likelihood.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local intensity = require "lincox.model.intensity"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local second_order = require "lincox.estimate.second_order"

local estimate = api.functions("estimate")

local function maximize(method, X, options)
    if #X < 2 then
        report.fail("needs at least 2 events, got %s", format.count(#X, "event"))
    end
    local net, metric = X.network, options.metric or "resistance"
    local spec = search.spec(options, metric)
    search.require_isotropy(spec)
    core.gp.check(spec.model.gp, net._handle)
    local settings = { rmin = options.rmin or 0, rmax = options.rmax or plan.range(X, metric),
        weights = options.weights, reweighted = options.intensity and true }
    if settings.rmin >= settings.rmax then
        report.fail("rmin = %g must be below rmax = %g", settings.rmin, settings.rmax)
    end
    local events = { places = X._places, rho = options.intensity and intensity.at_events(X, options.intensity) }
    local function solve(wanted)
        local result, notes = core.estimate.fit(
            api.merge(settings, { network = net._handle, metric = metric, criterion = method, search = wanted }),
                events)
        if wanted == spec then
            plan.warn(X, settings.rmax, notes)
        end
        return result
    end
    return second_order.fit(spec, solve, options.intensity or #X / net.length,
        { method = method, settings = settings, _network = net })
end

---Fits a model by the likelihood of the distances between close pairs, given how many such pairs there are.
---It needs no bandwidth.
---```lua
---print(lc.estimate.composite_likelihood(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern The events.
---@param options? SecondOrderOptions
---@return Fit
function estimate.composite_likelihood(X, options)
    return maximize("composite_likelihood", X, options)
end

---Fits a model by treating the neighbours of each event as a Poisson process with intensity rho g. It
---needs no bandwidth.
---```lua
---print(lc.estimate.palm_likelihood(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern The events.
---@param options? SecondOrderOptions
---@return Fit
function estimate.palm_likelihood(X, options)
    return maximize("palm_likelihood", X, options)
end

return estimate
