-- Named columns of equal length: the marks of a pattern, the attributes of segments.
--
-- A frame is a list of names that also holds `columns`, by name. A column is an array (NaN where missing), or else is
-- text: its `codes` are an array of positions (0 where missing) in its `levels`, a list of distinct strings, booleans
-- and numbers. A frame of marks may also hold the `times` of time/times.lua. Subsets
-- share the levels, so those are in no order, and some may not occur.
local core = require "lincox.core"
local report = require "lincox.internal.report"

local frame = {}

local FEW_ROWS = 0.25 -- for each level; a subset of fewer gets levels of its own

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

function frame.length(column)
    return #(frame.is_numeric(column) and column or column.codes)
end

-- A column of text from values[1..n], which may have holes, or `missing` in their place.
function frame.text(values, n, missing)
    local codes, levels = core.column.encode(values, n, missing)
    return { codes = codes, levels = levels }
end

-- The same, but an array if all are numbers.
function frame.column(values, n)
    return core.column.numbers(values, n) or frame.text(values, n)
end

-- The values of a column. Whole numbers come back as integers, and what is missing as nil, or in text as `missing`.
function frame.list(column, missing)
    if frame.is_numeric(column) then
        return core.column.decode(column)
    end
    return core.column.decode(column.codes, column.levels, missing)
end

-- One of them.
function frame.value(column, i)
    if not frame.is_numeric(column) then
        return column.levels[column.codes[i]]
    end
    local value = column[i]
    if value ~= value then
        return nil
    end
    return value and math.abs(value) < 2 ^ 53 and math.tointeger(value) or value
end

-- The values that occur in a column of text, in no order, and their codes.
function frame.distinct(column)
    local counts = core.array.sum_by(1, column.codes + 1, #column.levels + 1)
    local used = core.array.slice(counts, 2, #column.levels):_which()
    return core.column.decode(used, column.levels), used
end

-- A column of numbers, or of booleans as 1 and 0; nil for one that has text.
function frame.as_numbers(column)
    if frame.is_numeric(column) then
        return column
    end
    local values, used = frame.distinct(column)
    local numbers = {}
    for k, value in ipairs(values) do
        if type(value) == "string" then
            return nil
        elseif type(value) == "boolean" then
            value = value and 1 or 0
        end
        numbers[used[k]] = value
    end
    return core.column.numbers(numbers, #column.levels):_take_or(column.codes, 0 / 0)
end

function frame.take_column(column, indices)
    if frame.is_numeric(column) then
        return core.array.take(column, indices)
    end
    local taken = { codes = core.array.take(column.codes, indices), levels = column.levels }
    if #indices < FEW_ROWS * #column.levels then
        return frame.text(frame.list(taken), #indices)
    end
    return taken
end

function frame.join_columns(a, b)
    if frame.is_numeric(a) and frame.is_numeric(b) then
        return core.array.join { a, b }
    end
    local n, m = frame.length(a), frame.length(b)
    return frame.text(table.move(frame.list(b), 1, m, n + 1, frame.list(a)), n + m)
end

function frame.take(f, indices)
    local taken = frame.new()
    for _, name in ipairs(f) do
        frame.add(taken, name, frame.take_column(f.columns[name], indices))
    end
    if f.times then
        taken.times = {}
        for key, value in pairs(f.times) do
            taken.times[key] = frame.is_numeric(value) and value:take(indices) or value
        end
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
    return frame.is_numeric(column) and column or frame.list(column)
end

local function as_text(column)
    return frame.is_numeric(column) and frame.text(frame.list(column), #column) or column
end

-- The position of each row's value among the levels, or 0.
function frame.codes(column, levels)
    column = as_text(column)
    local both = table.move(column.levels, 1, #column.levels, #levels + 1, table.move(levels, 1, #levels, 1, {}))
    local position = core.array.slice(core.column.encode(both, #both), #levels + 1, #column.levels)
    return (position * position:_with("<=", #levels)):_take_or(column.codes, 0)
end

-- The distinct values in order, and each row's code among them (0 if missing).
function frame.levels(column)
    column = as_text(column)
    local values, used = frame.distinct(column)
    local order = core.column.order(values)
    local position = core.array.sum_by(core.array.range(1, #used, #used), used:take(order), #column.levels)
    return core.column.decode(order, values), position:_take_or(column.codes, 0)
end

-- The position of each value in the column `ids` (nil for 1 to n), or 0.
function frame.match(ids, n, values)
    if not frame.is_numeric(values) or (ids and not frame.is_numeric(ids)) then
        local position, found, names = {}, {}, ids and frame.list(ids) or {}
        for i = 1, n do
            position[tostring(names[i] or i)] = i
        end
        values = as_text(values)
        for k, level in ipairs(values.levels) do
            found[k] = position[tostring(level)] or 0
        end
        return core.array.from(found):_take_or(values.codes, 0)
    elseif n == 0 then
        return core.array.range(0, 0, #values)
    end
    ids = ids or core.array.range(1, n, n)
    local order = core.array.order(ids)
    local found = order:take(core.array.locate(ids:take(order), values):_with("max", 1))
    return found * ids:take(found):_with("==", values)
end

return frame
