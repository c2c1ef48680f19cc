-- The class of Gaussian processes.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local samplers = require "lincox.gp.sampler"
local seeds = require "lincox.internal.seeds"
local spacing = require "lincox.gp.spacing"

local process = {}

---A zero-mean Gaussian process. Its family's parameters are fields too, as in `process.s`.
---@class Process
---@field family string The name of the function that made it.
---@field sigma2 number Its variance.
---@field metric? metric Its metric, if it is isotropic.
---@field is_isotropic boolean Whether its covariance depends on distance alone.
local Process = api.class("Process")

local MOST_VARIANCE = 1e100

-- `values` holds the family's parameters, and perhaps sigma2 and metric.
function process.new(family, values)
    families.check(family, values)
    local state = { family = family.name, sigma2 = values.sigma2 or 1, is_isotropic = family.is_isotropic }
    if state.sigma2 > MOST_VARIANCE then
        report.fail("sigma2 must be at most 1e100, got %g", state.sigma2)
    end
    for _, name in ipairs(family.names) do
        state[name] = values[name]
    end
    for _, setting in ipairs(family.settings) do
        state[setting.name] = values[setting.name] or setting.default
    end
    if family.is_isotropic then
        state.metric = values.metric or "resistance"
    end
    return api.new(Process, state)
end

-- Calls f with an array of distances, and answers in kind: a number for a number.
function process.at_distances(t, f)
    if type(t) == "number" then
        return process.at_distances(core.array.from { t }, f)[1]
    end
    local bad = core.array.combine(0, "<=", t):_first_false()
    if bad then
        report.fail("distances must be 0 or more, got %s", format.number(t[bad]))
    end
    return f(t)
end

function Process:_require_isotropy(purpose)
    if not self.is_isotropic then
        report.fail("%s needs a covariance that depends on distance alone, and %s's does "
            .. "not; use another family, or estimate.laplace", purpose, self.family)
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
    return process.at_distances(t, function(array) return core.gp.correlation(self, array) end)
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

---Gives the variance at some places. Only Whittle-Matérn's differs from sigma2, unless it is stationary.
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
---@param n count How many rates to draw.
---@param options? SeedOptions
---@return Array
function Process:mixing(n, options)
    self:_require_isotropy("this")
    return core.gp.mixing(self, n, seeds.take(options.seed))
end

---@class FieldSamplerOptions: MethodOptions
---@field mean? surface Added to each field; by default 0.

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
    local provenance = samplers.provenance(method, seeds.take(options.seed))
    local function draw(i)
        local value = core.gp.draw(handle, provenance.seed, i)
        return field.new(sites, mean and value + mean or value, api.merge(provenance, { name = "Y" }))
    end
    return samplers.new(api.merge(provenance, { grid = sites, _handle = handle, _draw = draw, _of = self }))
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

---Bounds the probability that the process, at any one place, differs by `tolerance` or more from its
---value at the nearest site of a grid.
---```lua
---print(lc.gp.exponential { s = 0.02 }:discretization_bound(10, 0.5))
---```
---@param step positive The grid's spacing.
---@param tolerance positive The difference.
---@return number
function Process:discretization_bound(step, tolerance)
    return spacing.bound(self, core.array.from { step }, tolerance)[1]
end

---@class SpacingOptions
---@field tolerance? positive By default 1, or the standard deviation if that is less.
---@field probability? fraction By default 0.05.

---Gives the widest spacing at which `discretization_bound` stays within a probability.
---```lua
---print(lc.gp.exponential { s = 0.02, sigma2 = 1.7 }:spacing())
---```
---@param options? SpacingOptions
---@return number
function Process:spacing(options)
    return spacing.widest(self, options.tolerance, options.probability)
end

-- The distance at which the correlation along a street has fallen to r.
function Process:_distance_at(r)
    return spacing.distance_at(self, r)
end

function Process:_describe()
    local names = { "sigma2", table.unpack(families.defining(self)) }
    return ("%s covariance (%s%s)"):format(self.family, format.settings(names, self),
        self.metric and ", " .. self.metric .. " metric" or "")
end

return process
