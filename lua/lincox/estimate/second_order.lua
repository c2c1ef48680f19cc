-- Completes the fit of a method that looks at pairs of events.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local determinantal = require "lincox.model.determinantal"
local diagnose = require "lincox.estimate.diagnose"
local families = require "lincox.gp.families"
local fit = require "lincox.estimate.fit"
local intensity = require "lincox.model.intensity"
local kinds = require "lincox.model.kinds"
local search = require "lincox.estimate.search"
local trend = require "lincox.trend.trend"

local second_order = {}

---@class SecondOrderOptions: SearchOptions, WeightOptions
---@field rmin? nonnegative The least distance used; by default 0.
---@field rmax? positive The greatest distance used. By default that of the curve, or for a pattern
---  the default of `summary.k`.
---@field metric? metric By default that of the curve, or "resistance".
---@field intensity? intensity The model's rho, by which the events are reweighted. By default it is
---  constant, and estimated by the number of events over the length. A fit from `estimate.poisson` may
---  stand here, and the result then has its coefficients, with errors corrected for clustering.

local SLACK = determinantal.SLACK
local MOST_CUTS = 30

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

-- `solve(spec)` gives C's result, and `state` has the fit's method, settings and _network.
function second_order.fit(spec, solve, rho, state)
    state = api.merge(search.outcome(spec, solve(spec), rho), state)
    local kind = kinds[state.model.kind]
    if kind.load then
        keep_valid(state, kind, solve)
    end
    diagnose.add_warnings(state)
    if trend.of_poisson_fit(rho) then
        state = api.merge(state, trend.reported(rho._trend, trend.sandwich(rho, state.model)))
    end
    return fit.announce(state)
end

return second_order
