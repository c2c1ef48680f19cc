-- Puts events on a network, and accounts for every one.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local scale = require "lincox.network.scale"
local times = require "lincox.time.times"
local units = require "lincox.network.units"

local placing = {}

local choose = core.array.choose

local NEARLY_ALL = 0.9

---What became of the events that were read.
---@class PlacingReport
---@field read integer How many there were.
---@field kept integer How many are in the pattern.
---@field missing integer Left out for having no coordinates.
---@field impossible integer Left out for a placeholder such as 0, 0, or for lying in another part of the world.
---@field totals integer 1 if the last row added up the others, and was left out.
---@field too_far integer Left out for lying beyond `max_distance`.
---@field unknown_node integer Left out for naming a node that the network's source does not have.
---@field outside integer Left out because their segment or node is not in this network.
---@field median_distance? number The median distance that those kept were moved, if they were snapped.
---@field max_distance? number The farthest that one of them was moved.
---@field repeated? integer In a file, how many have the place and all the marks of an earlier row.
---@field stacked? integer How many share their place with another.
---@field on_junctions? integer How many lie within a metre of a vertex with three or more arms; or, with no such unit,
---  within a thousandth of the mean segment.

local REASONS = { totals = "row of totals", missing = "no coordinates", impossible = "impossible coordinates",
    too_far = "too far", unknown_node = "no such node", outside = "outside the network" }
local CAUSES = { "totals", "missing", "impossible", "too_far", "unknown_node", "outside" } -- the first that holds

local PLACEHOLDERS = { 0, 1, 99, 999, 9999, 99999, 999999, 9999999 } -- or their negatives
local ELSEWHERE = { metres = 2e5, diagonals = 10 } -- an event must be beyond both

-- Why events may be far away.
local function hint(net)
    if net._arbor or net._scale then
        return "are they in other units than the network's file (scale gives their own factor), or another neuron's?"
    end
    return "are x and y (longitude and latitude) swapped, or is the crs wrong?"
end

local function count_beyond(distance, limit)
    return core.array.combine(limit, "<", distance):sum()
end

local function extent(points)
    local west, east = core.array.limits(points.x, true)
    local south, north = core.array.limits(points.y, true)
    return math.max(east - west, north - south)
end

local function far_limit(net)
    return math.min(0.05 * scale.diagonal(net), 10 * net.length / net.nsegments)
end

-- With no limit from the user: refuses events that cannot belong here.
local function judge(net, points, distance)
    local known = distance:take(distance:_with("==", distance):_which())
    local diagonal, n, nfar = scale.diagonal(net), #known, count_beyond(known, far_limit(net))
    local hopeless = n > 0 and count_beyond(known, diagonal) >= NEARLY_ALL * n
    if not hopeless and n >= 10 and nfar >= NEARLY_ALL * n then -- degrees, taken for metres, make one speck
        hopeless = extent(points) < known:quantile(0.5) / 100
    end
    if not hopeless and n >= 10 and nfar >= n / 2 then
        local swapped = core.repair.snap(net._handle, { x = points.y, y = points.x, z = points.z }).distance
        hopeless = count_beyond(swapped, known:quantile(0.5) / 100) <= (1 - NEARLY_ALL) * n
    end
    if hopeless and known:quantile(0.5) == math.huge then
        report.fail("the events' coordinates do not exist in the system that they were taken to be in: %s Give their "
            .. "own with the option crs", hint(net))
    elseif hopeless then
        report.fail("the events are far from the network (median %s; it is %s across): %s If they are right, "
            .. "set max_distance", format.length(known:quantile(0.5), net.unit), format.number(diagonal), hint(net))
    end
end

local function warn_of_far(net, distance)
    local nfar = count_beyond(distance, far_limit(net))
    if nfar > 0 then
        report.warn("%s more than %s from the network (up to %s); max_distance leaves such events out",
            format.count(nfar, "event is", "events are"), format.length(far_limit(net), net.unit),
            format.number(distance:max()))
    end
end

local function is_placeholder(values)
    local found = 0
    for _, placeholder in ipairs(PLACEHOLDERS) do
        found = found + values:map("abs"):_with("==", placeholder)
    end
    return found
end

