-- Finds dates that lie far from the rest, as one with a mistyped year does. One is enough to stretch the period that
-- rates, forecasts and space-time K refer to.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local strays = {}

local LEAST_EVENTS = 20
local OUTER = 100 -- one event in so many, at each end, is judged by the others
local THINNER = 10 -- how many times the time that they would take at the others' rate is too much
local SEASON = 90 -- days, which may be quiet

-- The limits outside which a date is a stray.
local function fences(clock, resolution)
    local sorted, n = clock:take(core.array.order(clock)), #clock
    local outer = math.max(1, n // OUTER)
    local first, last, step = sorted[1 + outer], sorted[n - outer], calendar.DAYS[resolution]
    local span = last + step - first
    local margin = math.max(THINNER * outer * span / (n - 2 * outer), math.min(SEASON, span), 1) + math.ceil(step)
    return first - margin, last + margin
end

-- For clocks of which none is NaN.
function strays.warn(clock)
    if #clock < LEAST_EVENTS then
        return
    end
    local resolution = calendar.resolution(clock)
    local low, high = fences(clock, resolution)
    local rest = clock:take((core.array.combine(low, "<=", clock) * clock:_with("<=", high)):_which())
    if #rest < #clock then
        local first, finish = calendar.span(rest)
        report.warn("%s far from the rest, which stretches the period to that from %s to %s. If that is a slip, keep "
            .. 'the rest with X:during { from = "%s", before = "%s" }',
            format.count(#clock - #rest, "date lies", "dates lie"), calendar.text(clock:min(), "day"),
            calendar.text(clock:max(), "day"), calendar.text(first // 1),
            calendar.text(math.max(math.ceil(finish), rest:max() // 1 + 1)))
    end
end

return strays
