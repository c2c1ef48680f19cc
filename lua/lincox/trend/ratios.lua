-- Coefficients as rate ratios.
local core = require "lincox.core"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local rows = require "lincox.rows"

local ratios = {}

local COLUMNS = { "term", "ratio", "lower", "upper", "against" }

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
    end
    local step = 10 ^ math.floor(math.log(ratios.usual_difference(d, k), 10) + 0.5)
    return step, format.number(math.tointeger(step) or step) .. " less"
end

-- A function of k that gives the ends of coefficient k's interval, if that is normal.
function ratios.normal_bounds(coefficients, se, level)
    local z = core.array.apply(core.array.from { (1 + level) / 2 }, "normal_quantile")[1]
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

function ratios.describe(table_of_ratios, level)
    return format.indent(("rate ratios, with %g%% intervals:\n%s"):format(100 * level,
        format.indent(tostring(table_of_ratios))))
end

return ratios
