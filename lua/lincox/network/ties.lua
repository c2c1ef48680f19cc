-- Events that repeat, that share a place, or that sit on junctions, as geocoded ones do.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local units = require "lincox.network.units"

local ties = {}

-- Shares of the events. By chance, a tenth of them can lie next to a junction where blocks are short.
local NOTABLY_STACKED, SPOILING, NOTABLY_ON_JUNCTIONS = 0.01, 0.1, 0.25
local MANY_COPIES = 0.05
local ON_JUNCTION = { metres = 1, of_mean_segment = 0.001 } -- how near, with a unit and without
local ROUNDING, GEOCODED = 0.1, 0.1 -- in metres, as six decimals of a degree leave it; and a share of the events

-- For each event, the first at its place.
local function first_at_place(X)
    return core.array.first_alike(core.network.identify(X.network._handle, X._places), X.tp * 0)
end
ties.places = first_at_place

-- The positions of the rows that share their first row with another.
local function shared(first)
    return (core.array.sum_by(1, first, #first):take(first) - 1):_which()
end

-- 1 for each event that has the place, and the values in these columns, of an earlier one.
function ties.repeats(X, columns)
    local rows, first = core.array.range(1, #X, #X), first_at_place(X)
    for _, column in ipairs(columns) do
        local undecided = shared(first)
        rows = rows:take(undecided)
        local values = frame.take_column(column, rows)
        if not frame.is_numeric(values) then
            values = select(2, frame.levels(values))
        end
        first = core.array.first_alike(first:take(undecided), values)
    end
    return core.array.sum_by(first:_with("<", core.array.range(1, #rows, #rows)), rows, #X)
end

-- The columns of all marks, with the numeric ones first, since they are quicker to compare.
function ties.all_marks(X)
    local columns = {}
    for _, name in ipairs(X._marks) do
        local column = X._marks.columns[name]
        table.insert(columns, frame.is_numeric(column) and 1 or #columns + 1, column)
    end
    return columns
end

-- How many events share their place with another.
function ties.stacked(X)
    return #shared(first_at_place(X))
end

-- For the first event at each place how many are there, and for the others 0.
function ties.stacks(X)
    return core.array.sum_by(1, first_at_place(X), #X)
end

-- The same for those that also share a value.
function ties.copies(X, values)
    return core.array.sum_by(1, core.array.first_alike(first_at_place(X), values), #X)
end

local function on_junctions(X)
    local net, metres = X.network, units.metres(X.network)
    local degree = core.array.sum_by(1, core.array.join { net._drawing.from, net._drawing.to }, net.nvertices)
    local junctions, vertices = core.array.combine(2, "<", degree):_which(), core.network.vertex_places(net._handle)
    local radius = ON_JUNCTION.of_mean_segment * net.length / net.nsegments
    if metres then
        radius = ON_JUNCTION.metres / metres
    end
    local distance = core.network.nearest_distances(net._handle,
        { seg = vertices.seg:take(junctions), tp = vertices.tp:take(junctions) }, X._places,
        { metric = "geodesic", radius = radius })
    return #distance:_with("<=", radius):_which()
end

-- Each place on each of its arms, as core.network.arms gives them. Where many lie within rounding of a vertex, they
-- were geocoded to it, and are taken to be on it.
function ties.arms(net, places)
    local near = core.network.arms(net._handle, places, ROUNDING / (units.metres(net) or math.huge))
    local n = #places.seg
    if #(core.array.sum_by(1, near.event, n) - 1):_which() >= GEOCODED * n then
        return near
    end
    return core.network.arms(net._handle, places, 0)
end

-- The entries of a PlacingReport.
function ties.count(X)
    return { repeated = #ties.repeats(X, ties.all_marks(X)):_which(), stacked = ties.stacked(X),
        on_junctions = on_junctions(X) }
end

-- Nil unless those counts are large enough to matter.
function ties.describe(counts)
    local n = counts.kept
    if not counts.stacked then
        return nil
    elseif counts.stacked <= NOTABLY_STACKED * n and counts.on_junctions <= NOTABLY_ON_JUNCTIONS * n then
        return nil
    end
    return ("of %s, %s repeat an earlier row, %s share their place with another, and %s lie on junctions")
        :format(format.count(n, "event"), format.number(counts.repeated), format.number(counts.stacked),
            format.number(counts.on_junctions))
end

function ties.note(counts)
    local text = ties.describe(counts)
    if text then
        report.note("%s. estimate.risk allows for stacks and junctions%s", text,
            counts.repeated > 0 and "; X:unique drops repeats, if they are one event recorded twice" or "")
    end
end

-- What to say of dated events of which many look like one recorded twice; nil if nothing.
function ties.doubt_of_copies(X)
    local repeats = #X - #ties.copies(X, X.time):_which()
    if repeats > MANY_COPIES * #X and calendar.DAYS[calendar.resolution(X:_clock())] <= 1 then
        return ("%s of %s are repeated records, with the place and the time of another, which makes chance look like "
            .. 'change; if they are one event recorded twice, use X:unique { by = "time" }')
            :format(format.number(repeats), format.count(#X, "event"))
    end
end

-- What to say against a fit of a continuous field to n events of which so many are stacked; nil if nothing.
function ties.objection_to(stacked, n)
    if stacked > SPOILING * n then
        return ("%s of %s are coincident with another, which a continuous field takes for clustering at a tiny "
            .. "range; neither its parameters nor its map can be trusted, so use estimate.risk")
            :format(format.number(stacked), format.count(n, "event"))
    end
end

function ties.objection(X)
    return ties.objection_to(ties.stacked(X), #X)
end

return ties
