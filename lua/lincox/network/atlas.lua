-- Maps of one thing in one period after another.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"

local atlas = {}

---A field for each period: `#maps` of them, and `maps[k]` is one. They are drawn on one scale, and a page has a slider.
---Each gives the events for a unit of length in a whole period of the usual length, so that they can be compared.
---@class Atlas
---@field labels string[] The periods' names.
---@field start Array When each begins, in days since 1970-01-01.
---@field period string What kind they are.
---@field sites Pattern The sites, which they share.
---@field network Network The network.
---@field bandwidth? number For a density, the standard deviation of its kernel along the streets.
---@field time_bandwidth? number And that in time, in days.
local Atlas = api.class("Atlas")

-- The state has the `sites`, the `labels`, `start`, `period`, and in `_values` those of one map after another.
function atlas.new(state)
    return api.new(Atlas, api.merge(state, { _n = #state.labels, network = state.sites.network }))
end

function Atlas._lazy._fields(self)
    local fields, n = {}, #self.sites
    for k = 1, #self do
        fields[k] = field.new(self.sites, core.array.slice(self._values, (k - 1) * n + 1, n),
            { name = "intensity in a " .. self.period:gsub("^(%d.*)", "period of %1"), _smooth = self.bandwidth
                and true })
    end
    return fields
end

function Atlas:_item(k)
    return self._fields[k]
end

function Atlas:_describe()
    local text = ("%s of intensity by %s, from %s to %s, at %s"):format(format.count(#self, "map"), self.period,
        self.labels[1], self.labels[#self], format.count(#self.sites, "site"))
    if self.bandwidth then
        return ("%s\n  bandwidths %s and %s"):format(text, format.length(self.bandwidth, self.network.unit),
            format.count(tonumber(("%.3g"):format(self.time_bandwidth)), "day"))
    end
    return text
end

return atlas
