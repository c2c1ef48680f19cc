-- Likelihood fits and posteriors of the LGCP, by Laplace's approximation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local field = require "lincox.network.field"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local intensity = require "lincox.cox.intensity"
local plan = require "lincox.summary.plan"
local posterior = require "lincox.estimate.posterior"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local spacing = require "lincox.gp.spacing"
local trend = require "lincox.estimate.trend"

local estimate = api.module("estimate")
local Fit, Model = api.class("Fit"), api.class("Model")

local CELLS_IN_RANGE = 5
local DENSE_SITES = 700 -- on top of one for each segment
local MOST_DENSE_SITES = 4000
local STEP = 0.1 -- in the logarithm of a parameter, for its standard error

---@class PosteriorOptions
---@field grid? grid The cells in which events are counted. By default they are centred, five to a correlation
---  range if that is affordable.
---@field dense? boolean Uses dense matrices for the exponential on a forest too, as a check.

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

local function range_of(process)
    return process:_distance_at(math.exp(-1))
end

local function is_sparse(net, family, options)
    return family == "whittle_matern" or (family == "exponential" and net.is_forest and not options.dense)
end

local function sites_for(net, family, range, options)
    if options.grid then
        return grid.resolve(net, options.grid)
    end
    local most = is_sparse(net, family, options) and math.max(20000, 4 * net.nsegments) or DENSE_SITES
    return grid.build(net, { spacing = math.max(range / CELLS_IN_RANGE, net.length / most), centred = true })
end

local function open(X, sites, process, options, terms)
    return core.laplace.open(api.merge(terms,
        { network = X.network._handle, grid = sites._grid, gp = process, dense = options.dense, places = X._places,
            classical = options.approximation == "classical" }))
end

-- A rough correlation range, from the Palm likelihood of an exponential. Whittle-Matern decays along paths.
local function pilot_range(X, metric)
    local rmax = plan.range(X, metric)
    local ok, found = pcall(core.estimate.fit, { network = X.network._handle, metric = metric, rmax = rmax,
        criterion = "palm_likelihood", search = search.spec({}, metric) }, { places = X._places })
    if not ok then
        report.cause(found)
    end
    return ok and not found.bound.sigma2 and math.max(rmax / 30, math.min(1 / found.values.s, rmax)) or rmax / 3
end

local function maximize(problem, spec, sites, range)
    local typical_cell = (sites.cell ^ 2):sum() / sites.network.length
    return core.laplace.fit(problem, spec, 3 * math.max(range, typical_cell), typical_cell / 2)
end

