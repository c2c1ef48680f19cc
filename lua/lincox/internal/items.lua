-- The rows of a frame as the tables that users get: `X[i]`, a segment, the argument of a filter.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"

local items = {}

local MANY = 200000 -- items, which repay a whole collection
local USUAL_MINOR = 20 -- Lua's default growth between minor collections, in percent

-- The function that makes the items of each object. It is kept apart, so that a changed copy of the object's state
-- cannot inherit it.
local makers = setmetatable({}, { __mode = "k" })

-- A cell of each item, from a column.
function items.cell(name, column)
    if frame.is_numeric(column) then
        return { name = name, numbers = column }
    end
    return { name = name, numbers = column.codes, levels = column.levels }
end

-- One that is a float even where it is whole, as a coordinate is.
function items.real(name, numbers)
    return { name = name, numbers = numbers, is_real = true }
end

-- frame.find, for a loop that asks the same of every row.
function items.finder(f)
    local found = {}
    return function(key)
        if found[key] == nil and type(key) == "string" then
            found[key] = frame.find(f, key) or false
        end
        return found[key]
    end
end

-- A function from i to row i of the frame, with the `extra` cells. Its columns also answer to their other spellings,
-- and `fallback(row, key)` is asked for other names.
function items.maker(f, n, extra, fallback)
    local cells, find = {}, items.finder(f)
    for j, name in ipairs(f) do
        cells[j] = items.cell(name, f.columns[name])
    end
    table.move(extra, 1, #extra, #cells + 1, cells)
    local function index(row, key)
        local name = find(key)
        if name then
            return rawget(row, name)
        elseif fallback then
            return fallback(row, key)
        end
    end
    return core.column.row_maker(cells, n, { __index = index })
end

local restore_collector = setmetatable({}, { __close = function()
    collectgarbage("generational", USUAL_MINOR)
    collectgarbage("incremental")
end })

-- For a variable that is closed after a loop over n items. Left alone, the collector would let their garbage grow as
-- large as all the arrays; in small generations it stays in the cache, and the loop is a third shorter.
function items.short_lived(n)
    if n > MANY and collectgarbage("generational") == "incremental" then
        collectgarbage("generational", 1)
        return restore_collector
    end
end

-- What `make(object)` gave the first time.
function items.of(object, make)
    makers[object] = makers[object] or make(object)
    return makers[object]
end

return items
