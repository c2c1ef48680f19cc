-- The times of events, from their marks. They are kept as `times` in the frame of marks, and so follow every subset.
--
-- Times have the `clock` of each event (NaN if it has no date), its `offset` from UTC if any has a zone, the names of
-- their `source`, `is_timed` (0 where a column of the time of day is empty), and `is_named` if the user chose that. In
-- place of all those they may have a `problem`: why what looked like dates could not be read. That is raised when dates
-- are wanted.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local column = require "lincox.time.column"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local times = {}

local choose = core.array.choose

local FIELDS = { "year", "month", "day", "hour", "minute", "second" }
local FIELD_LIMITS = { hour = 24, minute = 59, second = 60 }
local IN_A_DAY = { hour = 24, minute = 1440, second = 86400 }

-- What databases and spreadsheets put for no date, if it is far from all others.
local PLACEHOLDERS = core.date.parse({ "0001-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01",
    "1970-01-01", "9999-12-31" }, "ymd").clock
local FAR = 3 * 365

---@class TimeOptions
---@field time? string|string[] The column of the dates. Or a list: that and the time of day, or the year, month, day,
---  hour and minute, as far as they go. By default they are looked for under the usual names.
---@field date_order? "dmy"|"mdy"|"ymd" Whether 01/02/03 has the day, the month or the year first. By default the whole
---  column decides that, and if it cannot, that is an error.

-- The functions below give times; or nil, the name of a column, a message and perhaps a row.

local function add_fields(found, marks, names, first, field)
    for k = first, #names do
        local name, numbers, message, row = FIELDS[field + k - first], column.numbers(marks.columns[names[k]])
        if not numbers then
            return nil, names[k], message, row
        end
        numbers = column.without_codes(numbers)
        if name == "hour" then
            found.is_timed = numbers:_finite()
        end
        numbers = choose(numbers:_finite(), numbers, 0)
        row = (numbers:_with("<=", FIELD_LIMITS[name]) * core.array.combine(0, "<=", numbers)):_first_false()
        if row then
            return nil, names[k], ("there is no %s %s"):format(name, frame.value(numbers, row)), row
        end
        found.clock = found.clock + numbers / IN_A_DAY[name]
    end
    return found
end

