-- Gaussian processes and their simulation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"
local spacing = require "lincox.gp.spacing"

local gp = api.module("gp")

---A zero-mean Gaussian process. Its family's parameters are fields too, as in `process.s`.
---@class Process
---@field family string The name of the function that made it.
---@field sigma2 number Its variance.
---@field metric? metric Its metric, if it is isotropic.
---@field is_isotropic boolean Whether its covariance depends on distance alone.
local Process = api.class("Process")

---A set-up that is done once, from which any number of fields or patterns can be drawn.
---@class Sampler
---@field seed integer With the number of a draw, it decides that draw.
---@field method? string How Gaussian fields are drawn.
---@field exact? boolean Whether that method is exactly Gaussian.
---@field grid? Pattern The sites of the fields, if they are fixed.
local Sampler = api.class("Sampler")

-- Calls f with an array of distances, and answers in kind: a number for a number.
function gp._at_distances(t, f)
    local array = type(t) == "number" and core.array.from { t } or t
    local bad = core.array.combine(0, "<=", array):_first_false()
    if bad then
        report.fail("distances must be 0 or more, got %s", format.number(array[bad]))
    end
    local values = f(array)
    return type(t) == "number" and values[1] or values
end

function Process:_require_isotropy(purpose)
    if not self.is_isotropic then
        report.fail("%s needs a covariance that depends on distance alone, and whittle_matern's does "
            .. "not; use another family, or estimate.laplace", purpose)
    end
end

---Gives the correlation at one or several distances.
---```lua
---print(lc.gp.exponential { s = 0.02 }:correlation { 0, 50, 100 })
---```
---@param t distance|numbers The distances.
---@return number|Array
function Process:correlation(t)
    self:_require_isotropy("this")
    return gp._at_distances(t, function(array) return core.gp.correlation(self, array) end)
end

---Gives the covariance at one or several distances.
---```lua
---print(lc.gp.exponential { s = 0.02, sigma2 = 2 }:covariance(50))
---```
---@param t distance|numbers The distances.
---@return number|Array
function Process:covariance(t)
    return self.sigma2 * self:correlation(t)
end

---Gives the variance at some places. Only Whittle-Matérn's differs from sigma2.
---```lua
---print(lc.gp.whittle_matern { kappa = 0.02 }:variance(lc.data.chicago()))
---```
---@param X Pattern The places.
---@return Array
function Process:variance(X)
    if self.is_isotropic then
        return core.array.range(self.sigma2, self.sigma2, #X)
    end
    local sampler <close> = core.gp.sampler(X.network._handle, X._places, self, {})
    return core.gp.variance(sampler)
end

---@class SeedOptions
---@field seed? integer By default the next from the script's stream.

---@class MethodOptions: SeedOptions
---@field method? "auto"|"dense"|"tree"|"mixture"|"spectral"|"sparse" How Gaussian fields are drawn. "auto" takes
---  an exact method while that is cheap: "sparse" for Whittle-Matérn,
---  "tree" for the exponential on a forest, "dense" up to 3,000 sites
---  (5,000 in an envelope or a bootstrap).
---@field terms? count How many fields the mixture and spectral methods add up; by default 100.

---Draws from the mixing distribution: the rates S for which the correlation is the mean of exp(-S t).
---```lua
---print(lc.gp.gamma { tau = 2, phi = 100 }:mixing(1000, { seed = 1 }):mean())
---```
---@param n count How many.
---@param options? SeedOptions
---@return Array
function Process:mixing(n, options)
    self:_require_isotropy("this")
    if self.family == "dagum" and self.alpha > self.tau then
        report.fail("no mixing distribution is known for dagum with alpha > tau")
    end
    return core.gp.mixing(self, n, seeds.take(options.seed))
end

---@class FieldSamplerOptions: MethodOptions
---@field mean? surface Added to each field; by default 0.

-- What a result says of the way its fields were drawn.
function gp._provenance(method, seed)
    return { method = method, exact = method ~= "mixture" and method ~= "spectral", seed = seed }
end

---Prepares to draw fields at fixed sites.
---```lua
---local sites = lc.data.simplenet():grid { spacing = 0.05 }
---local sampler = lc.gp.exponential { s = 5 }:sampler(sites, { seed = 1 })
---print(sampler:draw(1), sampler:draw(2))
---```
---@param sites Pattern|Network A grid or any other points; or a network, to have a grid chosen.
---@param options? FieldSamplerOptions
---@return Sampler
function Process:sampler(sites, options)
    if api.class_of(sites) == "Network" then
        sites = spacing.default_grid(self, sites)
    elseif sites._grid then
        spacing.check(self, sites)
    end
    local mean = options.mean and field.evaluate(options.mean, sites, "mean")
    local handle, method = core.gp.sampler(sites.network._handle, sites._places, self, options)
    local provenance = gp._provenance(method, seeds.take(options.seed))
    local function draw(i)
        local value = core.gp.draw(handle, provenance.seed, i)
        return field.new(sites, mean and value + mean or value, api.merge(provenance, { name = "Y" }))
    end
    return api.new("Sampler", api.merge(provenance, { grid = sites, _handle = handle, _draw = draw, _of = self }))
end

---Draws one field: the first of the sampler with the same options.
---```lua
---local sites = lc.data.chicago().network:grid { density = 0.02 }
---print(lc.gp.exponential { s = 0.01 }:simulate(sites, { seed = 1 }))
---```
---@param sites Pattern|Network As for `Process:sampler`.
---@param options? FieldSamplerOptions
---@return Field
function Process:simulate(sites, options)
    local sampler = self:sampler(sites, options)
    local _ <close> = sampler._handle
    return sampler:draw(1)
end

function Process:_describe()
    local names = { "sigma2", table.unpack(families.parameters(self.family)) }
    return ("%s covariance (%s%s)"):format(self.family, format.settings(names, self),
        self.metric and ", " .. self.metric .. " metric" or "")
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

return gp
