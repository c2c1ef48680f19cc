-- The search for an LGCP's covariance, on grids that follow its range as that becomes known.
--
-- A pass has the open `problem`, its `design`, the `values` found, the `log_exposure` of the events, and the `state`
-- of a fit so far. It has the `curvature` at the top if that was found on the way, and `another()` opens a copy of the
-- problem.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curvature = require "lincox.estimate.curvature"
local design = require "lincox.trend.design"
local families = require "lincox.gp.families"
local format = require "lincox.internal.format"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local ties = require "lincox.network.ties"

local passes = {}

local MOST_REFINEMENTS = 4
local MOST_PROBLEMS = 6 -- as many as the differences in two parameters can use
local MUCH_FINER = 1.5 -- the ratio of sites for which a grid is replaced
local MUCH_GREATER = 1.3 -- and that of variances for which the likelihood is calibrated again
local NO_FIELD = 1e-3 -- a variance whose range means nothing
passes.MUCH_FINER, passes.MUCH_GREATER, passes.NO_FIELD = MUCH_FINER, MUCH_GREATER, NO_FIELD

function passes.check(X, spec, options)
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

-- A rough correlation range, from the Palm likelihood of an exponential.
function passes.pilot_range(X, spec)
    local metric = spec.family.is_isotropic and spec.model.gp.metric or "geodesic" -- others decay along paths
    local rmax = plan.range(X, metric)
    local status, found = report.attempt(core.estimate.fit, { network = X.network._handle, metric = metric,
        rmax = rmax, criterion = "palm_likelihood", search = search.spec({}, metric) }, { places = X._places })
    if status ~= "ok" or found.bound.sigma2 then
        return rmax / 3
    end
    return math.max(rmax / 30, math.min(1 / found.values.s, rmax))
end

local function open(X, spec, sites, options)
    local d, at_events = design.of_options(X, design.sites(sites, options), options)
    if at_events.empty[1] then
        report.fail("no event has %s, so there is no finite estimate; merge levels", format.list(at_events.empty, "or"))
    end
    local function another() return latent.open(at_events.arms, d.sites, spec.model.gp, design.spec(d), options) end
    return { design = d, log_exposure = at_events.log_exposure, problem = another(), another = another }
end

local function conclude(pass, spec, result)
    pass.values, pass.state = result.values, search.outcome(spec, result, 1)
    return pass
end

local function rough_pass(X, spec, range, aim, options)
    local pass = open(X, spec, latent.sites(X.network, spec.model.gp, range, latent.ROUGH, options), options)
    local nsites = #pass.design.sites
    if latent.algebra(X.network, spec.model.gp, options) == "dense" and nsites > latent.DENSE_SITES then
        report.note("%s take a while with dense matrices; covariance = \"whittle_matern\" is far faster",
            format.count(nsites, "site"))
    end
    return conclude(pass, spec, core.latent.fit({ pass.problem }, marginal.search(spec, pass.design.sites, range, aim)))
end

local function release(pass)
    local _ <close> = pass.problem
end

-- A new pass starts from the solution of the last.
local function succeed(last, pass)
    local coarse = last.design.sites
    local rows = core.grid.values_at(coarse._grid, core.array.range(1, #coarse, #coarse), pass.design.sites._places)
    core.latent.start_from(pass.problem, last.problem, rows)
    release(last)
    return pass
end

-- The variational and the classical fit: a second rough pass, if the pilot's range was too long.
local function repeat_roughly(X, spec, pass, options)
    local range = latent.range_of(pass.state.model.gp)
    local wanted = latent.sites(X.network, spec.model.gp, range, latent.ROUGH, options)
    if pass.state.converged and #wanted > MUCH_FINER * #pass.design.sites then
        release(pass)
        return rough_pass(X, spec, range, "top", options)
    end
    return pass
end

-- The pass's problem, and copies for as many threads as the memory allows, which are released on closing.
local function problems_for_threads(pass, algebra)
    local problems = { pass.problem }
    for k = 2, math.min(core.runtime.threads(), MOST_PROBLEMS, latent.at_once(#pass.design.sites, algebra)) do
        problems[k] = pass.another()
    end
    return setmetatable(problems, { __close = function()
        for k = 2, #problems do
            local _ <close> = problems[k]
        end
    end })
end

-- Newton's method, where no limit of a parameter is in the way. Says whether it came to the top.
local function climb(pass, spec, process, options)
    local sites = pass.design.sites
    local _, least_range = marginal.ranges(sites, 0)
    local function is_allowed(near)
        local range = latent.range_of(near)
        return near.sigma2 > NO_FIELD and near.sigma2 < core.kinds.lgcp.most_variance / 2 and range > 2 * least_range
            and range < sites.network.length
    end
    if not (spec.free[1] and is_allowed(process)) then
        return false
    end
    for _, name in ipairs(spec.free) do
        if name ~= "sigma2" and name ~= families.with_units(process)[1] then
            return false
        end
    end
    local problems <close> = problems_for_threads(pass, latent.algebra(sites.network, process, options))
    local top, found, loglik = curvature.climb(problems, process, spec.free, is_allowed)
    if top then
        pass.curvature = found
        conclude(pass, spec, { values = api.pick(top, spec.names), objective = -loglik, settled = true, bound = {} })
    end
    return top ~= nil
end

-- The corrected fit, from a rough variational one. The range of coincident events would shrink with every grid, so
-- they keep the first.
local function refine(X, spec, pass, options)
    local keeps_grid = options.grid or ties.objection(X)
    local is_calibrated = false
    for _ = 1, MOST_REFINEMENTS do
        local process, sites = pass.state.model.gp, pass.design.sites
        if not keeps_grid and process.sigma2 > NO_FIELD then
            local wanted = latent.sites(X.network, process, latent.range_of(process), latent.fine(process, #X), options)
            sites = #wanted > #sites and wanted or sites
        end
        if is_calibrated and #sites < MUCH_FINER * #pass.design.sites then
            break
        end
        local was_inside = pass.state.converged
        pass = succeed(pass, open(X, spec, sites, options))
        if not (was_inside and climb(pass, spec, process, options)) then
            local refinement = marginal.refinement(spec, pass.design.sites, process)
            conclude(pass, spec, core.latent.fit({ pass.problem }, refinement))
        end
        is_calibrated = pass.values.sigma2 < math.max(MUCH_GREATER * process.sigma2, NO_FIELD)
    end
    return pass
end

-- The last pass. The options are those of estimate.laplace, with its `approximation` given.
function passes.run(X, spec, options)
    passes.check(X, spec, options)
    local range = passes.pilot_range(X, spec)
    if options.approximation == "corrected" then
        local rough = rough_pass(X, spec, range, "rough", api.merge(options, { approximation = "variational" }))
        return refine(X, spec, rough, options)
    end
    return repeat_roughly(X, spec, rough_pass(X, spec, range, "top", options), options)
end

return passes
