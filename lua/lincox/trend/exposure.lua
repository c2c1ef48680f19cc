-- Exposure: what a rate is multiplied by besides length, such as traffic or years.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local exposure = {}

---A number, the name of a numeric attribute, a field or a function of a place.
---@alias factor positive|string|Field|function

---@class ExposureOptions
---@field exposure? factor|factor[] What the events are in proportion to, besides length. A list is multiplied
---  together: with `{ "aadt", 365 * 5 }`, rates are for each vehicle over five years' daily traffic.

local function factor_at(factor, X)
    if type(factor) ~= "string" then
        return field.evaluate(factor, X, "exposure")
    end
    local column = frame.as_numbers(X.network:_attribute_at(factor, X._places))
    if not column then
        report.fail("exposure must be numeric, and attribute '%s' is not; make one that is with net:with", factor)
    end
    return column
end

-- The values of the option at the points of X; 1 if it is nil.
function exposure.at(option, X)
    local factors, values = { option }, core.array.range(1, 1, #X)
    if type(option) == "table" and not api.class_of(option) then
        factors = option
    end
    for _, factor in ipairs(factors) do
        local own = factor_at(factor, X)
        values = values * own
        local bad = (values:_finite() * core.array.combine(0, "<=", own)):_first_false()
        if bad then
            report.fail("exposure must be known and 0 or more everywhere, but is %s on segment %s; fill it in with "
                .. "net:with, or keep the segments that have it with net:where", format.number(values[bad]),
                frame.value(X._seg, bad))
        end
    end
    return values
end

-- `values` is the exposure where there are `counts` events.
function exposure.check_events(values, counts)
    local impossible = (values:_with("==", 0) * counts):sum()
    if impossible > 0 then
        report.fail("%s where the exposure is 0, so that no rate explains %s; give those streets their exposure with "
            .. "net:with, or leave them out with net:where", format.count(impossible, "event lies", "events lie"),
            impossible == 1 and "it" or "them")
    end
end

return exposure
