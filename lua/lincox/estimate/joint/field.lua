-- The covariance that the LGCPs of replicates share, by the sum of their likelihoods. Each has a level of its own, and
-- the covariates' effect is taken as known.
--
-- A pass lists the patterns' open problems, which are released when it is closed. It has the `sites` of them all, and
-- the `state` of a fit so far.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curvature = require "lincox.estimate.curvature"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local jackknife = require "lincox.estimate.jackknife"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local passes = require "lincox.estimate.passes"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local slopes = require "lincox.estimate.joint.slopes"

local field = {}

local MOST_SITES, MOST_DENSE_ENTRIES = 1.5e6, 5e7 -- of all patterns together
local MOST_CELLS = 32 -- to a range
local MOST_PILOTS, MOST_REFINEMENTS = 5, 3
local MUCH_FINER, MUCH_GREATER, NO_FIELD = passes.MUCH_FINER, passes.MUCH_GREATER, passes.NO_FIELD

local Pass = {}

function Pass:__close()
    for _, problem in ipairs(self) do
        local _ <close> = problem
    end
end

-- The grid of each pattern, which may have its share, by length, of the most sites. The bias of a grid falls with the
-- length of its cells, and has to stay below an error that falls with the root of the number of all events.
local function grids_of(job, process, range, is_rough)
    local cells, length = math.min(math.sqrt(job.R._events:sum()) / 4, MOST_CELLS), job.R._lengths:sum()
    return job.R:_each(function(X)
        local fineness = api.merge(is_rough and latent.ROUGH or latent.fine(process, #X), { per_segment = 1 })
        fineness.cells = is_rough and fineness.cells or math.max(fineness.cells, cells)
        fineness.sparse = math.min(fineness.sparse, MOST_SITES * X.network.length / length)
        return latent.sites(X.network, process, range, fineness, job.options)
    end)
end

-- One table with the cells of all the grids, which stands for a grid where only those are asked for.
local function together(grids)
    local cells = {}
    for i, sites in ipairs(grids) do
        cells[i] = sites.cell
    end
    cells = core.array.join(cells)
    return { cell = cells, network = { length = cells:sum(), unit = grids[1].network.unit } }
end

local function check_size(job, grids)
    local entries = 0
    for _, sites in ipairs(grids) do
        local is_dense = latent.algebra(sites.network, job.spec.model.gp, job.options) == "dense"
        entries = entries + (is_dense and (#sites) ^ 2 or 0)
    end
    if entries > MOST_DENSE_ENTRIES then
        report.fail('%s needs dense matrices here, too large for %s; use covariance = "whittle_matern"',
            job.spec.family.name, format.count(#grids, "pattern"))
    end
end

local function open(job, grids, approximation)
    check_size(job, grids)
    local problems = job.R:_each(function(X, i)
        local seen = design.observe(X, design.sites(grids[i], job.options), job.options)
        for k, covariate in ipairs(seen.covariates) do
            local settled = job.trend.patterns[1].covariates[k]
            covariate.levels, covariate.knots = settled.levels, settled.knots
        end
        local d = design.of_observed(seen, job.options)
        return latent.open(seen.arms, d.sites, job.spec.model.gp,
            { terms = design.term(d, 1), exposure = slopes.mass(d, job.trend.beta, job.trend.centre) },
            api.merge(job.options, { approximation = approximation }))
    end)
    problems.sites = together(grids)
    return setmetatable(problems, Pass)
end

local function pilot_range(job)
    local ranges, order = {}, core.array.order(-job.R._events)
    for k = 1, math.min(#job.R, MOST_PILOTS) do
        ranges[k] = passes.pilot_range(job.R[order[k]], job.spec)
    end
    return core.array.from(ranges):quantile(0.5)
end

local function rough_state(job)
    local range = pilot_range(job)
    local pass <close> = open(job, grids_of(job, job.spec.model.gp, range, true), "variational")
    return search.outcome(job.spec, core.latent.fit(pass, marginal.search(job.spec, pass.sites, range, "rough")), 1)
end

-- The errors of the covariance, from the variation of the likelihood between the units.
local function errors_of(pass, job, process, centre)
    local names, around, patterns = curvature.interior(process, job.spec.free), {}, {}
    for k, near in ipairs(curvature.stencil(process, names)) do
        around[k] = core.latent.likelihoods(pass, near)
    end
    around = core.array.join({ core.array.join(around) }, #around)
    for i = 1, #pass do
        patterns[i] = curvature.differences(centre[i], around:column(i), #names)
    end
    local units = jackknife.by_unit(patterns, job.units)
    local covariance = jackknife.of_scores(units)
    return covariance and jackknife.errors(process, names, covariance, #units)
end

local function conclude(pass, job, state)
    local process, variance, loglik = state.model.gp, {}, 0
    local centre = core.latent.likelihoods(pass, process)
    for i, problem in ipairs(pass) do
        local top = core.latent.likelihood(problem, process)
        variance[i], loglik = top.covariance[1], loglik + top.loglik
    end
    local has_errors = state.converged and curvature.interior(process, job.spec.free)[1]
    return { state = state, variance = core.array.from(variance), loglik = loglik,
        sites = pass.sites, errors = has_errors and errors_of(pass, job, process, centre) or nil,
        wants_errors = has_errors }
end

-- The `job` has the replicates `R`, each with at least 2 events; their `units`; the search `spec`; the `trend` of
-- joint/slopes.lua; and the `options` of estimate.laplace. Gives the `state` of the search, the `loglik`, by pattern
-- the `variance` of its log level, the `sites`, and any `errors`.
function field.fit(job)
    job.R:_each(function(X) passes.check(X, job.spec, job.options) end)
    local state = rough_state(job)
    local function grids_for(process)
        local is_rough = job.options.approximation ~= "corrected" or process.sigma2 <= NO_FIELD
        return grids_of(job, process, latent.range_of(process), is_rough)
    end
    for k = 1, MOST_REFINEMENTS do
        local before = state.model.gp
        local pass <close> = open(job, grids_for(before), job.options.approximation)
        state = search.outcome(job.spec, core.latent.fit(pass, marginal.refinement(job.spec, pass.sites, before)), 1)
        local process = state.model.gp
        if k == MOST_REFINEMENTS or (process.sigma2 < math.max(MUCH_GREATER * before.sigma2, NO_FIELD)
            and #together(grids_for(process)).cell < MUCH_FINER * #pass.sites.cell) then
            return conclude(pass, job, state)
        end
    end
end

return field
