-- New marks and attributes, from values or from a function of each row.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local derive = {}

local function column_of(source, name, rows)
    if api.class_of(source) == "Field" then
        return source:at(rows.places())
    end
    local value_at = function() return source end
    if type(source) == "function" then
        value_at = function(i) return source(rows.row(i)) end
    elseif type(source) == "table" or type(source) == "userdata" then
        contract.check(source, "Array|table", name)
        if #source ~= rows.n then
            report.fail("%s has %s for %s", name, format.count(#source, "value"), format.count(rows.n, rows.noun))
        elseif frame.is_numeric(source) then
            return source
        end
        value_at = function(i) return source[i] end
    end
    local values = {}
    for i = 1, rows.n do
        local value = value_at(i)
        if value ~= nil and type(value) ~= "number" and type(value) ~= "string" then
            contract.check(value, "number|string|boolean", ("%s of %s %d"):format(name, rows.noun, i))
        end
        values[i] = value
    end
    if rows.n > 0 and next(values) == nil then
        report.warn("%s is missing for every %s; is a name in its function misspelt?", name, rows.noun)
    end
    return frame.column(values, rows.n)
end

-- A copy of the frame with the new columns, which replace any of the same name. `rows` has their number `n`, a `noun`
-- for one, the set of `reserved` names, and the functions `row(i)` and `places()`.
function derive.frame(f, sources, rows)
    local derived = api.merge(f, { columns = api.merge(f.columns) })
    for _, name in ipairs(format.sorted_keys(sources)) do
        contract.check(name, "string", "each name")
        if rows.reserved[name] then
            report.fail("every %s has its own %s; choose another name", rows.noun, name)
        end
        local column, own = column_of(sources[name], name, rows), frame.find(f, name)
        if own then
            derived.columns[own] = column
        else
            frame.add(derived, name, column)
        end
    end
    return derived
end

-- The middle of each segment.
function derive.middles(net)
    local n = net.nsegments
    return { seg = core.array.range(1, n, n), tp = core.array.range(0.5, 0.5, n) }
end

return derive
