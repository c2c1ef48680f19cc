-- The search for an LGCP's covariance, on grids that follow its range as that becomes known.
--
-- A pass has the open `problem`, its `design`, the `values` found, the `log_exposure` of the events, and the `state`
-- of a fit so far.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local ties = require "lincox.network.ties"

local passes = {}

local MOST_REFINEMENTS = 4
local MUCH_FINER = 1.5 -- the ratio of sites for which a grid is replaced
local MUCH_GREATER = 1.3 -- and that of variances for which the likelihood is calibrated again
local NO_FIELD = 1e-3 -- a variance whose range means nothing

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

-- A rough correlation range, from the Palm likelihood of an exponential.
local function pilot_range(X, spec)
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
    return { design = d, log_exposure = at_events.log_exposure,
        problem = latent.open(at_events.arms, d.sites, spec.model.gp, design.spec(d), options) }
end

local function conclude(pass, spec, result)
    pass.values, pass.state = result.values, search.outcome(spec, result, 1)
    return pass
end

local function rough_pass(X, spec, range, options)
    local pass = open(X, spec, latent.sites(X.network, spec.model.gp, range, latent.ROUGH, options), options)
    local nsites = #pass.design.sites
    if latent.algebra(X.network, spec.model.gp, options) == "dense" and nsites > latent.DENSE_SITES then
        report.note("%s take a while with dense matrices; covariance = \"whittle_matern\" is far faster",
            format.count(nsites, "site"))
    end
    return conclude(pass, spec, marginal.maximize(pass.problem, spec, pass.design.sites, range))
end

local function release(pass)
    local _ <close> = pass.problem
end

-- The variational and the classical fit: a second rough pass, if the pilot's range was too long.
local function repeat_roughly(X, spec, pass, options)
    local range = latent.range_of(pass.state.model.gp)
    local wanted = latent.sites(X.network, spec.model.gp, range, latent.ROUGH, options)
    if pass.state.converged and #wanted > MUCH_FINER * #pass.design.sites then
        release(pass)
        return rough_pass(X, spec, range, options)
    end
    return pass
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
        release(pass)
        pass = open(X, spec, sites, options)
        conclude(pass, spec, marginal.refine(pass.problem, spec, pass.design.sites, process))
        is_calibrated = pass.values.sigma2 < math.max(MUCH_GREATER * process.sigma2, NO_FIELD)
    end
    return pass
end

-- The last pass. The options are those of estimate.laplace, with its `approximation` given.
function passes.run(X, spec, options)
    check(X, spec, options)
    local range = pilot_range(X, spec)
    if options.approximation == "corrected" then
        return refine(X, spec, rough_pass(X, spec, range, api.merge(options, { approximation = "variational" })),
            options)
    end
    return repeat_roughly(X, spec, rough_pass(X, spec, range, options), options)
end

return passes
