-- Fields: a number at every place on a network.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local items = require "lincox.internal.items"
local report = require "lincox.internal.report"

local field = {}

local BLOCK = 8192 -- values at a time, since each collection walks a list that is growing

---Values at sites. Any other place takes the value of its nearest site, except that fitted
---intensities and densities are interpolated. The operators `+ - * / ^`
---take a field and a number, or two fields on the same sites.
---@class Field
---@field value Array One for each site.
---@field sites Pattern The sites.
---@field network Network The network it is on.
---@field name string What it is, for legends and files.
---@field method? string For a random field, how it was drawn.
---@field exact? boolean Whether that method is exactly Gaussian.
---@field seed? integer Its seed.
---@field bandwidth? number For a kernel density, its bandwidth.
---@field bandwidths? Array For an adaptive one, that of each event.
---@field overall? number For a relative risk, the share of the cases among all the events.
---@field p? Field And the p-value of its difference from that, corrected for looking everywhere.
---@field significant? Field And 1 where it is significantly higher, -1 where it is lower, and otherwise 0.
---@field leave_one_out? Array For a kernel density, its value at each event without that event. It is
---  worked out on first use.
local Field, metatable = api.class("Field")

-- The state may hold
--   _smooth    true to interpolate between the sites of a grid
--   _signed    true if it is to be drawn around 0
--   _formula   a table whose at(X) gives the values anywhere
--   _at        the same for a field made from such a one, as a function; it is not saved
--   _kernel    for a density, a table whose leave_one_out(field) gives that
--   _test      for a relative risk: its nsim, seed and alpha, and by site the `signed_p`, negative where it is low
--   _trend     for a fitted intensity, as in trend/trend.lua
function field.new(sites, value, state)
    state = state or {}
    state.sites, state.value, state.network = sites, value, sites.network
    state.name = state.name or "value"
    return api.new(Field, state)
end

---Something with a value at each place: a number, a field, or a function of a point (as `X[i]`).
---@alias surface number|Field|function

local function values_of(f, X, first, last, what)
    local values, point, huge = {}, X:_items(), math.huge
    for i = first, last do
        local value = f(point(i))
        if value == true or value == false then
            value = value and 1 or 0
        elseif not (type(value) == "number" and -huge < value and value < huge) then
            report.fail("%s must give a finite number, but gave %s at x = %g, y = %g", what,
                contract.describe(value), X.x[i], X.y[i])
        end
        values[i - first + 1] = value
    end
    return core.array.from(values)
end

