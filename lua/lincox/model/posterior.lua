-- What the events say about the random intensity of an LGCP.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local latent = require "lincox.model.latent"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local samplers = require "lincox.gp.sampler"
local seeds = require "lincox.internal.seeds"

local posterior = {}

---The random intensity of an LGCP, given the events. Its logarithm is taken to be Gaussian. It allows for the
---uncertainty of a fitted trend, but not for that of the covariance parameters.
---
---`mean`, `quantile`, `exceeds` and the draws all describe that log-normal distribution. `sd` alone does not: the true
---posterior has a shorter upper tail where there are events, and `sd` allows for that. It is up to a tenth or so below
---the deviation of the draws, and nearer the truth.
---@class Posterior
---@field mean Field The mean of the intensity.
---@field sd Field Its standard deviation.
---@field log_mean Field The mean of its logarithm.
---@field log_sd Field The standard deviation of its logarithm.
local Posterior = api.class("Posterior")

-- The variance of the intensity over its squared mean, if its logarithm has the variance v. It is exp(v) - 1 where
-- the prior rules, and v where the counts do and the posterior is a gamma. For one cell, the blend is right to v^2.
local function relative_variance(v, prior)
    local share = core.array.choose(v:_with("<", prior), v / prior, 1)
    return v + share ^ 2 * (v:map("exp") - 1 - v)
end

-- `parts` holds the `gp` and the `sites`; by site the arrays `log_mean`, `log_sd` and `weight`; the `shifts` of
-- src/latent/model.h; and the `counts` of events by segment. The `mean` and `sd` follow, unless they are given.
function posterior.new(parts)
    local variance = parts.log_sd ^ 2
    local mean = parts.mean or (parts.log_mean + variance / 2):map("exp")
    local sd = parts.sd or mean * relative_variance(variance, parts.gp:variance(parts.sites)):map("sqrt")
    local function named(values, name) return field.new(parts.sites, values, { name = name }) end
    return api.new(Posterior, {
        mean = named(mean, "mean intensity"),
        sd = named(sd, "sd of intensity"),
        log_mean = named(parts.log_mean, "mean of log"),
        log_sd = named(parts.log_sd, "sd of log"),
        _parts = parts,
    })
end

-- From a problem whose likelihood was last taken at `process`, and that may have had an `exposure` at the sites.
function posterior.of_problem(problem, process, X, sites, exposure)
    local found, arms = core.latent.posterior(problem), X:_arms()
    if exposure then
        found.mean = found.mean + exposure:map("log")
    end
    return posterior.new { gp = process, sites = sites, log_mean = found.mean, log_sd = found.variance:map("sqrt"),
        weight = found.weight, shifts = found.shifts,
        counts = core.array.sum_by(arms._share, arms._places.seg, X.network.nsegments) }
end

local function on_sites(self, values, name)
    return field.new(self.mean.sites, values, { name = name })
end

---Gives the probability, at each place, that the intensity exceeds a level.
---```lua
---local crimes = lc.data.chicago()
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01 } }
---print(model:posterior(crimes):exceeds(0.008))
---```
---@param level intensity In events per unit of length.
---@return Field
function Posterior:exceeds(level)
    local levels = field.evaluate(level, self.mean.sites, "level")
    if not (levels:min() >= 0) then
        report.fail("level must be 0 or more everywhere, but falls to %s", format.number(levels:min()))
    end
    local z = (self.log_mean.value - levels:map("log")) / self.log_sd.value
    local name = "probability"
    if type(level) == "number" then
        name = "probability above " .. format.number(level, 3)
    end
    return on_sites(self, core.array.choose(z:_with("==", z), core.array.apply(z, "normal_cdf"), 0), name)
end

