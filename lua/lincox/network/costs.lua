-- Attributes as costs, for the least-cost metric of src/network/cost.h.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local spans = require "lincox.network.spans"

local costs = {}

local SAME_LENGTH, MOSTLY = 1e-6, 0.5

local handles = setmetatable({}, { __mode = "k" }) -- for each network, those of its costs by name

---@class CostOptions
---@field cost? string Measures distance as the least sum of this attribute along a path, such as a travel time. A
---  line's cost is spread evenly along it, and is the same both ways.

-- Lines that were split into their segments, as by lc.write or in a GIS, leave each with the cost of the whole.
local function warn_of_copies(net, values, lengths, name)
    local n, ends = net.nsegments, core.array.join { net._drawing.from, net._drawing.to }
    local bends = core.array.sum_by(1, ends, net.nvertices):_with("==", 2):_which()
    local rank = core.array.range(1, 2 * n, 2 * n)
    local a = (core.array.best_by(rank, ends, net.nvertices):take(bends) - 1) % n + 1
    local b = (core.array.best_by(-rank, ends, net.nvertices):take(bends) - 1) % n + 1
    local differs = core.array.combine(SAME_LENGTH, "<", (lengths:take(a) / lengths:take(b) - 1):map("abs"))
    if (differs * values:take(a):_with("==", values:take(b))):sum() > MOSTLY * differs:sum() then
        report.warn("lines that continue one another mostly have the same %s, whatever their lengths, and each is "
            .. "charged in full. If they are pieces of longer lines, read those; if it is a speed, derive a time", name)
    end
end

local function pace_of(net, column, name)
    local values, lengths = frame.as_numbers(column), spans.lengths(net, name)
    if not values then
        report.fail("cost must be numeric, and attribute '%s' is not; make one that is with net:with", name)
    end
    local bad = (values:_finite() * core.array.combine(0, "<", values)):_first_false()
    if bad then
        report.fail("cost must be known and above 0 everywhere, but %s is %s on segment %s; fill it in with net:with, "
            .. "or keep the segments that have it with net:where", name, format.number(values[bad]),
            net:segment(bad).seg)
    end
    warn_of_copies(net, values, lengths, name)
    return values / lengths
end

-- The C network on which to measure, for options that may have a `cost`. Those get the metric that goes with it.
function costs.handle(net, options)
    if not options.cost then
        return net._handle
    elseif options.metric == "resistance" then
        report.fail("cost is summed along the cheapest path, so it does not go with the resistance metric")
    elseif options.cost == "length" then
        report.fail('the least length is metric = "geodesic", with no cost')
    end
    options.metric = "geodesic"
    local column, name = frame.get(net._attributes, options.cost, "attribute")
    handles[net] = handles[net] or {}
    handles[net][name] = handles[net][name] or core.network.by_cost(net._handle, pace_of(net, column, name))
    return handles[net][name]
end

return costs
