-- Reads one column as dates, or as times of day. Each function gives a table of the arrays `clock` and perhaps
-- `offset`; or nil, a message, and perhaps the row at fault.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"

local column = {}

local choose = core.array.choose

local ORDERS = { "dmy", "mdy", "ymd" }
local IN_WORDS = { dmy = "day first", mdy = "month first", ymd = "year first" }
local FAR_WIDER = 3 -- the ratio of two readings' spans at which one with the year in the wrong place is seen to be so

local SERIAL_OF_1970 = 25569
local LEAST_SERIAL = 30000 -- 1982; as days since 1970, 2052
local MOST = 0.9 -- of the numbers tell those two apart, so that one slip cannot move all the dates
local UNKNOWN_TIMES = { 99, 9999 }

local function texts_of(levels)
    local texts = {}
    for k, level in ipairs(levels) do
        texts[k] = math.type(level) == "float" and ("%.0f"):format(level) or tostring(level)
    end
    return texts
end

local function by_row(found, codes)
    return { clock = found.clock:_take_or(codes, 0 / 0), offset = found.offset:_take_or(codes, 0) }
end

local function first_row(codes, code)
    return math.tointeger(codes:_with("==", code):_which()[1])
end

-- Its levels are those that occur, in order of appearance.
local function as_text(values)
    return frame.text(frame.list(values), frame.length(values))
end

-- The numbers of a column, even if it is text for its leading zeros; nil if some are words. `named` turns a word into
-- a number, or 0.
function column.numbers(values, named)
    if frame.is_numeric(values) then
        return values
    end
    local numbers, text = {}, as_text(values)
    for k, level in ipairs(texts_of(text.levels)) do
        numbers[k] = level:find("^%d+%.?%d*$") and tonumber(level) or named and named(level) > 0 and named(level)
        if not numbers[k] then
            local found = core.date.parse({ level }, "ymd")
            if found.bad or found.clock[1] == found.clock[1] then
                return nil, ("%q is not a number"):format(level), first_row(text.codes, k)
            end
            numbers[k] = 0 / 0
        end
    end
    return core.array.from(numbers):_take_or(text.codes, 0 / 0)
end

local function width(reading)
    local first, last = core.array.limits(reading.clock, true)
    return last - first
end

