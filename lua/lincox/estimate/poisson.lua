-- The log-linear Poisson model.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local cox = require "lincox.cox"
local design = require "lincox.trend.design"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local joint = require "lincox.estimate.joint"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local trend = require "lincox.trend.trend"

local estimate = api.functions("estimate")

-- A coefficient whose error is this many times what an even spread of events would give is running away.
local RUNAWAY = 1e3

local function runaway_terms(d, result, n)
    local names, se = {}, trend.diagonal(result.covariance):map("sqrt")
    for k = 2, #se do
        local values = design.term(d, k)
        if se[k] * (values:max() - values:min()) > RUNAWAY * (1 + 100 / n) then
            table.insert(names, d.names[k])
        end
    end
    return names
end

local function describe_runaway(empty, runaway)
    local cause = "the events lie at one extreme of a term"
    if empty[1] then
        cause = "no event has " .. format.list(empty, "or")
    end
    return ("%s, so the estimates of %s run to infinity; merge levels, or drop terms"):format(cause,
        runaway[1] and format.list(runaway) or "some terms")
end

---Fits a Poisson process whose log intensity is linear in covariates, by maximum likelihood. Its standard
---errors assume no clustering; pass the fit as the `intensity` of a Cox fit to have them corrected.
---
---Replicates share the covariates' effect, and each has its own level. The fit compares their groups, with errors from
---the variation between animals or patterns, which hold under clustering too.
---```lua
---local crimes = lc.data.chicago()
---local trend = lc.estimate.poisson(crimes, { degree = 1 })
---print(trend, trend.coefficients.y)
---print(lc.estimate.poisson(crimes, { covariates = { north = function(place) return place.y > 800 end } }))
---```
---@param X Pattern|replicates The events.
---@param options? TrendOptions
---@return Fit
function estimate.poisson(X, options)
    if api.class_of(X) ~= "Pattern" then
        return joint.poisson(replicates.of(X), options)
    elseif #X == 0 then
        report.fail("needs at least one event")
    end
    local net = X.network
    local d, at_events = design.of_options(X, grid.fine(net), options)
    local totals, empty = at_events.totals, at_events.empty
    local result = core.intensity.loglinear(design.spec(d), totals)
    local fitted = { design = d, beta = result.coefficients, covariance = result.covariance }
    local rho = trend.intensity(fitted, { _smooth = true })

    local runaway, warnings, constant = runaway_terms(d, result, #X), {}, nil
    if empty[1] or runaway[1] then
        warnings[1] = describe_runaway(empty, runaway)
    end
    local loglik = result.loglik + at_events.log_exposure
    if #totals == 1 and not options.exposure then
        constant = #X / net.length
    end
    return fit.announce(api.merge(trend.reported(fitted, result.covariance), {
        method = "poisson", model = cox.poisson { rho = constant or rho }, intensity = rho,
        parameters = { rho = constant }, loglik = loglik, aic = 2 * (#totals - loglik),
        objective = -loglik, converged = not warnings[1], at_bound = runaway, warnings = warnings,
        settings = { degree = options.degree or 0 }, _network = net,
    }))
end

return estimate
