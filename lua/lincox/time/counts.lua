-- Events counted by period, or by the hour, the weekday or the month in which they fall.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local frame = require "lincox.internal.frame"
local periods = require "lincox.time.periods"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local counts = {}

local USUAL_PERIODS, MOST_PERIODS = 12, 20000
local THURSDAY = 3 -- 1970-01-01, counted from Monday

local function words(text)
    local list = {}
    for word in text:gmatch("%S+") do
        table.insert(list, word)
    end
    return list
end

-- Each has the `labels` of its turn, the coarsest `resolution` that tells them apart, and the `index` of a clock.
local CYCLES = {
    hour = { labels = core.array.range(0, 23, 24), resolution = "minute",
        index = function(clock) return core.date.civil(clock).second // 3600 + 1 end },
    weekday = { labels = frame.text(words "Mon Tue Wed Thu Fri Sat Sun", 7), resolution = "day",
        index = function(clock) return (clock // 1 + THURSDAY) % 7 + 1 end },
    month_of_year = { labels = frame.text(words "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", 12),
        resolution = "month", index = function(clock) return core.date.civil(clock).month end },
}

local function as_rows(name, labels, index, covered)
    local n = frame.length(labels)
    local f = frame.add(frame.add(frame.new(), name, labels), "events", core.array.sum_by(1, index, n))
    if covered and covered:min() < 1 then
        frame.add(f, "covered", covered)
    end
    return rows.new(f, n, { _view = { kind = "counts" } })
end

-- For clocks of which none is NaN.
function counts.by(clock, by)
    local cycle, resolution = CYCLES[by], calendar.resolution(clock)
    if not cycle then
        local found = periods.of(clock, by or periods.usual(clock, USUAL_PERIODS), MOST_PERIODS)
        return as_rows(type(by) == "number" and "period" or found.name, frame.text(found.labels, found.n), found.index,
            found.covered)
    elseif calendar.FIELDS[resolution] < calendar.FIELDS[cycle.resolution] then
        report.fail("the dates give only the %s, so they cannot be counted by %s", resolution, by)
    end
    return as_rows(by, cycle.labels, cycle.index(clock))
end

return counts
