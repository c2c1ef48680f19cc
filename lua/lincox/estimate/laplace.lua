-- Likelihood fits of the LGCP, by Laplace's approximation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curvature = require "lincox.estimate.curvature"
local doubts = require "lincox.estimate.doubts"
local fit = require "lincox.estimate.fit"
local joint = require "lincox.estimate.joint"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local passes = require "lincox.estimate.passes"
local posterior = require "lincox.model.posterior"
local replicates = require "lincox.replicates.replicates"
local search = require "lincox.estimate.search"
local trend = require "lincox.trend.trend"

local estimate = api.functions("estimate")

---@class LaplaceOptions: TrendOptions, PosteriorOptions
---@field model? "lgcp" The only one.
---@field grid? grid The cells in which events are counted. By default they are centred, and refined until a correlation
---  range has from 6 to 16, as sigma2 asks.
---@field covariance? family By default "exponential". It is sparse on a forest, as "whittle_matern" is anywhere;
---  the rest are dense, and limited to 4,000 sites.
---@field metric? metric By default "resistance".
---@field approximation? "corrected"|"variational"|"classical" By default "corrected": the variational bound and the
---  leading term of what it lacks, on a grid that follows the range. The others use a coarser grid. "variational" is
---  the bound alone, which puts sigma2 too low. "classical" expands around the posterior mode, which sends sigma2
---  far too high where events are few to a range.
---@field fixed? table Holds covariance parameters at given values, and chooses the settings of "whittle_matern", as
---  in `{ alpha = 2, stationary = true }`.
---@field start? table Start values, by name. None is needed.

local function errors_of(state, pass)
    local names = curvature.interior(state.model.gp, state._search.free)
    if not (state.converged and names[1]) then
        return nil
    end
    local process = state.model.gp
    local errors = marginal.errors(process, pass.curvature or curvature.at({ pass.problem }, process, names))
    if not errors then
        table.insert(state.warnings, "the likelihood is flat, so the covariance is not identified")
    end
    return errors
end

---Fits an LGCP by maximizing the Laplace approximation of its likelihood, over the trend and the covariance. The
---fit has standard errors and intervals, an AIC to set beside that of `estimate.poisson`, and a `posterior` for maps.
---It warns where it cannot be trusted.
---
---Replicates share the covariance and the covariates' effect, and there is an effect for each group and each pattern.
---The intervals then come from the variation between animals or patterns.
---```lua
---local fit = lc.estimate.laplace(lc.data.dendrite())
---print(fit, fit.posterior.mean)
---```
---@param X Pattern|replicates The events.
---@param options? LaplaceOptions
---@return Fit
function estimate.laplace(X, options)
    options = api.merge({ approximation = "corrected" }, options)
    local spec = search.spec(options, options.metric or "resistance")
    if api.class_of(X) ~= "Pattern" then
        return joint.laplace(replicates.of(X), spec, options)
    end
    local found = passes.run(X, spec, options)
    local problem <close>, state, sites = found.problem, found.state, found.design.sites
    local process = state.model.gp
    local top = core.latent.likelihood(problem, process)
    state.posterior = posterior.of_problem(problem, process, X, sites, found.design.recipe.exposure)
    local errors = errors_of(state, found) or { se = {}, added = 0 }

    local fitted, loglik = { design = found.design, beta = top.beta }, top.loglik + found.log_exposure
    state.parameters.rho = nil
    if #top.beta == 1 and not options.exposure then
        state.parameters.rho = math.exp(top.beta[1])
    end
    state.model = search.model(spec, found.values, state.parameters.rho or trend.intensity(fitted, {}))
    state = api.merge(state, trend.reported(fitted, top.covariance + errors.added), {
        method = "laplace", loglik = loglik, objective = -loglik, aic = 2 * (#top.beta + #spec.free - loglik),
        intervals = errors.intervals, _se = errors.se, _network = X.network, _design = found.design,
        settings = { sites = #sites, algebra = latent.algebra(X.network, process, options),
            approximation = options.approximation },
    })
    doubts.add(state, X, sites, (trend.values(fitted) * sites.cell):sum(), options)
    state.warnings[#state.warnings + 1] = doubts.of_approximation(state.posterior)
    return fit.announce(state)
end

return estimate