---Gives a quantile of the intensity at each place. Those at 0.05 and 0.95 make pointwise 90% intervals.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01 } }
---print(model:posterior(lc.data.chicago()):quantile(0.95))
---```
---@param p fraction Between 0 and 1.
---@return Field
function Posterior:quantile(p)
    if p == 0 or p == 1 then
        report.fail("p must be between 0 and 1, got %g", p)
    end
    local z = core.array.apply(core.array.from { p }, "normal_quantile")[1]
    return on_sites(self, (self.log_mean.value + z * self.log_sd.value):map("exp"),
        ("%g%% quantile of intensity"):format(100 * p))
end

---Prepares to draw intensities from the posterior, each over the whole network at once.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01 } }
---local sampler = model:posterior(lc.data.chicago()):sampler { seed = 1 }
---print(sampler:draw(1):integral(), sampler:draw(2):integral())
---```
---@param options? SeedOptions
---@return Sampler
function Posterior:sampler(options)
    local process, sites, weight, shifts = self._parts.gp, self._parts.sites, self._parts.weight, self._parts.shifts
    local n, net, seed = #sites, sites.network, seeds.take(options.seed)
    local problem = latent.open(sites:take {}, sites, process, {}, {})
    core.latent.condition(problem, process, weight)
    local is_sparse = latent.algebra(net, process, {}) == "sparse"
    local prior, method = core.gp.sampler(net._handle, sites._places, process,
        { method = is_sparse and "auto" or "dense" })
    local nshifts, provenance = #shifts // n, samplers.provenance(method, seed)
    -- A draw from the prior, less what data like ours would reveal of it, has the posterior's covariance.
    local function draw(i)
        local y, noise = core.gp.draw(prior, seed, i), core.array.random("normal", seed, i, n + nshifts)
        y = y - core.latent.solve(problem, weight * y + weight:map("sqrt") * core.array.slice(noise, 1, n))
        if nshifts > 0 then
            y = y + core.array.product(core.array.slice(noise, n + 1, nshifts), shifts, nshifts)
        end
        return field.new(sites, (self.log_mean.value + y):map("exp"), api.merge(provenance, { name = "intensity" }))
    end
    return samplers.new(api.merge(provenance, { grid = sites, _draw = draw, _of = self }))
end

---Draws one intensity from the posterior: the first of the sampler with the same seed.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01 } }
---print(model:posterior(lc.data.chicago()):simulate { seed = 1 })
---```
---@param options? SeedOptions
---@return Field
function Posterior:simulate(options)
    return self:sampler(options):draw(1)
end

---@class RiskiestOptions
---@field n? count How many rows; by default 10.
---@field by? string An attribute, such as the name, whose segments make one street. By default each segment is one.
---@field level? intensity Adds `exceeds`: the probability of exceeding this, averaged along the street.

---Ranks streets by their posterior mean `intensity`. Each has its `length`, its `events`, and the number
---`expected` there given all the events. An event on a vertex is shared among its arms. A segment also has the
---coordinates of its middle.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.whittle_matern { kappa = 0.01 } }
---print(model:posterior(lc.data.chicago()):riskiest { n = 5, level = 0.008 })
---```
---@param options? RiskiestOptions
---@return Rows
function Posterior:riskiest(options)
    local net, cells = self.mean.network, core.grid.stretches(self.mean.sites._grid)
    local street, label = core.array.range(1, net.nsegments, net.nsegments), "seg"
    local names, count = net._ids or street, net.nsegments
    if options.by then
        local column
        column, label = frame.get(net._attributes, options.by, "attribute")
        names, street = frame.levels(column)
        names, count = frame.column(names, #names + 1), #names + 1 -- the last is for segments with no name
        street = core.array.choose(street, street, count)
    end
    local lengths = (cells.to - cells.from) * net._drawing.length:take(cells.seg)
    local function integral(values)
        return core.array.sum_by(lengths * values:take(cells.site), street:take(cells.seg), count)
    end
    local length, expected = core.array.sum_by(lengths, street:take(cells.seg), count), integral(self.mean.value)
    local f = frame.add(frame.new(), label, names)
    frame.add(frame.add(f, "length", length), "events", core.array.sum_by(self._parts.counts, street, count))
    frame.add(frame.add(f, "expected", expected), "intensity", expected / length)
    if options.level then
        frame.add(f, "exceeds", integral(self:exceeds(options.level).value) / length)
    end
    if not options.by then
        local middles = pattern.new(net, { seg = street, tp = street * 0 + 0.5 })
        for _, axis in ipairs(net:_axes()) do
            frame.add(f, axis, middles[axis])
        end
    end
    local n = math.min(options.n or 10, #length:_which())
    return rows.new(frame.take(f, core.array.slice(core.array.order(-expected / length), 1, n)), n)
end

function Posterior:_describe()
    return ("posterior of the intensity at %s, given %s\n  mean from %s to %s; %s"):format(
        format.count(#self.mean.sites, "site"), format.count(self._parts.counts:sum(), "event"),
        format.number(self.mean.value:min()), format.number(self.mean.value:max()), self._parts.gp)
end

return posterior
