-- Picks the rows of a frame, as the `where` of every class does.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"
local items = require "lincox.internal.items"
local report = require "lincox.internal.report"

local filters = {}

local TRUTHS = { [1] = true, [0] = false, ["true"] = true, ["false"] = false } -- that a filter may ask for

local function set_of(wanted)
    local set = {}
    for _, value in ipairs(type(wanted) == "table" and wanted or { wanted }) do
        if value == value then
            set[value] = true
        end
        if type(value) == "number" then -- a file may hold its years as text
            set[tostring(math.tointeger(value) or value)] = true
        end
        local truth = TRUTHS[type(value) == "string" and value:lower() or value]
        if truth ~= nil then
            set[truth] = true
        end
    end
    return set
end

-- The positions, among n values, of those that are wanted.
local function matching(values, n, wanted)
    local kept = {}
    if type(wanted) == "function" then
        for i = 1, n do
            if values[i] ~= nil and wanted(values[i]) then
                kept[#kept + 1] = i
            end
        end
    else
        local set = set_of(wanted)
        for i = 1, n do
            if set[values[i]] then
                kept[#kept + 1] = i
            end
        end
    end
    return core.array.from(kept)
end

local function passing(n, test, row)
    local _ <close> = items.short_lived(n)
    local kept, count = {}, 0
    for i = 1, n do
        if test(row(i)) then
            count = count + 1
            kept[count] = i
        end
    end
    return core.array.from(kept)
end

-- The indices, out of n, of the rows that are kept. `test` is a function of row(i), or a table that gives for each
-- column a value, a list of values or a function of the value.
function filters.rows(f, n, test, row, noun)
    if type(test) == "function" then
        return passing(n, test, row)
    end
    local kept = core.array.range(1, n, n)
    for name, wanted in pairs(test) do
        local column = frame.get(f, name, noun)
        if type(wanted) == "string" and frame.is_numeric(column) and n > 0 then
            report.fail("%s '%s' holds numbers, so it cannot be %q", noun, name, wanted)
        end
        kept = kept:take(matching(frame.list(frame.take_column(column, kept)), #kept, wanted))
    end
    return kept
end

return filters
