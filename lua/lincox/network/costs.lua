-- Attributes as costs, for the least-cost metric of src/network/cost.h.
--
-- A cost is that of a whole line of the source, and each of the line's segments has a copy of it. So a network has
-- `_spans`: a list of which each entry has the `names` of some attributes, and by segment the `lengths` that their
-- values are for. The first entry is for whole lines. Any other attribute is for its own segment.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"
local report = require "lincox.internal.report"

local costs = {}

local SAME_LENGTH = 1e-6

local handles = setmetatable({}, { __mode = "k" }) -- for each network, those of its costs by name

---@class CostOptions
---@field cost? string Measures distance as the least sum of this attribute along a path, such as a travel time. A
---  line's cost is spread evenly along it, and is the same both ways.

local function span_of(spans, name)
    for _, span in ipairs(spans or {}) do
        if span.names[name] then
            return span
        end
    end
end

-- The set of the numeric attributes that are in no span.
local function unlisted(attributes, spans)
    local names = {}
    for _, name in ipairs(attributes) do
        names[name] = frame.is_numeric(attributes.columns[name]) and not span_of(spans, name) or nil
    end
    return names
end

-- The spans of a network whose segments come from these of a drawing.
function costs.spans_of_source(drawing, source)
    local line, lengths = drawing.pieces and drawing.pieces.edge or drawing.feature, lines.lengths(drawing)
    if line then
        lengths = core.array.sum_by(lengths, line, line:max()):take(line)
    end
    return { { names = unlisted(drawing.attributes), lengths = lengths:take(source) } }
end

-- Those of a part of a network, whose segments are these; or if it `is_cut`, pieces of them.
function costs.spans_of_part(net, seg, is_cut)
    local spans, names = {}, unlisted(net._attributes, net._spans)
    for k, span in ipairs(net._spans or {}) do
        spans[k] = { names = span.names, lengths = span.lengths:take(seg) }
    end
    if is_cut and next(names) then
        table.insert(spans, { names = names, lengths = net._drawing.length:take(seg) })
    end
    return spans[1] and spans
end

-- Whether a new column was made from what the lines have: it does not change along any, though the segments' lengths
-- do.
local function is_of_lines(net, column)
    if not (net.feature and frame.is_numeric(column)) then
        return false
    end
    local first, length = core.array.first_alike(net.feature, net.feature), net._drawing.length
    return (column:_with("==", column:take(first)) + 1 - column:_finite()):min() > 0
        and (length / length:take(first) - 1):map("abs"):max() > SAME_LENGTH
end

-- Those of the same network with another frame of attributes.
function costs.spans_with(net, attributes)
    local spans = {}
    for k, span in ipairs(net._spans or {}) do
        spans[k] = { names = {}, lengths = span.lengths }
        for name, column in pairs(attributes.columns) do
            if column == net._attributes.columns[name] then
                spans[k].names[name] = span.names[name]
            elseif k == 1 and is_of_lines(net, column) then
                spans[k].names[name] = true
            end
        end
    end
    return spans[1] and spans
end

local function pace_of(net, column, name)
    local values, span = frame.as_numbers(column), span_of(net._spans, name)
    if not values then
        report.fail("cost must be numeric, and attribute '%s' is not; make one that is with net:with", name)
    end
    local bad = (values:_finite() * core.array.combine(0, "<", values)):_first_false()
    if bad then
        report.fail("cost must be known and above 0 everywhere, but %s is %s on segment %s; fill it in with net:with, "
            .. "or keep the segments that have it with net:where", name, format.number(values[bad]),
            net:segment(bad).seg)
    end
    return values / (span and span.lengths or net._drawing.length)
end

-- The spans as a file holds them, with their names in lists; nil if they have none.
function costs.save(spans)
    local saved = {}
    for k, span in ipairs(spans or {}) do
        saved[k] = { names = format.sorted_keys(span.names), lengths = span.lengths }
    end
    return saved[1] and (saved[1].names[1] or saved[2]) and saved
end

function costs.restore(saved)
    local spans = {}
    for k, span in ipairs(saved or {}) do
        spans[k] = { names = {}, lengths = span.lengths }
        for _, name in ipairs(span.names) do
            spans[k].names[name] = true
        end
    end
    return spans[1] and spans
end

-- The C network on which to measure, for options that may have a `cost`. Those get the metric that goes with it.
function costs.handle(net, options)
    if not options.cost then
        return net._handle
    elseif options.metric == "resistance" then
        report.fail("cost is summed along the cheapest path, so it does not go with the resistance metric")
    end
    options.metric = "geodesic"
    local column, name = frame.get(net._attributes, options.cost, "attribute")
    handles[net] = handles[net] or {}
    handles[net][name] = handles[net][name] or core.network.by_cost(net._handle, pace_of(net, column, name))
    return handles[net][name]
end

return costs
