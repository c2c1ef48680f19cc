-- Bayesian fits of the LGCP, by the Markov chains of src/estimate/mcmc.h.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local chains = require "lincox.estimate.chains"
local design = require "lincox.trend.design"
local doubts = require "lincox.estimate.doubts"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local passes = require "lincox.estimate.passes"
local posterior = require "lincox.model.posterior"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local seeds = require "lincox.internal.seeds"
local trend = require "lincox.trend.trend"

local estimate = api.functions("estimate")

local KEPT = { least = 100, most = 1000, numbers = 1e7 } -- fields, and the numbers in them that are affordable
local LEAST_DRAWS, MOST_DRAWS, MOST_CHAINS = 10, 1e6, 256
local LEAST_START = 0.05 -- for sigma2; a chain that starts with no field is slow to find one
local SLOW = { sparse = 5e7, dense = 5e5 } -- sites times sweeps, which take about a minute

---@class McmcOptions: TrendOptions, PosteriorOptions, SeedOptions
---@field covariance? family By default "exponential" on a forest, and "whittle_matern" where there are loops. Those are
---  sparse, and the rest are dense and far slower.
---@field grid? grid As for `estimate.laplace`.
---@field metric? metric By default "resistance".
---@field fixed? table As for `estimate.laplace`.
---@field chains? count By default 4. They run on all cores.
---@field draws? count For each chain; by default 500. Half as many again come first, to tune it, and are dropped.