-- 1 for the events that are far away, at what stands for an unknown place.
local function at_placeholders(net, given, distance)
    local x, y = is_placeholder(given.x), is_placeholder(given.y)
    local is_far = core.array.combine(scale.diagonal(net), "<", distance)
    return is_far * (net._crs and x:_with("max", y) or x * y)
end

local function elsewhere(net, distance)
    local metres = net._crs and units.metres(net)
    local limit = metres and math.max(ELSEWHERE.metres / metres, ELSEWHERE.diagonals * scale.diagonal(net))
    return core.array.combine(limit or 1e300, "<", distance)
end

-- Snaps points in the network's coordinates, which were `given` in the file's. The result is what placing.finish takes.
function placing.snap(net, points, given, max_distance)
    local found, present = core.repair.snap(net._handle, points), (given.x + given.y + (given.z or 0)):_finite()
    found.distance = choose(present - found.distance:_finite(), math.huge, found.distance)
    found.missing, found.impossible = 1 - present, at_placeholders(net, given, found.distance)
    if not max_distance then
        local has_others = (present - found.impossible):sum() > 0
        judge(net, points, has_others and choose(found.impossible, 0 / 0, found.distance) or found.distance)
        found.impossible = found.impossible:_with("max", elsewhere(net, found.distance))
        warn_of_far(net, found.distance:take((present - found.impossible):_which()))
    end
    found.too_far = core.array.combine((max_distance or 1e300) * (1 + 1e-12), "<", found.distance)
    found.seg = found.seg * (1 - found.too_far) * (1 - found.impossible)
    return found
end

-- Why each event that is left out is, as a key of REASONS.
local function causes_of(found, t, which)
    local causes = {}
    for k, i in ipairs(which) do
        causes[k] = t.ends_in_totals and i == t.nrows and "totals" or nil
        for _, cause in ipairs(CAUSES) do
            causes[k] = causes[k] or found[cause] and found[cause][i] == 1 and cause or nil
        end
        causes[k] = causes[k] or "outside"
    end
    return causes
end

local function left_out(found, t, marks, which, causes)
    local reasons, f = {}, frame.new()
    for k, cause in ipairs(causes) do
        reasons[k] = REASONS[cause]
    end
    frame.add(f, "row", which)
    frame.add(f, "reason", frame.text(reasons, #which))
    for _, extra in ipairs { { "line", t.line }, { "distance", found.distance }, table.unpack(found.given or {}) } do
        if extra[2] then
            frame.add(f, extra[1], frame.take_column(extra[2], which))
        end
    end
    for _, name in ipairs(marks) do
        frame.add(f, name, frame.take_column(marks.columns[name], which))
    end
    return rows.new(f, #which)
end

-- The pattern of a sheet's events. `found` has seg (0 to leave one out), tp and missing, and may
-- have distance, impossible, too_far, unknown_node, and in `given` the names and columns that placed them.
function placing.finish(net, t, found, options)
    local kept, marks, n = found.seg:_which(), t:rest(pattern.RESERVED), #found.seg
    local distance = found.distance and found.distance:take(kept)
    local account = { read = n, kept = #kept, totals = 0, missing = 0, impossible = 0, too_far = 0, outside = 0,
        unknown_node = 0,
        median_distance = distance and distance:quantile(0.5), max_distance = distance and distance:max() }
    local which = found.seg:_with("==", 0):_which()
    local causes = causes_of(found, t, which)
    for _, cause in ipairs(causes) do
        account[cause] = account[cause] + 1
    end
    if #kept < n then
        local parts = {}
        for _, name in ipairs(CAUSES) do
            parts[#parts + 1] = account[name] > 0 and format.number(account[name]) .. " " .. REASONS[name] or nil
        end
        report.warn("left out %s of %s (%s), which X.left_out lists%s", format.number(n - #kept),
            format.count(n, "event"), table.concat(parts, ", "),
            n > 1 and account.too_far >= NEARLY_ALL * n and "; " .. hint(net) or "")
    end
    local own = frame.take(marks, kept)
    own.times = times.of_marks(own, options, function(row) return row and t:where(kept[row]) or t.path end, t.strict)
    return pattern.new(net, { seg = found.seg:take(kept), tp = found.tp:take(kept) }, {
        _marks = own, distance = distance, report = format.record(account),
        left_out = left_out(found, t, marks, which, causes) })
end

return placing
