-- Estimated functions of distance.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"

local curve = {
    TITLES = { k = "K function", pcf = "pair correlation", f = "empty-space function F",
        g = "nearest-neighbour function G", j = "J function", third_order = "third-order statistic" },
    SYMBOLS = { k = "K(r)", pcf = "g(r)", f = "F(r)", g = "G(r)", j = "J(r)", third_order = "z(r)" },
    -- What says how one was made.
    SETTINGS = { "r", "metric", "cost", "bandwidth", "edge", "unit", "_cross", "_weights", "_global" },
}

---A summary function, estimated from a pattern or pooled over replicates.
---@class Curve
---@field kind string The name of the function that made it.
---@field r Array The distances.
---@field value Array The estimate at each; NaN where it is undefined.
---@field poisson Array Its mean under a Poisson process of the same intensity; for z, under the LGCP.
---@field metric metric The metric of the distances.
---@field cost? string The attribute whose least sum the distances are, if any; it is their `unit` too.
---@field n integer The number of events.
---@field npatterns? integer If it was pooled, over how many patterns.
---@field se? Array Then its standard error, from the variation between them, or between their animals.
---@field lower? Array And a 95% interval at each distance, from this.
---@field upper? Array To this.
---@field intensity? intensity|Array What the events were reweighted by; for replicates, the mean of that.
---@field bandwidth? number For a pair correlation, that of its kernel.
---@field edge? string For a pair correlation, its correction near 0.
---@field coincident? integer For K and the pair correlation, the ordered pairs left out at distance 0.
---@field unit? string The unit of length, if known.
local Curve = api.class("Curve")

-- In place of `poisson`, the state may hold a function `_poisson` that gives it. A pooled one has in `_pooled` the
-- sums of summary/pooled.lua.
function curve.new(state)
    return api.new(Curve, state)
end

-- For a curve or a test.
function curve.name_of_metric(item)
    return item.cost and "least-cost" or item.metric
end

function Curve._lazy.poisson(self)
    return self._poisson()
end

function Curve:_describe()
    local details = { curve.name_of_metric(self) .. " metric", format.count(self.n, "event") }
    details[#details + 1] = self.npatterns and "pooled over " .. format.count(self.npatterns, "pattern")
    details[#details + 1] = self.intensity and "reweighted by intensity"
    details[#details + 1] = self.bandwidth and "bandwidth " .. format.length(self.bandwidth, self.unit)
    local n, shown = #self.r, math.min(#self.r, 6)
    local rows = { { self.unit and ("r (%s)"):format(self.unit) or "r", "value" } }
    if self.lower then
        table.move({ "lower", "upper" }, 1, 2, 3, rows[1])
    end
    for k = 1, shown do
        local i = 1 + (k - 1) * (n - 1) // math.max(shown - 1, 1)
        rows[k + 1] = { self.r[i], self.value[i], self.lower and self.lower[i], self.upper and self.upper[i] }
    end
    return ("%s%s at %s (%s)\n%s"):format(self._cross and "cross-type " or "", curve.TITLES[self.kind],
        format.count(n, "distance"), table.concat(details, ", "), format.indent(format.columns(rows)))
end

return curve
