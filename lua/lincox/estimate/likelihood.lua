-- Second-order composite likelihood and Palm likelihood.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local intensity = require "lincox.model.intensity"
local plan = require "lincox.summary.plan"
local pooled = require "lincox.summary.pooled"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local second_order = require "lincox.estimate.second_order"

local estimate = api.functions("estimate")

-- The search, the fit's settings, and the estimator as C takes it. `range_of(metric)` gives the default rmax.
local function prepare(method, net, nevents, range_of, options)
    if nevents < 2 then
        report.fail("needs at least 2 events, got %s", format.count(nevents, "event"))
    end
    local metric = options.metric or "resistance"
    local spec = search.spec(options, metric)
    search.require_isotropy(spec)
    core.gp.check(spec.model.gp, net._handle)
    local settings = { rmin = options.rmin or 0, rmax = options.rmax or range_of(metric),
        weights = options.weights, reweighted = options.intensity and true }
    if settings.rmin >= settings.rmax then
        report.fail("rmin = %g must be below rmax = %g", settings.rmin, settings.rmax)
    end
    return spec, settings, api.merge(settings, { network = net._handle, metric = metric, criterion = method,
        search = spec })
end

local function events_of(X, options)
    return { places = X._places, rho = options.intensity and intensity.at_events(X, options.intensity) }
end

local function of_pattern(method, X, options)
    pooled.refuse_lists(options)
    local net = X.network
    local spec, settings, estimator = prepare(method, net, #X, function(metric) return plan.range(X, metric) end,
        options)
    local events = events_of(X, options)
    local function solve(wanted)
        local result, notes = core.estimate.fit(api.merge(estimator, { search = wanted }), events)
        if wanted == spec then
            plan.warn(X, settings.rmax, notes)
        end
        return result
    end
    return second_order.fit(spec, solve, options.intensity or #X / net.length,
        { method = method, settings = settings, _network = net })
end

-- Both likelihoods are linear in the weighted pairs, so those are pooled as they are for K.
local function of_replicates(method, R, options)
    local spec, settings, estimator = prepare(method, R._network, R._events:max(),
        function(metric) return pooled.range(R, metric) end, options)
    local options_of = pooled.options_by_pattern(R, options)
    local parts = R:_each(function(X, i)
        local own = options_of(i)
        local mass, notes = core.estimate.mass(api.merge(estimator, { network = X.network._handle }), events_of(X, own))
        return api.merge(pooled.part(mass, X, own, 2), { notes = notes })
    end)
    pooled.warn(R, parts, settings.rmax, options)
    local function solve(wanted, mass)
        return core.estimate.fit_mass(api.merge(estimator, { search = wanted }), mass)
    end
    return second_order.pooled_fit(spec, solve, pooled.sums(R, parts), second_order.intensities(R, options),
        { method = method, settings = settings, npatterns = #R, _network = R._network })
end

local function maximize(method, X, options)
    if api.class_of(X) == "Pattern" then
        return of_pattern(method, X, options)
    end
    return of_replicates(method, replicates.of(X), options)
end

---Fits a model by the likelihood of the distances between close pairs, given how many such pairs there are.
---It needs no bandwidth.
---```lua
---print(lc.estimate.composite_likelihood(lc.data.chicago(), { rmax = 100 }))
---```
---@param X Pattern|replicates The events.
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
---@param X Pattern|replicates The events.
---@param options? SecondOrderOptions
---@return Fit
function estimate.palm_likelihood(X, options)
    return maximize("palm_likelihood", X, options)
end

return estimate
