-- Dates as text, and how finely they are known. A "clock" is a date and a time as they were written, in days since
-- 1970-01-01.
local core = require "lincox.core"
local contract = require "lincox.internal.contract"
local report = require "lincox.internal.report"

local calendar = {
    -- For each resolution: how many fields of an ISO date it has, and its usual length in days.
    FIELDS = { year = 1, month = 2, day = 3, minute = 5, second = 6 },
    DAYS = { year = 365.25, quarter = 365.25 / 4, month = 365.25 / 12, week = 7, day = 1, minute = 0, second = 0 },
}

local FEW = 3 -- events, which may all fall on the first of a month by chance

---A date as text, such as "2021-03-31", "2021-03" or "31 March 2021 14:00"; or a number of days since 1970-01-01.
---@alias date string|number

function calendar.known(clock)
    return clock:take(clock:_finite():_which())
end

-- The coarsest of FIELDS that holds all these clocks, none of which is NaN.
function calendar.resolution(clock)
    local seconds = (clock % 1 * 86400 + 0.5):map("floor")
    if (seconds % 60):max() > 0 then
        return "second"
    elseif #clock == 0 or clock:_with("==", clock:map("floor")):min() == 0 then
        return "minute"
    end
    local civil = core.date.civil(clock)
    if civil.day:max() > 1 then
        return "day"
    end
    return civil.month:max() > 1 and "month" or "year"
end

-- By default to the day, or as much finer as it takes.
function calendar.text(clock, resolution)
    local one = core.array.from { clock }
    local nfields = resolution and calendar.FIELDS[resolution] or math.max(3, calendar.FIELDS[calendar.resolution(one)])
    return (core.date.format(one, nfields)[1]:gsub("T", " "))
end

-- The clock of an option of the type `date`, and its offset from UTC. `clock` holds those that it is to divide, if any.
function calendar.parse(date, what, clock)
    if type(date) == "number" then
        local first, last = core.array.limits(clock or core.array.from {}, true)
        if (date < first or date > last + 1) and (math.abs(date) > 1e5 or date >= 1800 and date < 2200) then
            report.fail('a number in %s counts days since 1970; write a date as text, such as "2021" or "2021-03-31"',
                what)
        end
        return date, 0
    end
    local found = core.date.parse({ date }, "dmy")
    if found.needs_order then
        local other = core.date.parse({ date }, "mdy")
        if not (found.bad or other.bad) and found.clock[1] ~= other.clock[1] then
            report.fail("%s could have its day or its month first; write %q as year-month-day", what, date)
        end
        found = found.bad and other or found
    end
    if found.bad or found.clock[1] ~= found.clock[1] then
        report.fail('%s must be a date such as "2021-03-31", got %s', what, contract.describe(date))
    end
    local resolution = clock and calendar.resolution(calendar.known(clock))
    if (resolution == "month" or resolution == "year") and #calendar.known(clock) > FEW
        and calendar.FIELDS[calendar.resolution(found.clock)] > calendar.FIELDS[resolution] then
        report.warn("the events' dates give only the %s, so all those of the %s that holds %s count as earlier",
            resolution, resolution, date)
    end
    return found.clock[1], found.offset[1]
end

-- The first day of the month that is so many after January of the year 0.
function calendar.start_of_months(months)
    return core.date.days(months // 12, months % 12 + 1, months * 0 + 1)
end

function calendar.months_of(clock)
    local civil = core.date.civil(clock)
    return 12 * civil.year + civil.month - 1
end

-- From the first of these clocks to the end of the last, which may stand for a whole day, month or year.
function calendar.span(clock)
    local resolution, first, last = calendar.resolution(clock), core.array.limits(clock)
    if resolution == "month" or resolution == "year" then
        local after = calendar.months_of(core.array.from { last }) + (resolution == "year" and 12 or 1)
        return first, calendar.start_of_months(after)[1]
    end
    return first, last + calendar.DAYS[resolution]
end

return calendar
