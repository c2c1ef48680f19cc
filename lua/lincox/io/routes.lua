-- Linear referencing: places that are given by a route and a milepost.
--
-- Routes are kept as the file drew them, so repairs and subsets do not touch them. They have by segment the `code` of
-- its route among the `names`, the measures `first` and `last` at its ends, and in `drawing` where those are.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"

local routes = {}

local choose = core.array.choose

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
    local made = { names = frame.column(names, #names), nnames = #names, code = code:take(known),
        drawing = api.pick(drawing, { "x", "y", "z" }) }
    for _, name in ipairs { "first", "last", "from", "to" } do
        made[name] = measures[name]:take(known)
    end
    return made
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
    local span, points = (r.last - r.first):take(k), {}
    local along = choose(span, (mileposts - r.first:take(k)) / span, 0):_with("max", 0):_with("min", 1)
    for axis, values in pairs(r.drawing) do
        points[axis] = choose(inside, values:take(r.from:take(k)) * (1 - along) + values:take(r.to:take(k)) * along,
            0 / 0)
    end
    return points
end

return routes
