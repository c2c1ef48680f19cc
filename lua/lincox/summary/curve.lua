-- Estimated functions of distance.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"

local curve = {
    TITLES = { k = "K function", pcf = "pair correlation", f = "empty-space function F",
        g = "nearest-neighbour function G", j = "J function", third_order = "third-order statistic" },
    SYMBOLS = { k = "K(r)", pcf = "g(r)", f = "F(r)", g = "G(r)", j = "J(r)", third_order = "z(r)" },
}

---A summary function, estimated from a pattern.
---@class Curve
---@field kind string The name of the function that made it.
---@field r Array The distances.
---@field value Array The estimate at each; NaN where it is undefined.
---@field poisson Array Its mean under a Poisson process of the same intensity; for z, under the LGCP.
---@field metric metric The metric of the distances.
---@field n integer The number of events.
---@field intensity? intensity|Array What the events were reweighted by.
---@field bandwidth? number For a pair correlation, that of its kernel.
---@field edge? string For a pair correlation, its correction near 0.
---@field coincident? integer For K and the pair correlation, the ordered pairs left out at distance 0.
---@field unit? string The unit of length, if known.
local Curve = api.class("Curve")

-- In place of `poisson`, the state may hold a function `_poisson` that gives it.
function curve.new(state)
    return api.new(Curve, state)
end

function Curve._lazy.poisson(self)
    return self._poisson()
end

function Curve:_describe()
    local details = { self.metric .. " metric", format.count(self.n, "event") }
    details[#details + 1] = self.intensity and "reweighted by intensity"
    details[#details + 1] = self.bandwidth and "bandwidth " .. format.length(self.bandwidth, self.unit)
    local n, shown = #self.r, math.min(#self.r, 6)
    local rows = { { self.unit and ("r (%s)"):format(self.unit) or "r", "value" } }
    for k = 1, shown do
        local i = 1 + (k - 1) * (n - 1) // math.max(shown - 1, 1)
        rows[k + 1] = { self.r[i], self.value[i] }
    end
    return ("%s%s at %s (%s)\n%s"):format(self._cross and "cross-type " or "", curve.TITLES[self.kind],
        format.count(n, "distance"), table.concat(details, ", "), format.indent(format.columns(rows)))
end

return curve
