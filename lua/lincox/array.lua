-- Arrays and matrices of C doubles.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local lc = api.module("lc")

---A fixed list of numbers, indexed from 1. `#a`, `a[i]` and `ipairs` work, and the operators
---`+ - * / ^ % //` act on each element, with a number or another array. NaN marks what is undefined.
---@class Array
local Array, array_metatable = api.class("Array", core.array_metatable)

---A fixed table of numbers, with the same operators as an array.
---@class Matrix
---@field nrows integer Its number of rows.
---@field ncols integer Its number of columns.
local Matrix, matrix_metatable = api.class("Matrix", core.matrix_metatable)

array_metatable.__index = core.array.indexer(Array)
array_metatable.__len = core.array.nrows

function matrix_metatable.__index(m, key)
    return (key == "nrows" or key == "ncols") and core.array[key](m) or Matrix[key]
end

local function operand(value)
    if type(value) == "number" or api.class_of(value) == "Matrix" then
        return value
    end
    return contract.check(value, "numbers", "the other side of the operator")
end

local OPERATORS = { add = "+", sub = "-", mul = "*", div = "/", pow = "^", mod = "%", idiv = "//" }
for _, metatable in ipairs { array_metatable, matrix_metatable } do
    for event, operator in pairs(OPERATORS) do
        metatable["__" .. event] = function(a, b)
            return core.array.combine(operand(a), operator, operand(b))
        end
    end
    metatable.__unm = function(a) return a * -1 end
end

---Makes an array from a Lua list.
---```lua
---print(lc.array { 1, 2, 4 } * 2)
---```
---@param values numbers The numbers.
---@return Array
function lc.array(values)
    return values
end

---Makes an array of evenly spaced numbers.
---```lua
---print(lc.linspace(0, 100, 5))
---```
---@param a number The first.
---@param b number The last.
---@param n count How many.
---@return Array
function lc.linspace(a, b, n)
    if math.abs((b + 0.0 - a) * n) == math.huge then
        report.fail("the range from %g to %g is too wide to divide", a, b)
    end
    return core.array.range(a, b, n)
end

---Makes a matrix from its rows.
---```lua
---print(lc.matrix { { 1, 2 }, { 3, 4 } })
---```
---@param rows numbers[] Rows of equal length.
---@return Matrix
function lc.matrix(rows)
    if #rows == 0 then
        report.fail("a matrix needs at least one row")
    end
    for i, row in ipairs(rows) do
        if #row ~= #rows[1] then
            report.fail("row %d has %d numbers, but row 1 has %d", i, #row, #rows[1])
        end
    end
    return core.array.join({ core.array.join(rows) }, #rows)
end

---Copies the numbers into a Lua list.
---```lua
---print(table.concat(lc.linspace(0, 1, 3):totable(), " "))
---```
---@return number[]
function Array:totable()
    return core.array.totable(self)
end

---Adds the numbers up.
---```lua
---print(lc.array { 1, 2, 4 }:sum())
---```
---@return number
function Array:sum()
    return core.array.sum(self)
end

---Gives the mean; NaN if the array is empty or holds a NaN, as for the other summaries.
---```lua
---print(lc.array { 1, 2, 4 }:mean())
---```
---@return number
function Array:mean()
    return core.array.sum(self) / #self
end

---Gives the standard deviation, with divisor n - 1.
---```lua
---print(lc.array { 1, 2, 4 }:sd())
---```
---@return number
function Array:sd()
    return #self < 2 and 0 / 0 or math.sqrt(((self - self:mean()) ^ 2):sum() / (#self - 1))
end

---Gives the least number.
---```lua
---print(lc.array { 1, 2, 4 }:min())
---```
---@return number
function Array:min()
    return (core.array.limits(self))
end

---Gives the greatest number.
---```lua
---print(lc.array { 1, 2, 4 }:max())
---```
---@return number
function Array:max()
    return (select(2, core.array.limits(self)))
end

---Gives a quantile, interpolating linearly as R does by default.
---```lua
---print(lc.array { 1, 2, 4 }:quantile(0.5))
---```
---@param p fraction The probability.
---@return number
function Array:quantile(p)
    return core.array.quantile(self, p)
end

---Applies a function to each number.
---```lua
---print(lc.array { 1, 4 }:map("sqrt"), lc.array { 1, 4 }:map(function(x) return x + 1 end))
---```
---@param f function|"exp"|"log"|"sqrt"|"abs"|"floor" A Lua function, or the name of one in C.
---@return Array
function Array:map(f)
    if type(f) == "string" then
        return core.array.apply(self, f)
    end
    local values = core.array.totable(self)
    for i, x in ipairs(values) do
        values[i] = f(x)
        if type(values[i]) ~= "number" then
            report.fail("f must return a number, got %s", contract.describe(values[i]))
        end
    end
    return core.array.from(values)
end

---Picks numbers by their positions.
---```lua
---print(lc.array { 10, 20, 30 }:take { 3, 1 })
---```
---@param indices numbers The positions.
---@return Array
function Array:take(indices)
    return core.array.take(self, indices)
end

-- 1 where the comparison ("==", "<" or "<=") holds and 0 elsewhere; or the "min" or "max".
function Array:_with(operator, other)
    return core.array.combine(self, operator, other)
end

-- Like take, but index 0 gives the default.
function Array:_take_or(indices, default)
    return core.array.take(core.array.join { core.array.from { default }, self }, indices + 1)
end

-- The positions that are not 0.
function Array:_which()
    return core.array.which(self)
end

-- The first position that is 0, if any.
function Array:_first_false()
    return math.tointeger(self:_with("==", 0):_which()[1])
end

function Array:_finite()
    return core.array.apply(self, "finite")
end

-- The first, the last and a gap between: "0, 1, 2, ..., 99, 100".
local function shortened(a, most)
    local parts = {}
    for i = 1, math.min(#a, most) do
        local at = i > most - 2 and #a > most and #a - most + i or i
        parts[i] = #a > most and i == most - 2 and "..." or format.number(a[at], 6)
    end
    return parts
end

function Array:_describe()
    local size = #self > 10 and ("  (%s)"):format(format.count(#self, "number")) or ""
    return "[" .. table.concat(shortened(self, 10), ", ") .. "]" .. size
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
        rows[i] = shortened(self:row(i), 7)
    end
    rows[#rows + 1] = self.nrows > 6 and { "..." } or nil
    return ("matrix, %d by %d\n%s"):format(self.nrows, self.ncols, format.indent(format.columns(rows)))
end

return lc.array
