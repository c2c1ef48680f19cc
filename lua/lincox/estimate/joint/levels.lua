-- The levels of replicates. Pattern i has the count
--
--     n[i] = mass[i] * the rate of its group * (1 + the effect of its animal + its own + an error of known variance).
--
-- The rates come from generalized least squares on that scale, which unlike the logarithm's is right for counts of 0
-- and 1 too. The variances of the two effects are found by REML.
local core = require "lincox.core"

local levels = {}

local join, product, sum_by = core.array.join, core.array.product, core.array.sum_by

local GOLDEN, SECTIONS = (math.sqrt(5) - 1) / 2, 20
local ROUNDS, LEAST_FACTOR = 2, 0.1 -- the second is by how much one round may lower a rate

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

-- A function that gives the coefficients of the terms for any y, and their covariance.
local function solver(data, spread)
    local whiten, white, cross, n = whitener(data, spread), {}, {}, #data.y
    for k, term in ipairs(data.terms) do
        white[k] = whiten(term)
    end
    for k in ipairs(white) do
        cross[k] = product(join(white), white[k], n)
    end
    local covariance = core.array.inverse(join(cross), #white)
    return function(y) return product(covariance, product(join(white), whiten(y), n), #white) end, covariance
end

-- The best prediction of the two effects together, from what the terms leave of y.
local function predicted(data, spread, gap)
    local weight, variance = 1 / (data.variance + spread.pattern ^ 2), spread.animal ^ 2
    local of_animal = (variance * sum_by(weight * gap, data.animal, data.nanimals)
        / (1 + variance * sum_by(weight, data.animal, data.nanimals))):take(data.animal)
    return of_animal + spread.pattern ^ 2 * weight * (gap - of_animal)
end

-- `mass` is by pattern, as is the relative variance that clustering adds to its count, and `units` numbers their
-- animals. Gives
--   beta, covariance  the log rate of the first group and the log ratio of each other, and their covariance
--   freedom           the degrees of freedom of each
--   solve(y)          how those change if the patterns' log counts change by y
--   spread            the relative standard deviations between `pattern`s and between `animal`s
--   expected, effect  by pattern, its group's count for its mass, and the likely ratio of its true level to that
function levels.fit(R, units, mass, clustering)
    local ngroups = R.groups and #R.groups or 1
    local data = { terms = { mass * 0 + 1 }, animal = units, nanimals = math.tointeger(units:max()) }
    for g = 2, ngroups do
        data.terms[g] = R._group:_with("==", g)
    end
    local is_first = core.array.range(1, ngroups, ngroups):_with("==", 1)
    local rate, found = sum_by(R._events, R._group, ngroups) / sum_by(mass, R._group, ngroups), {}
    for _ = 1, ROUNDS do
        found.expected = mass * rate:take(R._group)
        data.y, data.variance = R._events / found.expected - 1, 1 / found.expected + clustering
        found.spread = find_spread(data)
        found.solve, found.covariance = solver(data, found.spread)
        local step = found.solve(data.y)
        rate = rate * (1 + step[1] + step * (1 - is_first)):_with("max", LEAST_FACTOR)
    end
    found.beta = rate:map("log") - math.log(rate[1]) * (1 - is_first)
    found.freedom = freedom_of(R, data.nanimals, ngroups)
    found.effect = (1 + predicted(data, found.spread, R._events / (mass * rate:take(R._group)) - 1)):_with("max", 0)
    return found
end

return levels