local function from_fields(marks, names)
    local numbers = {}
    for k = 1, math.min(#names, 3) do
        local values, message, row = column.numbers(marks.columns[names[k]], k == 2 and core.date.month or nil)
        if not values then
            return nil, names[k], message, row
        end
        numbers[k] = values
    end
    local year, month, day = numbers[1], numbers[2], numbers[3] or numbers[1] * 0 + 1
    year = year + choose(year:_with("<", 100), choose(year:_with("<", 70), 2000, 1900), 0)
    local clock = core.date.days(year, month, day)
    local bad = (year + month + day):_finite():_with("==", clock:_finite()):_first_false()
    if bad then
        return nil, names[math.min(#names, 3)], ("there is no date with the year %s, the month %s and the day %s")
            :format(frame.value(year, bad), frame.value(month, bad), frame.value(day, bad)), bad
    end
    return add_fields({ clock = clock }, marks, names, 4, 4)
end

local function holds_years(values)
    local numbers = column.numbers(values)
    return numbers and not (select(2, core.array.limits(numbers, true)) >= 2200)
end

local function from_columns(marks, names, order)
    if #names > 1 and holds_years(marks.columns[names[1]]) then
        return from_fields(marks, names)
    end
    local found, message, row = column.dates(marks.columns[names[1]], order)
    if not found then
        return nil, names[1], message, row
    elseif #names == 1 then
        return found
    elseif #names > 4 then
        return nil, names[1], "holds whole dates, which only the hour, the minute and the second can follow"
    end
    local of_day
    of_day, message, row = column.times_of_day(marks.columns[names[2]])
    if not of_day then
        return nil, names[2], message, row
    end
    found.clock = choose(of_day.clock:_finite(), found.clock:map("floor") + of_day.clock, found.clock)
    found.offset, found.is_timed = of_day.offset or found.offset, of_day.clock:_finite()
    return add_fields(found, marks, names, 3, 5)
end

local function without_placeholders(clock)
    local is_one = 0
    for _, day in ipairs(PLACEHOLDERS) do
        is_one = is_one + clock:map("floor"):_with("==", day)
    end
    local first, last = core.array.limits(choose(is_one, 0 / 0, clock), true)
    return choose(is_one * (clock:_with("<", first - FAR) + core.array.combine(last + FAR, "<", clock)), 0 / 0, clock)
end

-- `where(row)` says where a row came from.
local function read(marks, names, order, where)
    local found, name, message, row = from_columns(marks, names, order)
    if not found then
        return { problem = ("%s, column %s: %s"):format(where(row), name, message) }
    end
    local has_zones = found.offset and #found.offset:_which() > 0
    return { clock = without_placeholders(found.clock), offset = has_zones and found.offset or nil, source = names,
        guessed = found.guessed, is_timed = found.is_timed }
end

-- As last_update and birth_date are.
local function is_beside_the_point(key)
    return key:find("updat") or key:find("birth")
end

-- The one mark whose key is the word, or else the only one that ends in it or begins with it; and all that do.
local function find(marks, word)
    local found = {}
    for _, name in ipairs(marks) do
        local key = core.table.key(name)
        if key == word then
            return name
        elseif (key:sub(-#word) == word or key:sub(1, #word) == word) and not is_beside_the_point(key) then
            table.insert(found, name)
        end
    end
    return #found == 1 and found[1] or nil, found
end

-- The mark called `word`, or named as another is with that word for its own: crash_time goes with crash_date, but
-- response_time does not.
local function companion(marks, name, own_word, word)
    return frame.find(marks, (core.table.key(name):gsub(own_word, word))) or frame.find(marks, word)
end

local function usual_fields(marks)
    local year = find(marks, "year")
    local numbers = year and column.numbers(marks.columns[year])
    local first, last = core.array.limits(numbers or core.array.from {}, true)
    if not (first >= 1800 and last < 2200) then
        return nil
    end
    local names = { year }
    for k = 2, #FIELDS do
        local name = companion(marks, year, "year", FIELDS[k])
        if not (name and column.numbers(marks.columns[name], k == 2 and core.date.month or nil)) then
            break
        end
        names[k] = name
    end
    return names
end

local function with_time_of_day(marks, date)
    local hour = companion(marks, date, "date", "hour")
    local of_day = companion(marks, date, "date", "time") or hour
    if not of_day or of_day == date then
        return { date }
    end
    local found, message = column.times_of_day(marks.columns[of_day])
    if not found then
        report.note("column %s is not taken for the time of day: %s", of_day, message)
        return { date }
    end
    return { date, of_day, of_day == hour and companion(marks, date, "date", "minute") or nil }
end

-- The marks that look like the dates; or nil, and any that could each be.
local function usual_names(marks, has_days)
    local time = frame.find(marks, "time")
    local values = time and marks.columns[time]
    local is_text = time and not column.numbers(values)
    if time and (frame.is_numeric(values) and has_days or is_text and column.dates(values)) then
        return { time }
    end
    local whole = frame.find(marks, "datetime") or frame.find(marks, "timestamp")
    local date, rivals = find(marks, "date")
    if whole or date then
        return whole and { whole } or with_time_of_day(marks, date)
    end
    return usual_fields(marks) or is_text and not column.times_of_day(values) and { time } or nil, rivals
end

-- The times in a frame of marks, by the options of TimeOptions; nil if nothing looks like dates. `where(row)` says
-- where a row came from. With `has_days`, as in a script, numbers may well be days since 1970.
function times.of_marks(marks, options, where, has_days)
    if not options.time then
        local names, rivals = usual_names(marks, has_days)
        if not names and rivals[2] then
            return { problem = ("the dates could be those of %s; choose with the option time"):format(
                format.list(rivals, "or")) }
        end
        local found = names and read(marks, names, options.date_order, where)
        if options.date_order and not (found and found.clock) then
            report.fail("%s", found and found.problem or "date_order needs the column of the dates, in the option time")
        elseif found and found.guessed and not has_days then
            return { problem = ("column %s holds small numbers; if they are %s, name it with the option time")
                :format(names[1], found.guessed) }
        end
        return found
    end
    local names = {}
    for k, name in ipairs(type(options.time) == "string" and { options.time } or options.time) do
        names[k] = select(2, frame.get(marks, name, "column"))
    end
    if #names == 0 or #names > #FIELDS then
        report.fail("time must name from 1 to %d columns, got %d", #FIELDS, #names)
    end
    local found = read(marks, names, options.date_order, where)
    if found.problem then
        report.fail("%s", found.problem)
    elseif found.guessed and not has_days then
        report.warn("the numbers in column %s were taken for %s", names[1], found.guessed)
    end
    found.is_named = true
    local undated = #found.clock - #calendar.known(found.clock)
    if undated > 0 then
        report.note("%s no date; they are kept, but take no part in what is done by time",
            format.count(undated, "event has", "events have"))
    end
    return found
end

-- Days since 1970 in UTC, or as they were written if they have no zone.
function times.instants(found)
    return found.offset and found.clock - found.offset or found.clock
end

-- In ISO 8601, as a column.
function times.as_text(found)
    local nfields = math.max(3, calendar.FIELDS[calendar.resolution(calendar.known(found.clock))])
    return frame.text(core.date.format(found.clock, found.offset and 6 or nfields, found.offset), #found.clock)
end

function times.describe(found)
    local known = calendar.known(found.clock)
    if #known == 0 then
        return "none has a date"
    end
    local resolution, first, last = calendar.resolution(known), core.array.limits(known)
    local text = ("from %s to %s, by %s"):format(calendar.text(first, resolution), calendar.text(last, resolution),
        format.list(found.source))
    if #known < #found.clock then
        return ("%s; %s none"):format(text, format.count(#found.clock - #known, "event has", "events have"))
    end
    return text
end

return times
