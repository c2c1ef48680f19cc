-- The coefficients of the covariates that replicates share, while each has a level of its own.
--
-- Given a pattern's number of events, its level drops out of the Poisson likelihood. That gives the right mean under
-- any clustering, and the errors come from the variation between the independent units.
local core = require "lincox.core"
local covariates = require "lincox.trend.covariates"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local jackknife = require "lincox.estimate.jackknife"
local report = require "lincox.internal.report"
local trend = require "lincox.trend.trend"

local slopes = {}

local from, join, product = core.array.from, core.array.join, core.array.product

local MOST_STEPS, MOST_HALVINGS, SMALL_GAIN = 50, 30, 1e-9
local COLLINEAR, RUNAWAY = 1e-9, 1e3 -- a share of a term's variation; and the error of a log ratio across its range

local function rest(values)
    return core.array.slice(values, 2, #values - 1)
end

-- Each pattern's `design`, the `totals` of its terms, its `log_exposure`, and the settled `covariates`.
local function observe(R, options)
    local lists = {}
    local seen = R:_each(function(X, i)
        local own = design.observe(X, grid.of_replicate(X.network, #R), options)
        lists[i] = own.covariates
        return own
    end)
    covariates.settle(lists)
    return R:_each(function(_, i)
        local d, totals = design.of_observed(seen[i], options)
        return { design = d, totals = totals, log_exposure = seen[i].log_exposure, covariates = lists[i] }
    end)
end

-- A design's exposure times the rate that the coefficients give, which is 1 where the terms are at their `centre`.
function slopes.mass(d, beta, centre)
    local eta = product(join { from { -(beta * centre):sum() }, beta }, d.terms, #beta + 1)
    return design.spec(d).exposure * eta:map("exp")
end

-- A pattern's `mass` in all, the `mean` of its terms by that, and its `loglik`, `score` and `information`.
local function assess(pattern, beta, centre)
    local d, n, totals = pattern.design, pattern.totals[1], rest(pattern.totals)
    local mass = slopes.mass(d, beta, centre)
    local total, moments = mass:sum(), {}
    local mean = rest(product(d.terms, mass, #mass)) / total
    for k = 1, #beta do
        local gaps = mass * (design.term(d, k + 1) - mean[k])
        moments[k] = rest(product(d.terms, gaps, #mass)) - mean * gaps:sum()
    end
    return { mass = total, mean = mean, loglik = (beta * (totals - n * centre)):sum() - n * math.log(total),
        score = totals - n * mean, information = join(moments) * (n / total) }
end

local function assess_all(patterns, beta, centre)
    local all = { loglik = 0, score = 0, information = 0 }
    for i, pattern in ipairs(patterns) do
        all[i] = assess(pattern, beta, centre)
        for _, name in ipairs { "loglik", "score", "information" } do
            all[name] = all[name] + all[i][name]
        end
    end
    return all
end

-- The least and the greatest of term k on any network.
local function limits_of(patterns, k)
    local low, high = math.huge, -math.huge
    for _, pattern in ipairs(patterns) do
        local least, most = core.array.limits(design.term(pattern.design, k))
        low, high = math.min(low, least), math.max(high, most)
    end
    return low, high
end

-- Each term must have something left, once each pattern's level and the earlier terms have explained what they can.
local function check_terms(patterns, information, nevents)
    local names = patterns[1].design.names
    for k = 1, #names - 1 do
        local corner = core.array.slice(core.array.columns(trend.as_matrix(information), 1, k):flatten(), 1, k * k)
        local inverse, low, high = core.array.inverse(corner, k), limits_of(patterns, k + 1)
        if not (inverse and high > low and 1 / inverse[k * k] > COLLINEAR * nevents * (high - low) ^ 2) then
            report.fail("the term %s does not vary within the patterns, or only as the earlier terms do; what is the "
                .. "same all over a pattern belongs among its conditions", names[k + 1])
        end
    end
end

local function climb(patterns, centre, nevents)
    local beta = centre * 0
    local at = assess_all(patterns, beta, centre)
    check_terms(patterns, at.information, nevents)
    for _ = 1, MOST_STEPS do
        local inverse = core.array.inverse(at.information, #beta)
        local step = inverse and product(inverse, at.score, #beta)
        if not step or (step * at.score):sum() < SMALL_GAIN then
            return beta, at, inverse
        end
        local trial = assess_all(patterns, beta + step, centre)
        for _ = 1, MOST_HALVINGS do
            if trial.loglik >= at.loglik - 1e-12 * math.abs(at.loglik) then
                break
            end
            step = step / 2
            trial = assess_all(patterns, beta + step, centre)
        end
        beta, at = beta + step, trial
    end
    return beta, at
end

local function check_finite(patterns, beta, inverse)
    local runaway = {}
    for k = 1, #beta do
        local low, high = limits_of(patterns, k + 1)
        local error = inverse and math.sqrt(inverse[(k - 1) * #beta + k]) or math.huge
        runaway[#runaway + 1] = error * (high - low) > RUNAWAY and patterns[1].design.names[k + 1] or nil
    end
    if runaway[1] then
        report.fail("the estimates of %s run to infinity, as when a level has no event; merge levels, or drop terms",
            format.list(runaway))
    end
end

-- Gives the `patterns`, each with its `mass` and `mean` at the top too; the coefficients `beta` of all terms but the
-- intercept, their `covariance` and its degrees of `freedom`; the `centre` of the terms; the `loglik` that the
-- covariates and the exposure add at the events; and any `warning`.
function slopes.fit(R, units, options)
    local patterns, totals, loglik = observe(R, options), 0, 0
    for _, pattern in ipairs(patterns) do
        totals, loglik = totals + pattern.totals, loglik + pattern.log_exposure
    end
    local none = from {}
    local found = { patterns = patterns, beta = none, covariance = none, centre = rest(totals) / totals[1],
        freedom = math.max(units:max() - 1, 1), loglik = loglik }
    if #totals == 1 then
        for _, pattern in ipairs(patterns) do
            pattern.mass, pattern.mean = design.spec(pattern.design).exposure:sum(), none
        end
        return found
    end
    local beta, at, inverse = climb(patterns, found.centre, totals[1])
    check_finite(patterns, beta, inverse)
    for i, pattern in ipairs(patterns) do
        pattern.mass, pattern.mean = at[i].mass, at[i].mean
    end
    found.beta, found.covariance = beta, jackknife.of_scores(jackknife.by_unit(at, units))
    if not found.covariance then
        found.covariance = inverse
        found.warning = "a term rests on one animal or pattern, so the covariates' errors are a Poisson process's, and "
            .. "too small if the events cluster"
    end
    return found
end

return slopes
