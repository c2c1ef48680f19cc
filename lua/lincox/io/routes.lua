-- Linear referencing: places that are given by a route and a milepost.
--
-- Routes are kept as the file drew them, so repairs and subsets do not touch them. They have by segment the `code` of
-- its route among the `names`, the measures `first` and `last` at its ends, and in `drawing` where those are.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"
local report = require "lincox.internal.report"

local routes = {}

local choose = core.array.choose

-- Whether any line has a part that does not begin where the one before it ends.
local function is_broken(shapes)
    local n = #shapes.from
    local before, after = core.array.slice(shapes.to, 1, n - 1), core.array.slice(shapes.from, 2, n - 1)
    local is_same = core.array.slice(shapes.feature, 1, n - 1):_with("==", core.array.slice(shapes.feature, 2, n - 1))
    local gap = (shapes.x:take(before) - shapes.x:take(after)) ^ 2 + (shapes.y:take(before) - shapes.y:take(after)) ^ 2
    return (gap * is_same):sum() > 0
end

-- The route and the measures of each segment of some lines, whose attributes are in a sheet; nil if it has none.
-- Columns of measures come before M values, which are often mere distances.
function routes.measures(shapes, t)
    local route, begin, finish = t:peek("route"), t:peek("begin"), t:peek("finish")
    if not route then
        return nil
    end
    local found = { route = frame.take_column(t:values(route), shapes.feature) }
    if begin and finish and begin.numbers and finish.numbers then
        local from, to = lines.fractions(shapes, t.nrows)
        local start, span = begin.numbers:take(shapes.feature), (finish.numbers - begin.numbers):take(shapes.feature)
        found.first, found.last = start + from * span, start + to * span
        found.is_broken = #shapes.from > 1 and is_broken(shapes)
    elseif shapes.measure then
        found.first, found.last = shapes.measure:take(shapes.from), shapes.measure:take(shapes.to)
    end
    return found.first and api.merge(found, { from = shapes.from, to = shapes.to })
end

-- From those, and the drawing in the network's coordinates.
function routes.new(measures, drawing)
    local names, code = frame.levels(measures.route)
    local known = (code * (measures.first + measures.last):_finite()):_which()
    if #known == 0 then
        return nil
    end
    local made = { names = frame.column(names, #names), nnames = #names, is_broken = measures.is_broken,
        code = code:take(known),
        drawing = api.pick(drawing, { "x", "y", "z" }) }
    for _, name in ipairs { "first", "last", "from", "to" } do
        made[name] = measures[name]:take(known)
    end
    return made
end

-- `covering` is how many segments hold each event's milepost.
local function warn_of_doubts(r, names, code, covering)
    local unknown = frame.levels(frame.take_column(names, code:_with("==", 0):_which()))
    local nshared = #(covering:_with("max", 1) - 1):_which()
    if unknown[1] then
        local others = unknown[2] and (" or %d more"):format(#unknown - 1) or ""
        report.warn("the lines have no route %s%s; theirs are like %s", unknown[1], others, frame.value(r.names, 1))
    end
    if nshared > 0 then
        report.warn("%s at a milepost that several lines of its route have, and one was taken; if mileposts start "
            .. "afresh, as by county, make that part of the route", format.count(nshared, "event is", "events are"))
    end
    if r.is_broken then
        report.warn("some lines have parts that do not follow on, and are measured in the order of the file")
    end
end

-- The coordinates of each event, NaN if its route is unknown or does not reach that milepost.
function routes.locate(r, names, mileposts)
    local low, high = r.first:_with("min", r.last), r.first:_with("max", r.last)
    local code, width = frame.match(r.names, r.nnames, names), 2 * (high:max() - low:min()) + 1
    local slack = 1e-9 * width
    local starts = r.code * width + low
    local order = core.array.order(starts)
    local k = order:take(core.array.locate(starts:take(order),
        choose(mileposts:_finite(), code * width + mileposts + slack, 0))
        :_with("max", 1))
    local inside = r.code:take(k):_with("==", code) * (low:take(k) - 2 * slack):_with("<=", mileposts)
        * mileposts:_with("<=", high:take(k) + slack)
    local ends, keys = r.code * width + high, choose(mileposts:_finite(), code * width + mileposts, 0)
    warn_of_doubts(r, names, code, core.array.locate(starts:take(order), keys - slack)
        - core.array.locate(ends:take(core.array.order(ends)), keys + slack))
    local span, points = (r.last - r.first):take(k), {}
    local along = choose(span, (mileposts - r.first:take(k)) / span, 0):_with("max", 0):_with("min", 1)
    for axis, values in pairs(r.drawing) do
        points[axis] = choose(inside, values:take(r.from:take(k)) * (1 - along) + values:take(r.to:take(k)) * along,
            0 / 0)
    end
    return points
end

return routes
