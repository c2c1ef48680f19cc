-- Turns dates into numbers and back, for scripts.
local api = require "lincox.internal.api"
local calendar = require "lincox.time.calendar"

local lc = api.functions("lc")

---Gives the days from 1970-01-01 to a date, which is what `X.time` holds.
---```lua
---print(lc.days("2021-03-31") - lc.days("1 March 2021"))
---```
---@param date string As year-month-day, or with the month in words; perhaps with a time and a zone.
---@return number
function lc.days(date)
    local clock, offset = calendar.parse(date, "date")
    return clock - offset
end

---Gives the date that is so many days after 1970-01-01, as text. It has a time unless that is midnight.
---```lua
---print(lc.date(lc.days("2021-03-31") + 1.5))
---```
---@param days number As in `X.time`.
---@return string
function lc.date(days)
    return calendar.text(days)
end

return lc
