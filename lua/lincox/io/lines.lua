-- Measures along lines, as core.gis gives them: the arrays x and y by vertex, and from, to and feature by segment.
local core = require "lincox.core"

local lines = {}

-- The length of each segment of a drawing.
function lines.lengths(drawing)
    local squares = 0
    for _, axis in ipairs { "x", "y", drawing.z and "z" or nil } do
        squares = squares + (drawing[axis]:take(drawing.to) - drawing[axis]:take(drawing.from)) ^ 2
    end
    return squares:map("sqrt")
end

-- For each segment, the fractions of its feature's length at which it begins and ends.
function lines.fractions(shapes, nfeatures)
    local from, to, feature = shapes.from, shapes.to, shapes.feature
    local length = ((shapes.x:take(to) - shapes.x:take(from)) ^ 2 + (shapes.y:take(to) - shapes.y:take(from)) ^ 2)
        :map("sqrt")
    local totals = core.array.sum_by(length, feature, nfeatures):take(feature)
    local share = core.array.choose(totals, length / totals, 1 / core.array.sum_by(1, feature, nfeatures):take(feature))
    local sums, rank = core.array.running_sum(share), core.array.range(1, #share, #share)
    local first = core.array.best_by(-rank, feature, nfeatures):take(feature)
    local is_last = core.array.best_by(rank, feature, nfeatures):take(feature):_with("==", rank)
    local ends = core.array.choose(is_last, 1, sums - (sums - share):take(first))
    return core.array.choose(first:_with("==", rank), 0, ends:take((rank - 1):_with("max", 1))), ends
end

return lines
