-- Sources of random fields and patterns.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"

local sampler = {}

---A set-up that is done once, from which any number of fields or patterns can be drawn.
---@class Sampler
---@field seed integer With the number of a draw, it decides that draw.
---@field method? string How Gaussian fields are drawn.
---@field exact? boolean Whether that method is exactly Gaussian.
---@field grid? Pattern The sites of the fields, if they are fixed.
local Sampler = api.class("Sampler")

-- The state holds `_draw(i)`, and in `_of` what is drawn from.
function sampler.new(state)
    return api.new(Sampler, state)
end

-- What a result says of the way its fields were drawn.
function sampler.provenance(method, seed)
    return { method = method, exact = method ~= "mixture" and method ~= "spectral", seed = seed }
end

---Gives draw number i. It is the same whenever it is asked for, and independent of the others.
---```lua
---local sampler = lc.cox.poisson { rho = 5 }:sampler(lc.data.simplenet(), { seed = 1 })
---print(#sampler:draw(7) == #sampler:draw(7))
---```
---@param i count The number of the draw.
---@return Field|Pattern
function Sampler:draw(i)
    return self._draw(i)
end

function Sampler:_describe()
    local how = self.method and (", %s method"):format(self.method) or ""
    local where = self.grid and " at " .. format.count(#self.grid, "site") or ""
    return ("sampler with seed %d%s%s, of\n%s"):format(self.seed, how, where,
        format.indent(tostring(self._of)))
end

return sampler
