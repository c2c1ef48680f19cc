-- Coefficients as rate ratios.
local core = require "lincox.core"
local covariates = require "lincox.trend.covariates"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local splines = require "lincox.trend.splines"

local ratios = {}

local COLUMNS = { "term", "ratio", "lower", "upper", "against" }
local CURVE_POINTS = 201

-- The difference in term k that is usual: all of it if it has two values, and otherwise a standard deviation, or
-- a tenth of its range if a few values stand far out.
function ratios.usual_difference(d, k)
    local values = design.term(d, k)
    local low, high = core.array.limits(values)
    if (values:_with("==", low) + values:_with("==", high)):min() > 0 then
        return high - low
    end
    return math.max(values:sd(), (high - low) / 10)
end

-- The step in term k for which its ratio is given, and that comparison in words.
local function comparison(d, k)
    local covariate = d.covariates[k]
    if covariate.levels then
        return 1, covariate.against or tostring(covariate.levels[1])
    elseif covariate.knots then
        return 1, splines.labels(covariate.knots)[1]
    end
    local step = 10 ^ math.floor(math.log(ratios.usual_difference(d, k), 10) + 0.5)
    return step, format.number(math.tointeger(step) or step) .. " less"
end

-- How many standard errors a normal interval reaches.
function ratios.normal_quantile(level)
    return core.array.apply(core.array.from { (1 + level) / 2 }, "normal_quantile")[1]
end

-- A function of k that gives the ends of coefficient k's interval, if that is normal.
function ratios.normal_bounds(coefficients, se, level)
    local z = ratios.normal_quantile(level)
    return function(k) return coefficients[k] - z * se[k], coefficients[k] + z * se[k] end
end

-- A row for each term that comes from a covariate; nil if there is none. `bounds` is a function like that.
function ratios.of(d, coefficients, bounds)
    local list = {}
    for k, name in ipairs(d.names) do
        if d.covariates[k] and not d.covariates[k].is_monomial then
            local step, against = comparison(d, k)
            local lower, upper = bounds(k)
            table.insert(list, { term = name, ratio = math.exp(step * coefficients[k]), against = against,
                lower = math.exp(step * lower), upper = math.exp(step * upper) })
        end
    end
    if list[1] then
        return rows.from_list(list, COLUMNS)
    end
end

-- The positions of the terms of a smooth covariate, and the covariate.
local function smooth_terms(d, name)
    local positions, found, names = {}, nil, {}
    for k, covariate in pairs(d.covariates) do
        if covariate.knots and covariate.name == (name or found and found.name or covariate.name) then
            found, positions[#positions + 1] = covariate, k
        end
    end
    for _, covariate in ipairs(d.recipe.covariates) do
        names[#names + 1] = covariate.knots and covariate.name or nil
    end
    if not names[1] then
        report.fail("the fit has no smooth term; name a covariate in the option smooth")
    elseif not found or (not name and names[2]) then
        report.fail("name must be that of a smooth term; %s", report.suggest(name or "", names))
    end
    table.sort(positions)
    return core.array.from(positions), found
end

-- The rate along a smooth covariate, over its geometric mean along the network. `covariance` is that of the
-- coefficients `beta`, row after row, and an interval reaches `quantile` standard errors.
function ratios.curve(d, name, beta, covariance, quantile)
    local positions, covariate = smooth_terms(d, name)
    local knots, values = covariate.knots, covariate.values or covariates.evaluate(covariate.attribute, name, d.sites)
    local x = core.array.range(math.min(values:min(), knots[1]), math.max(values:max(), knots[#knots]), CURVE_POINTS)
    local terms, logs, variance = splines.terms(knots, x), 0, 0
    for i, k in ipairs(positions) do
        terms[i] = terms[i] - (design.term(d, math.tointeger(k)) * d.sites.cell):sum() / d.sites.network.length
    end
    for i, row in ipairs(positions) do
        logs = logs + beta[row] * terms[i]
        for j, column in ipairs(positions) do
            variance = variance + covariance[(row - 1) * #beta + column] * terms[i] * terms[j]
        end
    end
    local margin = quantile * variance:_with("max", 0):map("sqrt")
    return rows.curve(covariate.name, x, "ratio",
        { value = logs:map("exp"), lower = (logs - margin):map("exp"), upper = (logs + margin):map("exp") },
        "rate over the typical one")
end

function ratios.describe(table_of_ratios, level)
    return format.indent(("rate ratios, with %g%% intervals:\n%s"):format(100 * level,
        format.indent(tostring(table_of_ratios))))
end

return ratios