-- The search, on the grid that suits a correlation range.
local function climb(X, spec, range, options)
    local sites = sites_for(X.network, spec.model.gp.family, range, options)
    local design, _, empty = trend.design(X, sites, options)
    if empty[1] then
        report.fail("no event has %s, so there is no finite estimate; merge levels", format.list(empty, "or"))
    end
    local problem, sparse = open(X, sites, spec.model.gp, options, { design = trend.spec(design, sites) })
    if not sparse and #sites > DENSE_SITES then
        report.note("%s take a while with dense matrices; covariance = \"whittle_matern\" is far faster",
            format.count(#sites, "site"))
    end
    local result = maximize(problem, spec, sites, range)
    return { problem = problem, sparse = sparse, sites = sites, design = design, values = result.values,
        state = search.outcome(spec, result, 1) }
end

-- The curvature of the likelihood in the logarithms of the free parameters gives their errors, and what
-- those add to the errors of the coefficients. Gives nothing where the top is not round.
local function parameter_errors(problem, process, names, top)
    local function at(...)
        local moved = api.merge(process)
        for _, move in ipairs { ... } do
            local name, step = names[math.abs(move)], move > 0 and STEP or -STEP
            moved[name] = name == "lambda" and moved[name] + step or moved[name] * math.exp(step)
        end
        return core.laplace.likelihood(problem, moved)
    end
    local m, curvature, slopes, drops = #names, {}, {}, {}
    for i = 1, m do
        local up, down = at(i), at(-i)
        drops[i], slopes[i] = 2 * top.loglik - up.loglik - down.loglik, (up.beta - down.beta) / (2 * STEP)
        for j = 1, i do
            local both = i == j and 4 * drops[i] or 2 * top.loglik - at(i, j).loglik - at(-i, -j).loglik
            curvature[(i - 1) * m + j] = (both - drops[i] - drops[j]) / (2 * STEP ^ 2)
            curvature[(j - 1) * m + i] = curvature[(i - 1) * m + j]
        end
    end
    local covariance, se, added = core.array.inverse(core.array.from(curvature), m), {}, 0
    for i, name in ipairs(covariance and names or {}) do
        se[name] = math.sqrt(covariance[(i - 1) * m + i]) * (name == "lambda" and 1 or process[name])
        for j = 1, m do
            added = added + covariance[(i - 1) * m + j] * core.array.product(slopes[i], slopes[j], 1)
        end
    end
    return covariance and se, added
end

-- Those of the free parameters that can move both ways.
local function interior(state)
    local names, process = {}, state.model.gp
    for _, name in ipairs(state.converged and state._search.free or {}) do
        local most = families.parameters(process.family)[name]
        names[#names + 1] = not (most and process[name] * math.exp(STEP) > most) and name or nil
    end
    return names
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
    if #X < 2 then
        report.fail("needs at least 2 events, got %s", format.count(#X, "event"))
    end
    local net, spec = X.network, search.spec(options, options.metric or "resistance")
    local family = spec.model.gp.family
    if family == "whittle_matern" and options.metric then
        report.fail("whittle_matern has no metric")
    end
    core.gp.check(spec.model.gp, net._handle)
    if not is_sparse(net, family, options) and net.nsegments > MOST_DENSE_SITES then
        report.fail("%s needs dense matrices here, which %s are too many for; use covariance = \"whittle_matern\"",
            family, format.count(net.nsegments, "segment"))
    end
    local range = pilot_range(X, family == "whittle_matern" and "geodesic" or spec.model.gp.metric)
    local found = climb(X, spec, range, options)
    local fitted_range = range_of(found.state.model.gp)
    if found.state.converged and #sites_for(net, family, fitted_range, options) > 1.5 * #found.sites then
        found = climb(X, spec, fitted_range, options) -- the pilot's range was too long, and its grid too coarse
    end
    local problem <close>, state, sites, design = found.problem, found.state, found.sites, found.design
    local process, names = state.model.gp, interior(state)
    local top, se, added = core.laplace.likelihood(problem, process), {}, 0
    state.posterior = posterior.new(problem, process, X, sites)
    if names[1] then
        se, added = parameter_errors(problem, process, names, top)
        if not se then
            table.insert(state.warnings, "the likelihood is flat, so the covariance is not identified")
        end
    end
    spacing.check(process, sites)

    local rho = #top.beta == 1 and math.exp(top.beta[1]) or field.new(sites,
        core.array.product(top.beta, design.terms, #top.beta):map("exp"), { name = "intensity" })
    state.model, state.parameters.rho = search.model(spec, found.values, rho), type(rho) == "number" and rho or nil
    return fit.new(api.merge(state, trend.reported(api.merge(design, { beta = top.beta }), top.covariance + added), {
        method = "laplace", loglik = top.loglik, aic = 2 * (#top.beta + #spec.free - top.loglik), _se = se or {},
        settings = { sites = #sites, algebra = found.sparse and "sparse" or "dense",
            approximation = options.approximation or "variational" },
        _network = net, _design = design,
    }))
end

-- For the bootstrap: the parameters of another pattern, its coefficients, and whether one is at a bound. The
-- first is nil if the fit fails.
function Fit:_refit(X)
    if #X < 2 then
        return nil, self._beta * 0
    end
    local sites, process = self.posterior.mean.sites, self.model.gp
    local problem <close> = open(X, sites, process,
        { dense = self.settings.algebra == "dense", approximation = self.settings.approximation },
        { design = trend.spec(self._design, sites) })
    local ok, result, beta = pcall(function()
        local found = maximize(problem, self._search, sites, range_of(process))
        return found, core.laplace.likelihood(problem, api.merge(process, found.values)).beta
    end)
    if not ok then
        report.cause(result)
    end
    if not (ok and result.settled) then
        return nil, self._beta * 0
    end
    return result.values, beta, next(result.bound) ~= nil
end

---Gives what a pattern says about the random intensity of this LGCP.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01, sigma2 = 2 } }
---print(model:posterior(lc.data.chicago()))
---```
---@param X Pattern The events.
---@param options? PosteriorOptions
---@return Posterior
function Model:posterior(X, options)
    if self.kind ~= "lgcp" then
        report.fail("is defined for cox.lgcp only")
    end
    local net, process = X.network, self.gp
    local sites = spacing.check(process, sites_for(net, process.family, range_of(process), options))
    local rho = field.new(sites, field.evaluate(intensity.on(net, self.rho, "rho"), sites, "rho"))
    intensity.at_events(X, rho)
    local problem <close> = open(X, sites, process, options, { offset = rho.value:map("log") })
    core.laplace.likelihood(problem, process)
    return posterior.new(problem, process, X, sites)
end
