-- What the events say about the random intensity of an LGCP.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local log_normal = require "lincox.model.log_normal"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local sampled = require "lincox.model.sampled"
local samplers = require "lincox.gp.sampler"
local seeds = require "lincox.internal.seeds"

local posterior = {}

---The random intensity of an LGCP, given the events.
---
---From `estimate.mcmc` it is exact, and allows for all uncertainty. The moments are those of all draws, and
---`quantile`, `exceeds` and the sampler use those that were kept: from 100 to 1,000, as the grid allows.
---
---Otherwise its logarithm is taken to be Gaussian. That allows for the uncertainty of a fitted trend, but not for that
---of the covariance. `mean`, `quantile`, `exceeds` and the draws then all describe one log-normal distribution, and
---`sd` alone does not: the true posterior has a shorter upper tail where there are events, and `sd` allows for that.
---So it is below the deviation of the draws, by more the greater `log_sd` is, and nearer the truth.
---@class Posterior
---@field mean Field The mean of the intensity.
---@field sd Field Its standard deviation.
---@field log_mean Field The mean of its logarithm.
---@field log_sd Field The standard deviation of its logarithm.
local Posterior = api.class("Posterior")

-- A law has the functions `above`, `log_quantile` and `log_draws`, of the parts.
local function law_of(self)
    return self._parts.fields and sampled or log_normal
end

-- `parts` holds the `gp`, the `sites`, by site the `log_mean` and the `log_sd`, the `counts` of events by segment, and
-- what its law needs. The `mean` and `sd` follow, unless they are given.
function posterior.new(parts)
    local mean, sd = parts.mean, parts.sd
    if not mean then
        mean, sd = log_normal.moments(parts)
    end
    local function named(values, name) return field.new(parts.sites, values, { name = name }) end
    return api.new(Posterior, {
        mean = named(mean, "mean intensity"),
        sd = named(sd, "sd of intensity"),
        log_mean = named(parts.log_mean, "mean of log"),
        log_sd = named(parts.log_sd, "sd of log"),
        _parts = parts,
    })
end

local function counts_by_segment(X)
    local arms = X:_arms()
    return core.array.sum_by(arms._share, arms._places.seg, X.network.nsegments)
end

-- From a problem whose likelihood was last taken at `process`, and that may have had an `exposure` at the sites.
function posterior.of_problem(problem, process, X, sites, exposure)
    local found = core.latent.posterior(problem)
    if exposure then
        found.mean = found.mean + exposure:map("log")
    end
    return posterior.new { gp = process, sites = sites, log_mean = found.mean, log_sd = found.variance:map("sqrt"),
        weight = found.weight, shifts = found.shifts, counts = counts_by_segment(X) }
end

-- The same, from what core.mcmc.run gives.
function posterior.of_chains(found, process, X, sites, exposure)
    local function sd(mean, squares) return (squares - mean ^ 2):_with("max", 0):map("sqrt") end
    local parts = { gp = process, sites = sites, counts = counts_by_segment(X), fields = found.fields,
        mean = found.rate, sd = sd(found.rate, found.rate_squared), log_mean = found.eta,
        log_sd = sd(found.eta, found.eta_squared) }
    if exposure then
        local logs, for_each_field = exposure:map("log"), {}
        for k = 1, #found.fields // #sites do
            for_each_field[k] = logs
        end
        parts.mean, parts.sd, parts.log_mean = parts.mean * exposure, parts.sd * exposure, parts.log_mean + logs
        parts.fields = parts.fields + core.array.join(for_each_field)
    end
    return posterior.new(parts)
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
    local name = "probability"
    if type(level) == "number" then
        name = "probability above " .. format.number(level, 3)
    end
    return on_sites(self, law_of(self).above(self._parts, levels:map("log")), name)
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
    return on_sites(self, law_of(self).log_quantile(self._parts, p):map("exp"),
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
    local sites, seed = self._parts.sites, seeds.take(options.seed)
    local log_draw, method = law_of(self).log_draws(self._parts, seed)
    local provenance = samplers.provenance(method, seed)
    local function draw(i)
        return field.new(sites, log_draw(i):map("exp"), api.merge(provenance, { name = "intensity" }))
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
