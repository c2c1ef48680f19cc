-- Cuts the time of some events into periods.
--
-- Periods have their `name`, their number `n`, their usual length in `days`, their n + 1 `edges` and n `labels`, the
-- share of each that the data have `covered`, and the `index` of each event.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local periods = {}

---A period of the calendar, or a number of days. Weeks begin on Monday.
---@alias period "year"|"quarter"|"month"|"week"|"day"|positive

local MONTHS = { year = 12, quarter = 3, month = 1 }
local MONDAY = 4 -- the first one after 1970-01-01
local MOST_GAPS = 5 -- a period is whole if it lacks no more than so many mean gaps between events,
local LITTLE = 0.02 -- or this share of itself

-- Each gives the number of the period that each clock falls in, and a function from such numbers to their beginnings.
local function by_months(clock, months)
    return calendar.months_of(clock) // months, function(k) return calendar.start_of_months(k * months) end
end

local function by_days(clock, days, origin)
    return (clock - origin) // days, function(k) return origin + k * days end
end

local function label(name, start)
    if name == "quarter" then
        local months = calendar.months_of(core.array.from { start })[1]
        return ("%d Q%d"):format(months // 12, months % 12 // 3 + 1)
    end
    return calendar.text(start, MONTHS[name] and name or nil)
end

local function covered_shares(clock, edges)
    local n, first, finish = #edges - 1, calendar.span(clock)
    local starts, ends = core.array.slice(edges, 1, n), core.array.slice(edges, 2, n)
    local lacking = (first - starts):_with("max", 0) + (ends - finish):_with("max", 0)
    local allowed = ((ends - starts) * LITTLE):_with("max", MOST_GAPS * (finish - first) / #clock)
    return core.array.choose(lacking:_with("<=", allowed), 1, (1 - lacking / (ends - starts)):_with("max", LITTLE))
end

-- For clocks of which none is NaN.
function periods.of(clock, period, most)
    local name, days = period, calendar.DAYS[period] or period
    local resolution, first, last = calendar.resolution(clock), core.array.limits(clock)
    if days < calendar.DAYS[resolution] or (MONTHS[resolution] and not MONTHS[period]) then
        report.fail("the dates give only the %s, so they cannot be cut by %s", resolution,
            type(period) == "number" and format.count(period, "day") or period)
    end
    local number, start_of
    if MONTHS[period] then
        number, start_of = by_months(clock, MONTHS[period])
    else
        number, start_of = by_days(clock, days, period == "week" and MONDAY or first // 1)
        name = type(period) == "number" and format.count(period, "day") or period
    end
    local low, high = core.array.limits(number)
    if high - low >= most then
        report.fail("the dates run from %s to %s, which makes %s by %s, and the limit is %s; choose a longer period, "
            .. "or some of the events with X:during", calendar.text(first), calendar.text(last),
            format.count(high - low + 1, "period"), name, format.number(most))
    end
    local n = math.tointeger(high - low + 1)
    local found = { name = name, n = n, days = days, edges = start_of(core.array.range(low, high + 1, n + 1)),
        index = number - low + 1, labels = {}, next_label = label(name, start_of(core.array.from { high + 1 })[1]) }
    for k = 1, n do
        found.labels[k] = label(name, found.edges[k])
    end
    found.covered = covered_shares(clock, found.edges)
    return found
end

-- The longest period of which there are at least so many, or else the shortest that the dates allow.
function periods.usual(clock, least)
    local first, finish = calendar.span(clock)
    local finest = calendar.DAYS[calendar.resolution(clock)]
    for _, name in ipairs { "year", "quarter", "month", "week" } do
        if (finish - first) / calendar.DAYS[name] > least - 1 or calendar.DAYS[name] <= finest then
            return name
        end
    end
    return "day"
end

return periods
