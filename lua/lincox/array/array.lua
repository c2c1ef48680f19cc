-- Arrays of C doubles.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local array = {}

---A fixed list of numbers, indexed from 1. `#a`, `a[i]` and `ipairs` work, and the operators
---`+ - * / ^ % //` act on each element, with a number or another array. NaN marks what is undefined.
---@class Array
local Array, array_metatable = api.class("Array", core.array_metatable)

array_metatable.__index = core.array.indexer(Array)
array_metatable.__len = core.array.nrows

local function operand(value)
    if type(value) == "number" or api.class_of(value) == "Matrix" then
        return value
    end
    return contract.check(value, "numbers", "the other side of the operator")
end

local OPERATORS = { add = "+", sub = "-", mul = "*", div = "/", pow = "^", mod = "%", idiv = "//" }

-- Gives a class the arithmetic that acts on each element.
function array.add_operators(metatable)
    for event, operator in pairs(OPERATORS) do
        metatable["__" .. event] = function(a, b)
            return core.array.combine(operand(a), operator, operand(b))
        end
    end
    metatable.__unm = function(a) return a * -1 end
end

array.add_operators(array_metatable)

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
    if #self < 2 then
        return 0 / 0
    end
    return math.sqrt(((self - self:mean()) ^ 2):sum() / (#self - 1))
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
function array.shortened(a, most)
    local parts = {}
    for i = 1, math.min(#a, most) do
        if #a <= most or i < most - 2 then
            parts[i] = format.number(a[i], 6)
        elseif i == most - 2 then
            parts[i] = "..."
        else
            parts[i] = format.number(a[#a - most + i], 6)
        end
    end
    return parts
end

function Array:_describe()
    local size = #self > 10 and ("  (%s)"):format(format.count(#self, "number")) or ""
    return "[" .. table.concat(array.shortened(self, 10), ", ") .. "]" .. size
end

return array
