-- Completes the fit of a method that looks at pairs of events.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local determinantal = require "lincox.model.determinantal"
local diagnose = require "lincox.estimate.diagnose"
local families = require "lincox.gp.families"
local fit = require "lincox.estimate.fit"
local intensity = require "lincox.model.intensity"
local jackknife = require "lincox.estimate.jackknife"
local kinds = require "lincox.model.kinds"
local marginal = require "lincox.estimate.marginal"
local pooled = require "lincox.summary.pooled"
local ratios = require "lincox.replicates.ratios"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local trend = require "lincox.trend.trend"

local second_order = {}

---@class SecondOrderOptions: SearchOptions, WeightOptions
---@field rmin? nonnegative The least distance used; by default 0.
---@field rmax? positive The greatest distance used. By default that of the curve, or for a pattern
---  the default of `summary.k`.
---@field metric? metric By default that of the curve, or "resistance".
---@field intensity? intensity|intensities The model's rho, by which the events are reweighted. By default it is
---  constant, and estimated by the number of events over the length. A fit from `estimate.poisson` may
---  stand here, and the result then has its coefficients, with errors corrected for clustering.

local SLACK = determinantal.SLACK
local MOST_CUTS = 30
local BIAS_ROUNDS, MOST_BIAS = 2, 0.5

-- Shortens the range until the load is just below 1; the two are about in proportion. Returns the parameters and
-- their load.
local function cut_range(spec, values, load, load_of)
    for _ = 1, MOST_CUTS do
        values = api.merge(values, core.gp.stretched(api.merge(spec.model.gp, values), (1 - SLACK) / load))
        load = load_of(search.model(spec, values, 1).gp) or 1
        if load <= 1 and load > 1 - 5 * SLACK then
            break
        end
    end
    return values, load
end

-- The moments of a determinantal process can be fitted where it does not exist. Such a fit's range is cut to the
-- longest that is valid.
local function keep_valid(state, kind, solve)
    local net, spec, model = state._network, state._search, state.model
    local rho = intensity.on(net, model.rho, "intensity")
    local function load_of(process) return kind.load(process, net, rho) end
    local load = load_of(model.gp)
    if not load then
        table.insert(state.warnings, "the network is too large to check that this process exists")
        return
    elseif load <= 1 then
        return
    end
    local values, names = api.merge(state.parameters, { sigma2 = 1 }), families.with_units(model.gp)
    if not (spec.fixed[names[1]] or spec.fixed[names[#names]]) then
        values, load = cut_range(spec, values, load, load_of)
        for _, name in ipairs(names) do
            state.parameters[name] = values[name]
            table.insert(state.at_bound, name)
        end
    end
    state.converged, state.model = false, search.model(spec, values, model.rho)
    state.objective = solve(api.merge(spec, { fixed = values, model = api.merge(state.model) })).objective
    if load > 1 + SLACK then
        table.insert(state.warnings, "no determinantal process with these parameters exists here")
    else
        table.insert(state.warnings,
            "the events repel more than a determinantal process can; the range is the longest that is valid")
    end
end

local function solved(spec, solve, rho, state)
    state = api.merge(search.outcome(spec, solve(spec), rho), state)
    local kind = kinds[state.model.kind]
    if kind.load then
        keep_valid(state, kind, solve)
    end
    diagnose.add_warnings(state)
    return state
end

-- `solve(spec)` gives C's result, and `state` has the fit's method, settings and _network.
function second_order.fit(spec, solve, rho, state)
    state = solved(spec, solve, rho, state)
    if trend.of_poisson_fit(rho) then
        state = api.merge(state, trend.reported(rho._trend, trend.sandwich(rho, state.model)))
    end
    return fit.announce(state)
end

-- A pattern's own count overstates its squared intensity by a share of about 2 (K(t) - t) / length, for a large t, and
-- that lowers the pooled curve alike at all distances. Unlike the noise, it does not shrink as patterns are added. This
-- gives the process that fits once the curve is raised again; `refit` gives C's result for a curve, or nil.
local function without_bias(state, refit, sums)
    local model, t = state.model, sums.length / 2
    for _ = 1, BIAS_ROUNDS do
        local share = math.max(-MOST_BIAS, math.min((model:k(t) - t) / t, MOST_BIAS))
        local found = refit(ratios.without(sums) * (1 + share))
        model = found and search.model(state._search, found.values, 1) or model
    end
    return model.gp
end

-- The errors of a fit to replicates, from fits that start at it and keep its h. An interval also takes in that of the
-- process without bias.
local function errors_between(state, solve, sums)
    local spec, process, names = state._search, state.model.gp, {}
    for _, name in ipairs(spec.free) do
        names[#names + 1] = name ~= "h" and name or nil
    end
    local near = api.merge(spec, { start = api.pick(process, names), model = api.merge(state.model),
        h_low = state.model.h or 1, h_high = state.model.h or 1 })
    local function refit(values)
        local status, found = report.attempt(solve, near, values)
        return status == "ok" and next(found.bound) == nil and found or nil
    end
    local covariance = names[1] and jackknife.of_refits(process, names, sums.nunits, function(unit)
        return refit(ratios.without(sums, unit))
    end)
    if not covariance then
        return nil
    end
    local errors = jackknife.errors(process, names, covariance, sums.nunits)
    local others = jackknife.errors(without_bias(state, refit, sums), names, covariance, sums.nunits).intervals
    local lines = marginal.as_list(errors.intervals)
    for k, line in ipairs(lines) do
        line.lower, line.upper = math.min(line.lower, others[k].lower), math.max(line.upper, others[k].upper)
    end
    return { se = errors.se, intervals = marginal.as_rows(lines) }
end

-- The same as second_order.fit for replicates. `solve(spec, values)` fits the curve that is pooled from `sums`, as
-- summary/pooled.lua gives them. `intensities` lists each pattern's, if they are at hand.
function second_order.pooled_fit(spec, solve, sums, intensities, state)
    local whole = ratios.without(sums)
    state = solved(spec, function(wanted) return solve(wanted, whole) end, sums.rho, state)
    local errors = state.converged and errors_between(state, solve, sums)
    if errors then
        state.intervals, state._se = errors.intervals, errors.se
    elseif state.converged and spec.free[1] and state.npatterns > 1 then
        table.insert(state.warnings, "the fit rests on one animal or pattern, so it has no intervals")
    end
    for i, rho in ipairs(intensities or {}) do
        state.models = state.models or {}
        state.models[i] = search.model(spec, api.merge(state.model.gp, { h = state.model.h }), rho)
    end
    return fit.announce(state)
end

-- The intensity of each of some replicates, by a fit's options.
function second_order.intensities(R, options)
    local options_of = pooled.options_by_pattern(R, options)
    return R:_each(function(X, i)
        local rho = options_of(i).intensity or #X / X.network.length
        if api.class_of(rho) == "Array" then
            report.fail("a model needs the intensity everywhere; give it as a field or a function")
        end
        return rho
    end)
end

return second_order
