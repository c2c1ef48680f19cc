-- Matrices of C doubles.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local array = require "lincox.array.array"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

---A fixed table of numbers, with the same operators as an array.
---@class Matrix
---@field nrows integer Its number of rows.
---@field ncols integer Its number of columns.
local Matrix, matrix_metatable = api.class("Matrix", core.matrix_metatable)

array.add_operators(matrix_metatable)

function matrix_metatable.__index(m, key)
    if key == "nrows" or key == "ncols" then
        return core.array[key](m)
    end
    return Matrix[key]
end

local function check_within(i, n, name)
    if i > n then
        report.fail("%s must be from 1 to %d, got %d", name, n, i)
    end
    return i
end

---Gives one entry.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } }:get(2, 1))
---```
---@param i count The row.
---@param j count The column.
---@return number
function Matrix:get(i, j)
    local ncols = self.ncols
    local first = (check_within(i, self.nrows, "i") - 1) * ncols
    return core.array.entry(self, first + check_within(j, ncols, "j"))
end

---Gives one row.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } }:row(2))
---```
---@param i count The row.
---@return Array
function Matrix:row(i)
    return core.array.slice(self, (check_within(i, self.nrows, "i") - 1) * self.ncols + 1, self.ncols)
end

---Gives one column.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } }:column(2))
---```
---@param j count The column.
---@return Array
function Matrix:column(j)
    return core.array.slice(self, check_within(j, self.ncols, "j"), self.nrows, self.ncols)
end

---Gives all the entries, row after row.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } }:flatten():max())
---```
---@return Array
function Matrix:flatten()
    return core.array.join { self }
end

---Copies the matrix into a Lua list of rows.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } }:totable()[2][1])
---```
---@return number[][]
function Matrix:totable()
    local rows = {}
    for i = 1, self.nrows do
        rows[i] = self:row(i):totable()
    end
    return rows
end

function Matrix:_describe()
    local rows = {}
    for i = 1, math.min(self.nrows, 6) do
        rows[i] = array.shortened(self:row(i), 7)
    end
    if self.nrows > 6 then
        table.insert(rows, { "..." })
    end
    return ("matrix, %d by %d\n%s"):format(self.nrows, self.ncols, format.indent(format.columns(rows)))
end

return Matrix
