-- One likelihood fit of replicates. They share the effect of the covariates (joint/slopes.lua) and the covariance
-- (joint/field.lua), and each has a level of its own, which follows from its group and its animal (joint/levels.lua).
local core = require "lincox.core"
local api = require "lincox.internal.api"
local cox = require "lincox.cox"
local doubts = require "lincox.estimate.doubts"
local field = require "lincox.estimate.joint.field"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local levels = require "lincox.estimate.joint.levels"
local ratios = require "lincox.replicates.ratios"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local search = require "lincox.estimate.search"
local slopes = require "lincox.estimate.joint.slopes"
local trend = require "lincox.trend.trend"

local joint = {}

local from, join, product, range = core.array.from, core.array.join, core.array.product, core.array.range

local MANY_EXPECTED = 20
local NO_LEVEL = -200 -- stands for the logarithm of 0, so that an empty pattern's trend keeps its shape

local function check(R, options)
    if (options.degree or 0) > 0 or options.origin then
        report.fail("a polynomial in the coordinates is not shared by patterns on different networks; use covariates")
    elseif R._events:sum() == 0 then
        report.fail("needs at least one event")
    end
    local empty = R.group and core.array.sum_by(R._events, R._group, #R.groups):_first_false()
    if empty then
        report.fail("the group %s has no event, so there is no finite estimate", R.groups[empty])
    end
end

local function by_pattern(shared, key)
    local values = {}
    for i, pattern in ipairs(shared.patterns) do
        values[i] = pattern[key]
    end
    return values
end

-- The coefficients, their covariance and their degrees of freedom: the intercept, the covariates, and then the groups.
-- A pattern's level is measured at the centre of the terms, and falls as their coefficients grow by how far its own
-- mean lies above that.
local function coefficients_of(shared, mixed)
    local p, effects = #shared.beta, mixed.beta
    local g, means = #effects, p > 0 and join({ join(by_pattern(shared, "mean")) }, #shared.patterns)
    local n, is_first = p + g, range(1, #effects, #effects):_with("==", 1)
    local function in_order(of_groups, of_terms)
        return join { core.array.slice(of_groups, 1, 1), of_terms, core.array.slice(of_groups, 2, g - 1) }
    end
    local responses, covariance = {}, range(0, 0, n * n)
    for k = 1, p do
        responses[k] = in_order(-mixed.solve(means:column(k)), range(1, p, p):_with("==", k))
    end
    for k = 1, g do
        responses[p + k] = in_order(range(1, g, g):_with("==", k), range(0, 0, p))
    end
    for _, block in ipairs { { shared.covariance, 0, p }, { mixed.covariance, p, g } } do
        local square, before, size = table.unpack(block)
        for i = 1, size do
            for j = 1, size do
                local outer = product(responses[before + i], responses[before + j], 1)
                covariance = covariance + square[(i - 1) * size + j] * outer
            end
        end
    end
    return in_order(effects - is_first * (shared.beta * shared.centre):sum(), shared.beta), covariance,
        in_order(mixed.freedom, range(shared.freedom, shared.freedom, p))
end

-- The intensity of a pattern with this log level.
local function intensity_of(shared, i, level)
    local d = shared.patterns[i].design
    if #d.names == 1 and not d.recipe.exposure then
        return math.exp(level)
    end
    local beta = join { from { math.max(level, NO_LEVEL) - (shared.beta * shared.centre):sum() }, shared.beta }
    return trend.intensity({ design = d, beta = beta }, { _smooth = true })
end

local function warn_of_empty(R, expected)
    local empty = (R._events:_with("==", 0) * core.array.combine(MANY_EXPECTED, "<", expected)):_which()[1]
    if empty then
        report.warn("%s has no event where about %s were to be expected; if it was not counted, leave it out with "
            .. "R:where", R.conditions[empty].name, format.number(expected[empty], 2))
    end
end

-- What each pattern's level adds to the log likelihood of a Poisson process.
local function poisson_logliks(R, shared)
    return core.array.choose(R._events, R._events * ((R._events / from(by_pattern(shared, "mass"))):map("log") - 1), 0)
end

-- The fields that both kinds of fit have. `clustering` is as for levels.fit, and `model_of(rho)` makes a model.
local function state_of(R, units, shared, clustering, model_of)
    local mass, d = from(by_pattern(shared, "mass")), shared.patterns[1].design
    local mixed = levels.fit(R, units, mass, clustering)
    local beta, covariance, freedom = coefficients_of(shared, mixed)
    warn_of_empty(R, mixed.expected)
    local state = { terms = { table.unpack(d.names) }, npatterns = #R, models = {}, warnings = { shared.warning },
        variation = format.record { pattern = mixed.spread.pattern, animal = R.animal and mixed.spread.animal },
        model = model_of(R._events:sum() / R._lengths:sum()), _beta = beta, _covariance = covariance,
        _quantiles = ratios.quantile(freedom), _design = d, _network = R._network,
        _groups = R.group and { name = R.group, levels = R.groups } }
    for g = 2, R.group and #R.groups or 0 do
        table.insert(state.terms, ("%s=%s"):format(R.group, R.groups[g]))
    end
    if freedom:min() < 1 then
        table.insert(state.warnings, ("there are too few %s to show how they vary, so some intervals are undefined")
            :format(R.animal and "animals" or "patterns"))
    end
    for i = 1, #R do
        state.models[i] = model_of(intensity_of(shared, i, math.log(#R[i] / mass[i])))
    end
    local f = frame.extend(frame.new(), R.conditions._frame)
    frame.add(frame.add(f, "intensity", R._events / R._lengths), "effect", mixed.effect)
    state.patterns = rows.new(f, #R)
    return state
end

function joint.poisson(R, options)
    check(R, options)
    local units = R:_units()
    local shared = slopes.fit(R, units, options)
    local state = state_of(R, units, shared, 0, function(rho) return cox.poisson { rho = rho } end)
    local loglik = shared.loglik + poisson_logliks(R, shared):sum()
    return fit.announce(api.merge(state, { method = "poisson", parameters = { rho = state.model.rho }, loglik = loglik,
        aic = 2 * (#R + #shared.beta - loglik), objective = -loglik, converged = true, at_bound = {}, settings = {} }))
end

-- A pattern's level still comes from its count, since the likelihood's own estimate would take a group that clusters
-- more for a sparser one. The field adds to its variance, in inverse proportion to its length. Patterns with under 2
-- events say nothing of the field.
function joint.laplace(R, spec, options)
    check(R, options)
    local units, rich = R:_units(), core.array.combine(2, "<=", R._events)
    if rich:max() == 0 then
        report.fail("needs a pattern with at least 2 events")
    end
    local shared = slopes.fit(R, units, options)
    local fitted = field.fit { R = R:where { events = function(n) return n >= 2 end },
        units = units:take(rich:_which()), spec = spec, trend = shared, options = options }
    local added = (fitted.variance - 1 / R._events:take(rich:_which())) * R._lengths:take(rich:_which())
    local process = fitted.state.model.gp
    local loglik = fitted.loglik + shared.loglik + (poisson_logliks(R, shared) * (1 - rich)):sum()
    local state = state_of(R, units, shared, math.max(added:quantile(0.5), 0) / R._lengths,
        function(rho) return search.model(spec, process, rho) end)
    state.warnings = table.move(state.warnings, 1, #state.warnings, #fitted.state.warnings + 1, fitted.state.warnings)
    state = api.merge(fitted.state, state, { method = "laplace", loglik = loglik, objective = -loglik,
        aic = 2 * (#R + #shared.beta + #spec.free - loglik), intervals = fitted.errors and fitted.errors.intervals,
        _se = fitted.errors and fitted.errors.se or {},
        settings = { sites = #fitted.sites.cell, approximation = options.approximation } })
    state.parameters.rho = state.model.rho
    if fitted.wants_errors and not fitted.errors then
        table.insert(state.warnings, "the covariance rests on one animal or pattern, so it has no intervals")
    end
    doubts.add_for_replicates(state, R, fitted.sites, options)
    return fit.announce(state)
end

return joint