-- The values of a surface at the points of X. `what` names it in errors.
function field.evaluate(surface, X, what)
    if type(surface) == "number" then
        return core.array.range(surface, surface, #X)
    elseif type(surface) ~= "function" then
        X.network:_require_same(surface.network, what)
        return surface:at(X)
    end
    local _ <close> = items.short_lived(#X)
    local blocks = {}
    for first = 1, #X, BLOCK do
        table.insert(blocks, values_of(surface, X, first, math.min(first + BLOCK - 1, #X), what))
    end
    return core.array.join(blocks)
end

function field.of_source(net, source, options)
    local sites = options.grid
    if api.class_of(sites) == "Pattern" then
        net:_require_same(sites.network, "grid")
    elseif sites then
        sites = net:grid(sites)
    elseif type(source) == "string" and not net:_changes_along(source) then
        sites = grid.build(net, { spacing = net.length, centred = true })
    else
        sites = grid.fine(net)
    end
    local value, name = source, options.name
    if type(source) == "string" then
        name = name or source
        value = frame.as_numbers(net:_attribute_at(source, sites._places))
        if not value then
            report.fail("attribute '%s' is not numeric; give a function of the place instead", source)
        end
    elseif api.class_of(source) ~= "Array" then
        value = field.evaluate(source, sites, "source")
    elseif #source ~= #sites then
        report.fail("source has %d values for %d sites; pass their grid as an option", #source, #sites)
    end
    return field.new(sites, value, { name = name })
end

---Gives the field's values at the points of a pattern; NaN in a component that has no site.
---```lua
---local crimes = lc.data.chicago()
---print(crimes.network:field(function(place) return place.y end):at(crimes))
---```
---@param X Pattern The points.
---@return Array
function Field:at(X)
    self.network:_require_same(X.network, "X")
    if X == self.sites then
        return self.value
    elseif self._formula then
        return self._formula.at(X)
    elseif self._at then
        return self._at(X)
    elseif self.sites._grid then
        return core.grid.values_at(self.sites._grid, self.value, X._places, self._smooth)
    end
    local nearest = core.network.nearest(self.network._handle, self.sites._places, X._places)
    return self.value:_take_or(nearest, 0 / 0)
end

function Field._lazy.leave_one_out(self)
    return self._kernel and self._kernel.leave_one_out(self)
end

function Field._lazy.p(self)
    return self._test and field.new(self.sites, self._test.signed_p:map("abs"), { name = "p" })
end

function Field._lazy.significant(self)
    if self._test then
        local sign = 1 - 2 * self._test.signed_p:_with("<", 0)
        return field.new(self.sites, core.array.choose(self.p.value:_with("<=", self._test.alpha + 1e-12), sign, 0),
            { name = "significant" })
    end
end

-- The same field on a grid, if it is not on one.
function Field:_gridded()
    if self.sites._grid then
        return self
    end
    return field.of_source(self.network, self, { name = self.name })
end

---Integrates the field over the network.
---```lua
---print(lc.data.simplenet():field(2):integral())
---```
---@return number
function Field:integral()
    local gridded = self:_gridded()
    return (gridded.value * gridded.sites.cell):sum()
end

---Applies a function to each value.
---```lua
---print(lc.data.simplenet():field(2):map("exp"))
---```
---@param f function|"exp"|"log"|"sqrt"|"abs"|"floor" A Lua function, or the name of one in C.
---@return Field
function Field:map(f)
    local state = {}
    if self._smooth or self._formula or self._at then
        state._at = function(X) return self:at(X):map(f) end
    end
    return field.new(self.sites, self.value:map(f), state)
end

-- An operator's result is interpolated if either side is, and follows any formula.
local function combine(operator, a, b)
    local sites, state = (api.class_of(a) == "Field" and a or b).sites, {}
    local function at(X)
        return operator(type(a) == "number" and a or a:at(X), type(b) == "number" and b or b:at(X))
    end
    for k = 1, 2 do
        local side = contract.check((select(k, a, b)), "number|Field", "each side of an operator on a field")
        if type(side) ~= "number" then
            if side.sites ~= sites then
                report.fail("the fields are on different sites; move one with net:field(one, { grid = other.sites })")
            end
            state._smooth = state._smooth or side._smooth
            state._at = state._at or ((side._formula or side._at) and at)
        end
    end
    return field.new(sites, at(sites), state)
end

for _, event in ipairs { "__add", "__sub", "__mul", "__div", "__pow" } do
    metatable[event] = function(a, b) return combine(core.array_metatable[event], a, b) end
end

function metatable.__unm(a)
    return a * -1
end

local function describe_test(f)
    local function length_with(sign)
        return format.length((f.sites.cell * f.significant.value:_with("==", sign)):sum(), f.network.unit)
    end
    return ("\n  overall %s; higher on %s and lower on %s, at the %g%% level (least p = %s; %s, seed %d)"):format(
        format.number(f.overall), length_with(1), length_with(-1), 100 * f._test.alpha, format.number(f.p.value:min()),
        format.count(f._test.nsim, "shuffle"), f._test.seed)
end

function Field:_describe()
    local text = ("field of %s at %s, from %s to %s"):format(self.name,
        format.count(#self.sites, "site"), format.number(self.value:min()),
        format.number(self.value:max()))
    if self.method then
        text = text .. ("\n  drawn by the %s method (%s), seed %d"):format(self.method,
            self.exact and "exact" or "exact covariance, nearly Gaussian", self.seed)
    elseif self.bandwidth then
        text = text .. "\n  bandwidth " .. format.length(self.bandwidth, self.network.unit)
    end
    if self.bandwidths then
        text = text .. (", adapted from %s to %s"):format(format.number(self.bandwidths:min()),
            format.number(self.bandwidths:max()))
    end
    return self._test and text .. describe_test(self) or text
end

return field
