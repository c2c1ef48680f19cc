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
local function coefficients_of(shared, mixed, y)
    local p, effects = #shared.beta, mixed.solve(y)
    local g, means = #effects, p > 0 and join({ join(by_pattern(shared, "mean")) }, #y)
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
    local beta = join { from { math.max(level, -700) - (shared.beta * shared.centre):sum() }, shared.beta }
    return trend.intensity({ design = d, beta = beta }, { _smooth = true })
end

-- The fields that both kinds of fit have. `found` has by pattern the level `y`, its `variance`, and the level of its
-- `own` model, which `model_of(rho)` makes.
local function state_of(R, units, shared, found, model_of)
    local mixed, d = levels.fit(R, units, found.y, found.variance), shared.patterns[1].design
    local beta, covariance, freedom = coefficients_of(shared, mixed, found.y)
    local state = { terms = { table.unpack(d.names) }, npatterns = #R, models = {}, warnings = { shared.warning },
        variation = format.record { pattern = mixed.spread.pattern, animal = R.animal and mixed.spread.animal },
        model = model_of(R._events:sum() / R._lengths:sum()), _beta = beta, _covariance = covariance,
        _quantiles = ratios.quantile(freedom), _design = d, _network = R._network,
        _groups = R.group and { name = R.group, levels = R.groups } }
    for g = 2, R.group and #R.groups or 0 do
        table.insert(state.terms, ("%s=%s"):format(R.group, R.groups[g]))
    end
    if freedom:min() < 1 then
        table.insert(state.warnings, ("there are too few %s to tell what is a group's from what is their own, so some "
            .. "intervals are undefined"):format(R.animal and "animals" or "patterns"))
    end
    for i = 1, #R do
        state.models[i] = model_of(intensity_of(shared, i, found.own[i]))
    end
    local f = frame.extend(frame.new(), R.conditions._frame)
    frame.add(frame.add(f, "intensity", R._events / R._lengths), "effect", mixed.own:map("exp"))
    state.patterns = rows.new(f, #R)
    return state
end

-- A count gives the log of its mean almost without bias if a half is added. Its variance follows from the count that
-- its group leads one to expect: by its own, the patterns that happen to be sparse would weigh less.
local function poisson_levels(R, shared)
    local mass, ngroups = from(by_pattern(shared, "mass")), R._group:max()
    local rate = core.array.sum_by(R._events, R._group, ngroups) / core.array.sum_by(mass, R._group, ngroups)
    local expected = mass * rate:take(R._group)
    local empty = (R._events:_with("==", 0) * core.array.combine(MANY_EXPECTED, "<", expected)):_which()[1]
    if empty then
        report.warn("%s has no event where about %s were to be expected; if it was not counted, leave it out with "
            .. "R:where", R.conditions[empty].name, format.number(expected[empty], 2))
    end
    return { y = ((R._events + 0.5) / mass):map("log"), variance = 1 / (expected + 0.5),
        own = (R._events / mass):map("log") }
end

function joint.poisson(R, options)
    check(R, options)
    local units = R:_units()
    local shared = slopes.fit(R, units, options)
    local found = poisson_levels(R, shared)
    local state = state_of(R, units, shared, found, function(rho) return cox.poisson { rho = rho } end)
    local loglik = shared.loglik + core.array.choose(R._events, R._events * (found.own - 1), 0):sum()
    return fit.announce(api.merge(state, { method = "poisson", parameters = { rho = state.model.rho }, loglik = loglik,
        aic = 2 * (#R + #shared.beta - loglik), objective = -loglik, converged = true, at_bound = {}, settings = {} }))
end

-- A pattern's level still comes from its count, and the field gives the variance of that, and its bias. The
-- likelihood's own estimate would take a group that clusters more for a sparser one. Patterns with under 2 events say
-- nothing of the field.
function joint.laplace(R, spec, options)
    check(R, options)
    local units, rich = R:_units(), core.array.combine(2, "<=", R._events)
    if rich:max() == 0 then
        report.fail("needs a pattern with at least 2 events")
    end
    local shared = slopes.fit(R, units, options)
    local fitted = field.fit { R = R:where { events = function(n) return n >= 2 end },
        units = units:take(rich:_which()), spec = spec, trend = shared, options = options }
    local found, position = poisson_levels(R, shared), core.array.running_sum(rich):_with("max", 1)
    local poor = core.array.choose(R._events * (1 - rich), R._events * (found.own - 1), 0)
    local from_field = rich * (fitted.variance:take(position) - 1 / (R._events + 0.5)):_with("max", 0)
    found.y, found.variance = found.y + from_field:_with("min", 1) / 2, found.variance + from_field
    local process, loglik = fitted.state.model.gp, fitted.loglik + shared.loglik + poor:sum()
    local state = state_of(R, units, shared, found, function(rho) return search.model(spec, process, rho) end)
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
