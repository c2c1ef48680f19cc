-- Smooth terms: natural cubic splines, which are straight beyond their outer knots.
--
-- There is a term for each knot but the first, which is 1 there and 0 at all the others. So its coefficient is the log
-- rate at that knot, less that at the first.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local splines = {
    USUAL_KNOTS = 5,
}

local from = core.array.from

local MOST_KNOTS = 20
local TAIL = 0.05 -- the share of the values beyond each outer knot

-- The outer knots are quantiles of the values. The inner ones divide evenly a mixture of the values and a uniform
-- spread, so that neither a crowd of values nor a long gap is left to one piece. Values that are few are the knots
-- themselves.
function splines.knots(values, n, name)
    if n < 3 or n > MOST_KNOTS then
        report.fail("a smooth term has from 3 to %d knots, got %d for %s", MOST_KNOTS, n, name)
    end
    local knots, low, high = from((frame.levels(values))), values:quantile(TAIL), values:quantile(1 - TAIL)
    if #knots > n then
        local inside = values:take((values:_with("<=", high) - values:_with("<", low)):_which())
        local mixture = core.array.join { inside, core.array.range(low, high, math.max(#inside, 2)) }
        knots = from((frame.levels(core.array.range(0, 1, n):map(function(p) return mixture:quantile(p) end))))
    end
    if #knots < 3 then
        report.fail("covariate %s takes too few values to be smooth; leave it as it is, or name it in categorical",
            name)
    end
    return knots
end

-- The knots in words, with as many digits as tell them apart.
function splines.labels(knots)
    for digits = 3, 17 do
        local labels, is_distinct = {}, true
        for k, knot in ipairs(knots) do
            labels[k] = format.number(knot, digits):gsub(",", "")
            is_distinct = is_distinct and labels[k] ~= labels[k - 1]
        end
        if is_distinct or digits == 17 then
            return labels
        end
    end
end

-- The second derivatives at the knots, of the spline that has these values there.
local function bends(knots, values)
    local n, ahead, rest, second = #knots, { 0 }, { 0 }, { [#knots] = 0 }
    for k = 2, n - 1 do
        local before, after = knots[k] - knots[k - 1], knots[k + 1] - knots[k]
        local turn = 6 * ((values[k + 1] - values[k]) / after - (values[k] - values[k - 1]) / before)
        local pivot = 2 * (before + after) - before * ahead[k - 1]
        ahead[k], rest[k] = after / pivot, (turn - before * rest[k - 1]) / pivot
    end
    for k = n - 1, 1, -1 do
        second[k] = rest[k] - ahead[k] * second[k + 1]
    end
    return from(second)
end

-- What a second derivative at one end of a piece adds, a share t of the way from the other end.
local function bulge(t)
    local inside = t:_with("max", 0):_with("min", 1)
    return (inside ^ 3 - inside + (3 * inside ^ 2 - 1) * (t - inside)) / 6
end

-- Each term's values at x.
function splines.terms(knots, x)
    local piece = core.array.locate(knots, x):_with("max", 1):_with("min", #knots - 1)
    local width = knots:take(piece + 1) - knots:take(piece)
    local t, terms = (x - knots:take(piece)) / width, {}
    local near, far = bulge(1 - t) * width ^ 2, bulge(t) * width ^ 2
    for k = 2, #knots do
        local values = core.array.range(1, #knots, #knots):_with("==", k)
        local second = bends(knots, values)
        terms[k - 1] = (1 - t) * values:take(piece) + t * values:take(piece + 1) + near * second:take(piece)
            + far * second:take(piece + 1)
    end
    return terms
end

return splines