local function job_of(found, spec, options)
    local sites, process = found.design.sites, found.state.model.gp
    local job = { problem = found.problem, network = sites.network._handle, grid = sites._grid, dense = options.dense,
        chains = options.chains, draws = options.draws, warmup = options.draws // 2 }
    if not spec.fixed.sigma2 then
        process = api.merge(process, { sigma2 = math.max(process.sigma2, LEAST_START) })
    end
    job.search = marginal.starting_at(spec, process)
    job.typical_range, job.least_range = marginal.ranges(sites, latent.range_of(found.state.model.gp))
    local kept = math.max(KEPT.least, math.min(KEPT.numbers // #sites, KEPT.most))
    job.fields = math.min(math.ceil(kept / job.chains), job.draws)
    core.latent.likelihood(found.problem, process)
    return job
end

local function ranges_of(spec, draws, n)
    local ranges = {}
    for i = 1, n do
        local values = {}
        for name, column in pairs(draws) do
            values[name] = column[i]
        end
        ranges[i] = latent.range_of(search.model(spec, values, 1).gp)
    end
    return core.array.from(ranges)
end

local function interval(name, draws)
    return { parameter = name, estimate = draws:quantile(0.5), lower = draws:quantile(0.025),
        upper = draws:quantile(0.975) }
end

-- The fields of a fit that tell of its covariance, from the draws of each parameter by name.
local function of_parameters(spec, draws)
    local state, intervals = { parameters = {}, _se = {} }, {}
    for _, name in ipairs(spec.names) do
        state.parameters[name] = draws[name]:quantile(0.5)
    end
    for k, name in ipairs(spec.free) do
        intervals[k], state._se[name] = interval(name, draws[name]), draws[name]:sd()
    end
    table.insert(intervals, interval("range", ranges_of(spec, draws, #draws.sigma2)))
    state.intervals = marginal.as_rows(intervals)
    return state
end

local function of_coefficients(terms, draws)
    local medians, covariance = {}, {}
    for j, a in ipairs(draws) do
        medians[j] = a:quantile(0.5)
        for _, b in ipairs(draws) do
            table.insert(covariance, ((a - a:mean()) * (b - b:mean())):sum() / (#a - 1))
        end
    end
    return { terms = terms, _beta = core.array.from(medians), _covariance = core.array.from(covariance) }
end

-- What a fit has from C's result; and its trend, at the posterior medians.
local function summarize(result, spec, d, options)
    local n = options.chains * options.draws
    local matrix, parameters, beta = core.array.join({ result.draws }, n), {}, {}
    local names = { "chain", "loglik" }
    local chain = (core.array.range(0, n - 1, n) / options.draws + 1e-9):map("floor") + 1
    local columns = { chain, matrix:column(result.loglik) }
    for k, name in ipairs(spec.names) do
        parameters[name] = matrix:column(result.parameters + k - 1)
    end
    for _, name in ipairs(spec.free) do
        names[#names + 1], columns[#columns + 1] = name, parameters[name]
    end
    local coefficients = design.user_columns(d, matrix, result.trend)
    for k, term in ipairs(d.names) do
        local is_taken = parameters[term] or term == "chain" or term == "loglik"
        names[#names + 1], columns[#columns + 1] = is_taken and term .. " (covariate)" or term, coefficients[k]
        beta[k] = matrix:column(result.trend + k - 1):quantile(0.5)
    end
    return api.merge(of_parameters(spec, parameters), of_coefficients(d.names, coefficients),
        chains.of_columns(names, core.array.join(columns)), { objective = -columns[2]:mean() }),
        { design = d, beta = core.array.from(beta) }
end

local function check(options)
    if options.draws < LEAST_DRAWS or options.draws > MOST_DRAWS then
        report.fail("draws must be from %d to a million, got %d", LEAST_DRAWS, options.draws)
    elseif options.chains > MOST_CHAINS then
        report.fail("chains must be at most %d, got %d", MOST_CHAINS, options.chains)
    end
end

---Samples the exact posterior of an LGCP's field, trend and covariance. The fit has the posterior medians, deviations
---and 95% intervals, the `draws` with their `rhat` and `ess`, and a `posterior` for maps. It warns if the chains have
---not mixed. The priors are weak: flat for the trend, and penalized-complexity ones that give sigma above 3, and a
---range below one cell of the grid, a probability of 0.05 each.
---```lua
---local fit = lc.estimate.mcmc(lc.data.dendrite(), { seed = 1, draws = 200 })
---print(fit, fit.rhat.sigma2)
---lc.plot(fit.draws, "traces.png")
---```
---@param X Pattern The events.
---@param options? McmcOptions
---@return Fit
function estimate.mcmc(X, options)
    local net, seed = X.network, seeds.take(options.seed)
    options = api.merge({ chains = 4, draws = 500, approximation = "corrected",
        covariance = (net.is_forest or options.metric) and "exponential" or "whittle_matern" }, options)
    check(options)
    local spec = search.spec(options, options.metric or "resistance")
    local found = passes.run(X, spec, options)
    local _ <close>, sites, algebra = found.problem, found.design.sites, latent.algebra(net, spec.model.gp, options)
    local job = job_of(found, spec, options)
    if #sites * job.chains * (job.warmup + job.draws) > SLOW[algebra] then
        report.note("chains on %s take minutes or more; estimate.laplace is far quicker", format.count(#sites, "site"))
    end
    local result = core.mcmc.run(job, seed)

    local state, fitted = summarize(result, spec, found.design, options)
    if #fitted.beta == 1 and not options.exposure then
        state.parameters.rho = math.exp(fitted.beta[1])
    end
    state.model = search.model(spec, api.pick(state.parameters, spec.names),
        state.parameters.rho or trend.intensity(fitted, {}))
    state.warnings = { chains.objection(state) }
    state = api.merge(state, { method = "mcmc", converged = not state.warnings[1], at_bound = {}, _search = spec,
        posterior = posterior.of_chains(result, state.model.gp, X, sites, found.design.recipe.exposure),
        settings = { sites = #sites, algebra = algebra, chains = job.chains, draws = job.draws, seed = seed },
        _network = net, _design = found.design })
    doubts.add(state, X, sites, (trend.values(fitted) * sites.cell):sum(), options)
    return fit.announce(state)
end

return estimate
