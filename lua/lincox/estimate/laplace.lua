-- Likelihood fits of the LGCP, by Laplace's approximation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.trend.design"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local plan = require "lincox.summary.plan"
local posterior = require "lincox.model.posterior"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local spacing = require "lincox.gp.spacing"
local ties = require "lincox.network.ties"
local trend = require "lincox.trend.trend"

local estimate = api.functions("estimate")

---@class LaplaceOptions: TrendOptions, PosteriorOptions
---@field model? "lgcp" The only one.
---@field covariance? family By default "exponential". It is sparse on a forest, as "whittle_matern" is anywhere;
---  the rest are dense, and limited to 4,000 sites.
---@field metric? metric By default "resistance".
---@field approximation? "variational"|"classical" "classical" expands around the posterior mode. Where events
---  are few to a correlation range, as crashes on rural roads are, that sends sigma2 far too high. The default
---  lets the mean counts allow for the posterior variance, which makes the likelihood a lower bound.
---@field fixed? table Holds covariance parameters at given values.
---@field start? table Start values, by name. None is needed.

-- A rough correlation range, from the Palm likelihood of an exponential.
local function pilot_range(X, metric)
    local rmax = plan.range(X, metric)
    local status, found = report.attempt(core.estimate.fit, { network = X.network._handle, metric = metric,
        rmax = rmax, criterion = "palm_likelihood", search = search.spec({}, metric) }, { places = X._places })
    if status ~= "ok" or found.bound.sigma2 then
        return rmax / 3
    end
    return math.max(rmax / 30, math.min(1 / found.values.s, rmax))
end

-- The search, on the grid that suits a correlation range.
local function climb(X, spec, range, options)
    local sites = latent.sites(X.network, spec.model.gp, range, options)
    local d, at_events = design.of_options(X, sites, options)
    if at_events.empty[1] then
        report.fail("no event has %s, so there is no finite estimate; merge levels", format.list(at_events.empty, "or"))
    end
    local problem = latent.open(X, sites, spec.model.gp, design.spec(d), options)
    if latent.algebra(X.network, spec.model.gp, options) == "dense" and #sites > latent.DENSE_SITES then
        report.note("%s take a while with dense matrices; covariance = \"whittle_matern\" is far faster",
            format.count(#sites, "site"))
    end
    local result = marginal.maximize(problem, spec, sites, range)
    return { problem = problem, design = d, values = result.values, log_exposure = at_events.log_exposure,
        state = search.outcome(spec, result, 1) }
end

local function check(X, spec, options)
    local net, family = X.network, spec.family
    if #X < 2 then
        report.fail("needs at least 2 events, got %s", format.count(#X, "event"))
    elseif options.metric and not family.is_isotropic then
        report.fail("%s has no metric", family.name)
    end
    core.gp.check(spec.model.gp, net._handle)
    if latent.algebra(net, spec.model.gp, options) == "dense" and net.nsegments > core.limits.dense_latent then
        report.fail("%s needs dense matrices here, which %s are too many for; use covariance = \"whittle_matern\"",
            family.name, format.count(net.nsegments, "segment"))
    end
end

local function maximize(X, spec, options)
    -- A field that is not isotropic decays along paths.
    local found = climb(X, spec, pilot_range(X, spec.family.is_isotropic and spec.model.gp.metric or "geodesic"),
        options)
    local range = latent.range_of(found.state.model.gp)
    local wanted = latent.sites(X.network, spec.model.gp, range, options)
    if found.state.converged and #wanted > 1.5 * #found.design.sites then
        return climb(X, spec, range, options) -- the pilot's range was too long, and its grid too coarse
    end
    return found
end

---Fits an LGCP by maximizing the Laplace approximation of its likelihood, over the trend and the covariance. The
---fit has standard errors, an AIC to set beside that of `estimate.poisson`, and a `posterior` for maps.
---```lua
---local fit = lc.estimate.laplace(lc.data.dendrite(), { grid = { spacing = 10 } })
---print(fit, fit.posterior.mean)
---```
---@param X Pattern The events.
---@param options? LaplaceOptions
---@return Fit
function estimate.laplace(X, options)
    local spec = search.spec(options, options.metric or "resistance")
    check(X, spec, options)
    local found = maximize(X, spec, options)
    local problem <close>, state, sites = found.problem, found.state, found.design.sites
    local process = state.model.gp
    local top, se, added = core.latent.likelihood(problem, process), {}, 0
    state.posterior = posterior.of_problem(problem, process, X, sites, found.design.recipe.exposure)
    local names = marginal.interior(process, spec.free)
    if state.converged and names[1] then
        se, added = marginal.errors(problem, process, names, top)
        if not se then
            table.insert(state.warnings, "the likelihood is flat, so the covariance is not identified")
        end
    end
    spacing.check(process, sites)
    state.warnings[#state.warnings + 1] = ties.objection(X)

    local fitted, loglik = { design = found.design, beta = top.beta }, top.loglik + found.log_exposure
    state.parameters.rho = nil
    if #top.beta == 1 and not options.exposure then
        state.parameters.rho = math.exp(top.beta[1])
    end
    state.model = search.model(spec, found.values, state.parameters.rho or trend.intensity(fitted, {}))
    return fit.announce(api.merge(state, trend.reported(fitted, top.covariance + added), {
        method = "laplace", loglik = loglik, objective = -loglik, aic = 2 * (#top.beta + #spec.free - loglik),
        _se = se or {},
        settings = { sites = #sites, algebra = latent.algebra(X.network, process, options),
            approximation = options.approximation or "variational" },
        _network = X.network, _design = found.design,
    }))
end

return estimate
