-- Small tables of results.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"

local rows = {}

---A table of results. `#rows` is its length and `rows[i]` a row, by column name.
---@class Rows
---@field columns string[] The names of its columns.
local Rows = api.class("Rows")

local MOST_PRINTED = 60

function rows.new(f, n, state)
    return api.new("Rows", api.merge(state or {}, { _frame = f, _n = n, columns = { table.unpack(f) } }))
end

-- From a list of rows, with the given columns in order.
function rows.from_list(list, names, state)
    local f = frame.new()
    for _, name in ipairs(names) do
        local values = {}
        for i, row in ipairs(list) do
            values[i] = row[name]
        end
        frame.add(f, name, frame.column(values, #list))
    end
    return rows.new(f, #list, state)
end

function Rows:_item(i)
    return i >= 1 and i <= self._n and frame.row(self._frame, i) or nil
end

function Rows:_take(indices)
    return rows.new(frame.take(self._frame, indices), #indices, { _factors = self._factors })
end

---Gives one column: an array if it is numeric, and else a list.
---```lua
---print(lc.read(lc.data.path("chicago") .. "/points.csv"):column("tp"))
---```
---@param name string Its name.
---@return Array|table
function Rows:column(name)
    return frame.export((frame.get(self._frame, name, "column")))
end

---Keeps the rows that pass a filter.
---```lua
---print(lc.read(lc.data.path("chicago") .. "/points.csv"):where { mark = "robbery" })
---```
---@param filter table|function As `Pattern:where` takes.
---@return Rows
function Rows:where(filter)
    return self:_take(frame.select(self._frame, #self, filter, function(i) return self[i] end, "column"))
end

function Rows:_describe()
    local shown = #self <= MOST_PRINTED and #self or MOST_PRINTED // 3
    local lines, f = { self.columns }, frame.take(self._frame, core.array.range(1, shown, shown))
    for i = 1, shown do
        lines[i + 1] = {}
        for j, name in ipairs(f) do
            local value = frame.value(f.columns[name], i)
            lines[i + 1][j] = value == nil and "-" or value
        end
    end
    local more = shown < #self and ("\n... %s in all"):format(format.count(#self, "row")) or ""
    return format.columns(lines) .. more
end

return rows
