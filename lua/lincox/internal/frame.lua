-- Named columns of equal length: the marks of a pattern, the attributes of segments.
--
-- A frame is a list of names that also holds `columns`, by name. A column is an array (NaN where
-- missing) or a list of strings and booleans (nil where missing) with its length in `n`.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local frame = {}

local TRUTHS = { [1] = true, [0] = false, ["true"] = true, ["false"] = false } -- that a filter may ask for

function frame.new()
    return { columns = {} }
end

-- A name that is taken gets a number.
function frame.add(f, name, column)
    local free, k = name, 1
    while f.columns[free] do
        k = k + 1
        free = name .. "_" .. k
    end
    f[#f + 1], f.columns[free] = free, column
    return f
end

function frame.extend(f, other)
    for _, name in ipairs(other) do
        frame.add(f, name, other.columns[name])
    end
    return f
end

-- A frame of those of the named columns that are in `source`.
function frame.of(source, names)
    local f = frame.new()
    for _, name in ipairs(names) do
        if source[name] then
            frame.add(f, name, source[name])
        end
    end
    return f
end

function frame.is_numeric(column)
    return type(column) == "userdata"
end

-- A column of values[1..n], which may have holes.
function frame.column(values, n)
    local list, numeric = {}, true
    for i = 1, n do
        numeric = numeric and (values[i] == nil or type(values[i]) == "number")
    end
    for i = 1, n do
        list[i] = values[i]
        if numeric and list[i] == nil then
            list[i] = 0 / 0
        end
    end
    if numeric then
        return core.array.from(list)
    end
    list.n = n
    return list
end

-- A column of numbers, or of booleans as 1 and 0; nil for one that has text.
function frame.as_numbers(column)
    if frame.is_numeric(column) then
        return column
    end
    local numbers = {}
    for i = 1, column.n do
        if type(column[i]) == "string" then
            return nil
        end
        numbers[i] = column[i] == true and 1 or column[i] == false and 0 or column[i]
    end
    return frame.column(numbers, column.n)
end

-- Whole numbers come back as integers, and what is missing as nil.
function frame.value(column, i)
    local value = column[i]
    if type(value) == "number" then
        return value == value and (math.abs(value) < 2 ^ 53 and math.tointeger(value) or value) or nil
    end
    return value
end

function frame.take_column(column, indices)
    if frame.is_numeric(column) then
        return core.array.take(column, indices)
    end
    local taken = { n = #indices }
    for i, index in ipairs(core.array.totable(indices)) do
        taken[i] = column[index]
    end
    return taken
end

function frame.join_columns(a, b)
    if frame.is_numeric(a) and frame.is_numeric(b) then
        return core.array.join { a, b }
    end
    local joined = { n = 0 }
    for _, column in ipairs { a, b } do
        for i = 1, column.n or #column do
            joined.n = joined.n + 1
            joined[joined.n] = frame.value(column, i)
        end
    end
    return joined
end

function frame.take(f, indices)
    local taken = frame.new()
    for _, name in ipairs(f) do
        frame.add(taken, name, frame.take_column(f.columns[name], indices))
    end
    return taken
end

-- The column's own name, if `name` is that apart from case, spaces and punctuation.
function frame.find(f, name)
    if f.columns[name] then
        return name
    end
    local key = type(name) == "string" and core.table.key(name)
    for _, own in ipairs(f) do
        if key ~= "" and core.table.key(own) == key then
            return own
        end
    end
end

-- Row i, whose columns also answer to their other spellings. `fallback` is asked for other names.
function frame.row(f, i, fallback)
    local row = {}
    for name, column in pairs(f.columns) do
        row[name] = frame.value(column, i)
    end
    return setmetatable(row, { __index = function(_, key)
        local name = frame.find(f, key)
        if name then
            return frame.value(f.columns[name], i)
        end
        return fallback and fallback(key)
    end })
end

-- `noun` is what the user calls a column here.
function frame.get(f, name, noun)
    local own = frame.find(f, name)
    if not own then
        report.fail("there is no %s '%s'; %s", noun, tostring(name), report.suggest(name, f))
    end
    return f.columns[own], own
end

-- A column for the user: an array, or a list of their own.
function frame.export(column)
    return frame.is_numeric(column) and column or table.move(column, 1, column.n, 1, {})
end

-- The position of each row's value among the levels, or 0.
function frame.codes(column, levels)
    local position, codes = {}, {}
    for k, value in ipairs(levels) do
        position[value] = k
    end
    for i = 1, column.n or #column do
        codes[i] = position[frame.value(column, i)] or 0
    end
    return core.array.from(codes)
end

-- The distinct values in order, and each row's code among them (0 if missing).
function frame.levels(column)
    local levels, seen = {}, {}
    for i = 1, column.n or #column do
        local value = frame.value(column, i)
        if value ~= nil and not seen[value] then
            seen[value], levels[#levels + 1] = true, value
        end
    end
    table.sort(levels, format.precedes)
    return levels, frame.codes(column, levels)
end

-- The position of each value in the column `ids` (nil for 1 to n), or 0.
function frame.match(ids, n, values)
    if not frame.is_numeric(values) or (ids and not frame.is_numeric(ids)) then
        local position, found = {}, {}
        for i = 1, n do
            position[tostring(ids and frame.value(ids, i) or i)] = i
        end
        for i = 1, values.n or #values do
            found[i] = position[tostring(frame.value(values, i))] or 0
        end
        return core.array.from(found)
    elseif n == 0 then
        return core.array.range(0, 0, #values)
    end
    ids = ids or core.array.range(1, n, n)
    local order = core.array.order(ids)
    local found = order:take(core.array.locate(ids:take(order), values):_with("max", 1))
    return found * ids:take(found):_with("==", values)
end

local function matcher(wanted)
    if type(wanted) == "function" then
        return function(value) return value ~= nil and wanted(value) end
    end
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
    return function(value) return set[value] end
end

-- The indices, out of n, of the rows that a filter keeps. It is a function of row(i), or a table
-- that gives for each column a value, a list of values or a function of the value.
function frame.select(f, n, filter, row, noun)
    local tests, kept = {}, {}
    if type(filter) == "function" then
        tests[1] = function(i) return filter(row(i)) end
    else
        for name, wanted in pairs(filter) do
            local column, matches = frame.get(f, name, noun), matcher(wanted)
            if type(wanted) == "string" and frame.is_numeric(column) and n > 0 then
                report.fail("%s '%s' holds numbers, so it cannot be %q", noun, name, wanted)
            end
            tests[#tests + 1] = function(i) return matches(frame.value(column, i)) end
        end
    end
    for i = 1, n do
        local keep = true
        for _, test in ipairs(tests) do
            keep = keep and test(i)
        end
        kept[#kept + 1] = keep and i or nil
    end
    return core.array.from(kept)
end

return frame
