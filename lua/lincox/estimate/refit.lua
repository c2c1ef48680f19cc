-- Repeats a fit on simulated patterns. Each way gives a matrix with the columns of core.refit_columns, and the design
-- of the trend if that was refitted.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local comparison = require "lincox.estimate.comparison"
local cox = require "lincox.cox"
local design = require "lincox.trend.design"
local intensity = require "lincox.model.intensity"
local latent = require "lincox.model.latent"
local marginal = require "lincox.estimate.marginal"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local trend = require "lincox.trend.trend"

local refit = {}

local COLUMN, OUTCOME = core.refit_columns, core.refit_outcomes
local FITS_FOR_A_THREAD = 8 -- of likelihood fits that are held together

-- The column of each of a fit's parameters, by name.
function refit.columns(fit)
    local columns = { rho = COLUMN.rho, h = COLUMN.h, sigma2 = COLUMN.parameters }
    if fit._search then
        for k, name in ipairs(fit._search.family.names) do
            columns[name] = COLUMN.parameters + k
        end
    end
    return columns
end

local function estimator_of(fit)
    local estimator = api.merge(fit.settings, { network = fit._network._handle, metric = fit.model.metric,
        criterion = fit.method, search = fit._search })
    if fit.curve then
        if fit.curve._global then
            report.fail("the bootstrap cannot repeat global reweighting; fit a locally reweighted curve")
        end
        estimator.contrast = comparison.spec(fit.curve, fit.settings, fit._search)
    end
    return estimator
end

-- The Poisson and the second-order fits, on all cores.
function refit.in_c(fit, sampler, nsim)
    local job, rho = { simulator = sampler._handle, nsim = nsim }, fit.intensity or sampler._rho
    local fitted = trend.of_poisson_fit(rho)
    if fitted then
        job.trend = design.spec(fitted.design)
    elseif fit.settings.reweighted then
        job.rho = intensity.spec(rho)
    end
    if fit._search then
        job.estimator = estimator_of(fit)
    end
    return core.estimate.bootstrap(job, sampler.seed), fitted and fitted.design
end

local function failed_row(fit)
    local row = core.array.range(0, 0, COLUMN.trend - 1):totable()
    row[COLUMN.outcome] = OUTCOME.failed
    return core.array.join { core.array.from(row), fit._beta * 0 }
end

-- From C's result, or false.
local function marginal_row(fit, problem, found)
    if not (found and found.settled) then
        return failed_row(fit)
    end
    local row = core.array.range(0, 0, COLUMN.trend - 1):totable()
    row[COLUMN.outcome] = next(found.bound) and OUTCOME.at_bound or OUTCOME.done
    for name, column in pairs(refit.columns(fit)) do
        row[column] = found.values[name] or 0
    end
    local beta = core.latent.likelihood(problem, api.merge(fit.model.gp, found.values)).beta
    return core.array.join { core.array.from(row), beta }
end

local function marginal_search(fit)
    local sites, process = fit._design.sites, fit.model.gp
    if fit.settings.approximation == "corrected" then
        return marginal.refinement(fit._search, sites, process)
    end
    return marginal.search(fit._search, sites, latent.range_of(process), "top")
end

-- Fills in the rows of the simulations from `first` to `last`, which are refitted side by side.
local function refit_together(fit, sampler, first, last, rows)
    local problems, numbers = {}, {}
    local options = { dense = fit.settings.algebra == "dense", approximation = fit.settings.approximation }
    for i = first, last do
        local X = sampler:draw(i)
        rows[i] = failed_row(fit)
        if #X >= 2 then
            table.insert(problems, latent.open(X, fit._design.sites, fit.model.gp, design.spec(fit._design), options))
            table.insert(numbers, i)
        end
    end
    for k, found in ipairs(core.latent.fit_many(problems, marginal_search(fit))) do
        local problem <close> = problems[k]
        rows[numbers[k]] = marginal_row(fit, problem, found)
    end
end

function refit.by_marginal_likelihood(fit, sampler, nsim)
    local affordable = latent.at_once(#fit._design.sites, fit.settings.algebra)
    local rows, at_once = {}, math.min(FITS_FOR_A_THREAD * core.runtime.threads(), affordable)
    for first = 1, nsim, at_once do
        core.runtime.progress("refitting", (first - 1) / nsim)
        refit_together(fit, sampler, first, math.min(first + at_once - 1, nsim), rows)
    end
    core.runtime.progress("refitting", 1)
    return core.array.join({ core.array.join(rows) }, nsim), fit._design
end

-- From what one of those ways gives: a function of a simulation's number that makes its model, or gives nil.
function refit.models(fit, results, refitted_design)
    local function rho_of(row)
        if not refitted_design then
            return fit.settings.reweighted and fit.model.rho or row[COLUMN.rho]
        end
        local beta = core.array.slice(row, COLUMN.trend, #refitted_design.names)
        if type(fit.model.rho) == "number" then
            return math.exp(beta[1])
        end
        return trend.intensity({ design = refitted_design, beta = beta }, {})
    end
    local columns = refit.columns(fit)
    return function(i)
        local row, values = results:row(i), {}
        if row[COLUMN.outcome] == OUTCOME.failed then
            return nil
        elseif not fit._search then
            return cox.poisson { rho = rho_of(row) }
        end
        for _, name in ipairs(fit._search.names) do
            values[name] = row[columns[name]]
        end
        return search.model(fit._search, values, rho_of(row))
    end
end

function refit.impossible()
    report.fail("an MCMC fit is not repeated on simulations; its intervals are in fit.intervals, and a test with refit "
        .. "can take the fit of estimate.laplace")
end

return refit
