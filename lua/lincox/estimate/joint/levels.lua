-- The levels of replicates, as a linear mixed model: pattern i has the log intensity
--
--     y[i] = the effect of its group + that of its animal + its own + an error whose variance is known.
--
-- The middle two are normal, and their variances are found by REML.
local core = require "lincox.core"

local levels = {}

local join, product, sum_by = core.array.join, core.array.product, core.array.sum_by

local GOLDEN, SECTIONS = (math.sqrt(5) - 1) / 2, 25

-- A function that turns a value for each pattern into independent ones of variance 1, and the log determinant of their
-- covariance.
local function whitener(data, spread)
    local weight = 1 / (data.variance + spread.pattern ^ 2)
    local total = sum_by(weight, data.animal, data.nanimals)
    local growth = 1 + spread.animal ^ 2 * total
    local shrink, root = ((1 - growth ^ -0.5) / total):take(data.animal), weight:map("sqrt")
    local function whiten(x)
        return root * (x - shrink * sum_by(weight * x, data.animal, data.nanimals):take(data.animal))
    end
    return whiten, growth:map("log"):sum() - weight:map("log"):sum()
end

-- What is left of x once some orthogonal vectors have explained what they can.
local function residual(x, basis)
    for _, vector in ipairs(basis) do
        x = x - vector * ((vector * x):sum() / (vector * vector):sum())
    end
    return x
end

-- Minus twice the restricted log likelihood.
local function deviance(data, spread)
    local whiten, sum = whitener(data, spread)
    local basis = {}
    for k, term in ipairs(data.terms) do
        basis[k] = residual(whiten(term), basis)
        sum = sum + math.log((basis[k] ^ 2):sum())
    end
    return sum + (residual(whiten(data.y), basis) ^ 2):sum()
end

-- Where from 0 to `high` a function is least, and its value there.
local function golden_section(f, high)
    local low = 0
    local a, b = high - GOLDEN * high, GOLDEN * high
    local at_a, at_b = f(a), f(b)
    for _ = 1, SECTIONS do
        if at_a <= at_b then
            high, b, at_b = b, a, at_a
            a = high - GOLDEN * (high - low)
            at_a = f(a)
        else
            low, a, at_a = a, b, at_b
            b = low + GOLDEN * (high - low)
            at_b = f(b)
        end
    end
    return low == 0 and 0 or a, at_a
end

local function find_spread(data)
    local widest = data.y:max() - data.y:min() + 1e-9
    local function best_given(animal)
        return golden_section(function(own) return deviance(data, { pattern = own, animal = animal }) end, widest)
    end
    local animal = 0
    if data.nanimals < #data.y and data.nanimals > 1 then
        animal = golden_section(function(sd) return (select(2, best_given(sd))) end, widest)
    end
    return { pattern = best_given(animal), animal = animal }
end

-- The intercept has the freedom of the animals. So have the groups, unless they are compared within animals.
local function freedom_of(R, nanimals, ngroups)
    local between = nanimals - (R._is_crossed and 1 or ngroups)
    local within = R._is_crossed and #R - nanimals - (ngroups - 1) or between
    return join { core.array.from { between }, core.array.range(within, within, ngroups - 1) }
end

-- `y` and its `variance` are by pattern, and `units` numbers their animals. Gives
--   spread          the standard deviations between `pattern`s and between `animal`s
--   solve(y)        the intercept, and the effect of each group but the first, for any y
--   covariance      theirs, row after row, and by each its degrees of `freedom`
--   own             by pattern, how far its true level is likely to lie from its group's
function levels.fit(R, units, y, variance)
    local ngroups, terms = R.groups and #R.groups or 1, { y * 0 + 1 }
    for g = 2, ngroups do
        terms[g] = R._group:_with("==", g)
    end
    local data = { y = y, variance = variance, terms = terms, animal = units, nanimals = math.tointeger(units:max()) }
    local spread = find_spread(data)
    local whiten, white, cross = whitener(data, spread), {}, {}
    for k, term in ipairs(terms) do
        white[k] = whiten(term)
    end
    for k = 1, ngroups do
        cross[k] = product(join(white), white[k], #y)
    end
    local covariance = core.array.inverse(join(cross), ngroups)
    local function solve(values) return product(covariance, product(join(white), whiten(values), #y), ngroups) end

    local gap, weight = y - product(solve(y), join(terms), ngroups), 1 / (variance + spread.pattern ^ 2)
    local of_animal = (spread.animal ^ 2 * sum_by(weight * gap, units, data.nanimals)
        / (1 + spread.animal ^ 2 * sum_by(weight, units, data.nanimals))):take(units)
    return { spread = spread, solve = solve, covariance = covariance, freedom = freedom_of(R, data.nanimals, ngroups),
        own = of_animal + spread.pattern ^ 2 * weight * (gap - of_animal) }
end

return levels
