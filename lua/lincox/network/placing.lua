-- Puts events on a network, and accounts for every one.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local scale = require "lincox.network.scale"

local placing = {}

local NEARLY_ALL = 0.9
local HINT = "are x and y (longitude and latitude) swapped, or is the crs wrong?"

---What became of the events that were read.
---@class PlacingReport
---@field read integer How many there were.
---@field kept integer How many are in the pattern.
---@field missing integer Left out for having no coordinates.
---@field too_far integer Left out for lying beyond `max_distance`.
---@field outside integer Left out because their segment or node is not in this network.
---@field median_distance? number How far those kept were moved, if they were snapped.
---@field max_distance? number Likewise.
---@field repeated? integer In a file, how many have the place and all the marks of an earlier row.
---@field stacked? integer How many share their place with another.
---@field on_junctions? integer How many lie within a metre of a vertex with three or more arms; or, with no such unit,
---  within a thousandth of the mean segment.

local REASONS = { missing = "no coordinates", too_far = "too far", outside = "outside the network" }

local function count_beyond(distance, limit)
    return core.array.combine(limit, "<", distance):sum()
end

local function extent(points)
    local west, east = core.array.limits(points.x, true)
    local south, north = core.array.limits(points.y, true)
    return math.max(east - west, north - south)
end

-- With no limit from the user: refuses events that cannot belong here, and warns of doubtful ones.
local function judge(net, points, distance)
    local known = distance:take(distance:_with("==", distance):_which())
    local diagonal, n = scale.diagonal(net), #known
    local far = math.min(0.05 * diagonal, 10 * net.length / net.nsegments)
    local nfar = count_beyond(known, far)
    local hopeless = n > 0 and count_beyond(known, diagonal) >= NEARLY_ALL * n
    if not hopeless and n >= 10 and nfar >= NEARLY_ALL * n then -- degrees, taken for metres, make one speck
        hopeless = extent(points) < known:quantile(0.5) / 100
    end
    if not hopeless and n >= 10 and nfar >= n / 2 then
        local swapped = core.repair.snap(net._handle, { x = points.y, y = points.x, z = points.z }).distance
        hopeless = count_beyond(swapped, known:quantile(0.5) / 100) <= (1 - NEARLY_ALL) * n
    end
    if hopeless then
        report.fail("the events are far from the network (median %s; it is %s across): %s If they are right, "
            .. "set max_distance", format.length(known:quantile(0.5), net.unit), format.number(diagonal), HINT)
    elseif nfar > 0 then
        report.warn("%s more than %s from the network (up to %s); max_distance leaves such events out",
            format.count(nfar, "event is", "events are"), format.length(far, net.unit), format.number(known:max()))
    end
end

-- Snaps points in the network's coordinates. `present` is 1 for those that had coordinates before
-- they were projected. The result is what placing.finish takes.
function placing.snap(net, points, present, max_distance)
    local found = core.repair.snap(net._handle, points)
    found.distance = core.array.choose(present - found.distance:_finite(), math.huge, found.distance)
    if not max_distance then
        judge(net, points, found.distance)
    end
    found.missing = 1 - present
    found.too_far = core.array.combine((max_distance or 1e300) * (1 + 1e-12), "<", found.distance)
    found.seg = found.seg * (1 - found.too_far)
    return found
end

local function left_out(found, t, marks)
    local which = found.seg:_with("==", 0):_which()
    local reasons, f = { n = #which }, frame.new()
    for k, i in ipairs(which) do
        reasons[k] = REASONS[found.missing[i] == 1 and "missing" or found.too_far and "too_far" or "outside"]
    end
    frame.add(f, "row", which)
    frame.add(f, "reason", reasons)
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
-- have distance, too_far, and in `given` the names and columns that placed them.
function placing.finish(net, t, found)
    local kept, marks, n = found.seg:_which(), t:rest(pattern.RESERVED), #found.seg
    local distance = found.distance and found.distance:take(kept)
    local account = { read = n, kept = #kept, missing = math.floor(found.missing:sum()),
        too_far = found.too_far and math.floor(found.too_far:sum()) or 0,
        median_distance = distance and distance:quantile(0.5), max_distance = distance and distance:max() }
    account.outside = n - #kept - account.missing - account.too_far
    if #kept < n then
        local parts = {}
        for _, name in ipairs { "missing", "too_far", "outside" } do
            parts[#parts + 1] = account[name] > 0 and format.number(account[name]) .. " " .. REASONS[name] or nil
        end
        report.warn("left out %s of %s (%s), which X.left_out lists%s", format.number(n - #kept),
            format.count(n, "event"), table.concat(parts, ", "),
            n > 1 and account.too_far >= NEARLY_ALL * n and "; " .. HINT or "")
    end
    return pattern.new(net, { seg = found.seg:take(kept), tp = found.tp:take(kept) }, {
        _marks = frame.take(marks, kept), distance = distance, report = account, left_out = left_out(found, t, marks) })
end

return placing