-- Those of the readings that are sound and differ, but for one that takes days for years.
local function likely(readings)
    local sound = {}
    for _, reading in ipairs(readings) do
        local is_new = not reading.bad
        for _, other in ipairs(is_new and sound or {}) do
            is_new = is_new and select(2, core.array.limits((other.clock - reading.clock):map("abs"), true)) > 0
        end
        sound[#sound + 1] = is_new and reading or nil
    end
    local last = sound[#sound]
    if #sound > 1 and last.order == "ymd" and width(last) > FAR_WIDER * width(sound[1]) then
        table.remove(sound)
    elseif #sound > 1 and last.order == "ymd" and width(sound[1]) > FAR_WIDER * math.max(width(last), 366) then
        return { last }
    end
    return sound
end

local function ambiguity(texts, a, b)
    local k = core.array.combine(0, "<", (a.clock - b.clock):map("abs")):_which()[1]
    return ('%q could be %s or %s; set date_order = "%s" or "%s"'):format(texts[k], calendar.text(a.clock[k], "day"),
        calendar.text(b.clock[k], "day"), a.order, b.order), k
end

local function of_text(values, order)
    local text, readings = as_text(values), {}
    local texts = texts_of(text.levels)
    for _, own in ipairs(order and { order } or ORDERS) do
        local reading = core.date.parse(texts, own)
        reading.order = own
        table.insert(readings, reading)
        if not reading.needs_order then
            break
        end
    end
    local sound = likely(readings)
    if #sound == 1 then
        return by_row(sound[1], text.codes)
    elseif #sound > 1 then
        local message, k = ambiguity(texts, sound[1], sound[2])
        return nil, message, first_row(text.codes, k)
    end
    local best = readings[1]
    for _, reading in ipairs(readings) do
        best = reading.bad > best.bad and reading or best
    end
    local hint = "; write it as 2021-03-31, or leave it empty"
    if best.needs_order then
        hint = (order and " with the %s, as date_order says" or " with the %s, as those before it are")
            :format(IN_WORDS[best.order])
    end
    return nil, ("%q is not a date%s"):format(texts[best.bad], hint), first_row(text.codes, best.bad)
end

-- Years, or digits such as 20210331; nil for other numbers.
local function of_digits(numbers, low, high)
    local is_whole = calendar.known(numbers % 1):max() == 0
    for _, size in ipairs { 1, 1e2, 1e4, 1e8, 1e10 } do
        if is_whole and low >= 1800 * size and high < 2100 * size then
            return of_text(numbers, "ymd")
        end
    end
end

-- `guessed` says how numbers were read that could be something else.
local function of_numbers(numbers)
    if select(2, core.array.limits(numbers, true)) > LEAST_SERIAL then -- then 0 is an empty cell
        numbers = choose(numbers, numbers, 0 / 0)
    end
    local low, high = core.array.limits(numbers, true)
    if low ~= low then
        return { clock = numbers }
    end
    local found, message, row = of_digits(numbers, low, high)
    if found or (message and high < 1e8) then
        return found, message, row
    elseif calendar.known(numbers):quantile(MOST) < LEAST_SERIAL and low > -LEAST_SERIAL and high < 1e6 then
        return { clock = numbers, guessed = "days since 1970-01-01" }
    elseif low > 366 and high < 1e5 then -- to the second, which its fractions only come near
        return { clock = ((numbers - SERIAL_OF_1970) * 86400 + 0.5):map("floor") / 86400 }
    elseif low > 1e8 and high < 5e9 then
        return { clock = numbers / 86400 }
    elseif low > 1e11 and high < 5e12 then
        return { clock = numbers / 86400000 }
    end
    return nil, ("its numbers, from %s to %s, are no years, no dates such as 20210331, no serial numbers of a "
        .. "spreadsheet and no seconds since 1970"):format(format.number(low), format.number(high))
end

function column.dates(values, order)
    local numbers = column.numbers(values)
    if numbers then
        return of_numbers(numbers)
    end
    return of_text(values, order)
end

-- Codes for an hour or a minute that is not known become NaN.
function column.without_codes(numbers)
    for _, code in ipairs(UNKNOWN_TIMES) do
        numbers = choose(numbers:_with("==", code), 0 / 0, numbers)
    end
    return numbers
end

-- Hours, a spreadsheet's fractions of a day, or digits such as 1430.
local function times_of_numbers(numbers)
    numbers = column.without_codes(numbers)
    local high, hours = select(2, core.array.limits(numbers, true)), numbers
    if high < 1 then
        hours = (numbers * 86400 + 0.5):map("floor") / 3600
    elseif high > 24 then
        hours = choose(core.array.combine(60, "<=", numbers % 100), math.huge, numbers // 100 + numbers % 100 / 60)
    elseif calendar.known(numbers % 1):max() > 0 then
        return nil, "its numbers could be hours with fractions or with minutes; write them as 14:30"
    end
    local bad = choose(numbers:_finite(), (hours - 12):map("abs"):_with("<=", 12), 1):_first_false()
    if bad then
        return nil, ("%s is not a time of day"):format(frame.value(numbers, bad)), bad
    end
    return { clock = hours / 24 }
end

function column.times_of_day(values)
    local numbers = column.numbers(values)
    if numbers then
        return times_of_numbers(numbers)
    end
    local text = as_text(values)
    local texts = texts_of(text.levels)
    local found = core.date.parse(texts, "time")
    if found.bad then
        return nil, ("%q is not a time of day"):format(texts[found.bad]), first_row(text.codes, found.bad)
    end
    return by_row(found, text.codes)
end

return column
