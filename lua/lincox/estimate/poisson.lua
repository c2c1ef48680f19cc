-- The log-linear Poisson model.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local cox = require "lincox.cox"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local report = require "lincox.internal.report"
local trend = require "lincox.estimate.trend"

local estimate = api.module("estimate")

-- A coefficient whose error is this many times what an even spread of events would give is running away.
local RUNAWAY = 1e3

local function runaway_terms(design, sites, result, n)
    local names, se, m = {}, trend.diagonal(result.covariance):map("sqrt"), #sites
    for k = 2, #se do
        local values = core.array.slice(design.terms, (k - 1) * m + 1, m)
        names[#names + 1] = se[k] * (values:max() - values:min()) > RUNAWAY * (1 + 100 / n) and design.names[k] or nil
    end
    return names
end

---Fits a Poisson process whose log intensity is linear in covariates, by maximum likelihood. Its standard
---errors assume no clustering; pass the fit as the `intensity` of a Cox fit to have them corrected.
---```lua
---local crimes = lc.data.chicago()
---local trend = lc.estimate.poisson(crimes, { degree = 1 })
---print(trend, trend.coefficients.y)
---print(lc.estimate.poisson(crimes, { covariates = { north = function(place) return place.y > 800 end } }))
---```
---@param X Pattern The events.
---@param options? TrendOptions
---@return Fit
function estimate.poisson(X, options)
    if #X == 0 then
        report.fail("needs at least one event")
    end
    local net, sites = X.network, grid.fine(X.network)
    local design, totals, empty = trend.design(X, sites, options)
    local result = core.intensity.loglinear(trend.spec(design, sites), totals)
    local rho = trend.intensity(design, sites, result.intensity, result.coefficients, result.covariance)

    local runaway, warnings = runaway_terms(design, sites, result, #X), {}
    if empty[1] or runaway[1] then
        warnings[1] = ("%s, so the estimates of %s run to infinity; merge levels, or drop terms"):format(
            empty[1] and "no event has " .. format.list(empty, "or") or "the events lie at one extreme of a term",
            runaway[1] and format.list(runaway) or "some terms")
    end
    local constant = #totals == 1 and #X / net.length or nil
    return fit.new(api.merge(trend.reported(rho._trend, result.covariance), {
        method = "poisson", model = cox.poisson { rho = constant or rho }, intensity = rho,
        parameters = { rho = constant }, loglik = result.loglik, aic = 2 * (#totals - result.loglik),
        objective = -result.loglik, converged = not warnings[1], at_bound = runaway, warnings = warnings,
        settings = { degree = options.degree or 0 }, _network = net,
    }))
end
