-- The functions that make arrays and matrices.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local report = require "lincox.internal.report"

-- C makes objects of these classes, which need their methods first.
require "lincox.array.array"
require "lincox.array.matrix"

local lc = api.functions("lc")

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
---@param n count How many numbers there are.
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

return lc
