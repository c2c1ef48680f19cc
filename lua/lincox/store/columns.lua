-- Frames and their columns as a file holds them: an array, or a list with {} for what is missing.
local frame = require "lincox.internal.frame"

local columns = {}

---@class SavedColumn
---@field name string
---@field values Array|table

function columns.save(column)
    if frame.is_numeric(column) then
        return column
    end
    return frame.list(column, {})
end

function columns.restore(values)
    if frame.is_numeric(values) then
        return values
    end
    local present = {}
    for i, value in ipairs(values) do
        if type(value) ~= "table" then
            present[i] = value
        end
    end
    return frame.text(present, #values)
end

function columns.save_frame(f)
    local list = {}
    for j, name in ipairs(f) do
        list[j] = { name = name, values = columns.save(f.columns[name]) }
    end
    return list
end

function columns.restore_frame(list)
    local f = frame.new()
    for _, column in ipairs(list) do
        frame.add(f, column.name, columns.restore(column.values))
    end
    return f
end

return columns
