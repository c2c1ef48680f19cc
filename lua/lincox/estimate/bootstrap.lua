-- Parametric bootstrap intervals.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local format = require "lincox.internal.format"
local intensity = require "lincox.cox.intensity"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local trend = require "lincox.estimate.trend"

local Fit = api.class("Fit")

-- The columns and outcomes of src/estimate/bootstrap.h.
local COLUMN = { outcome = 1, rho = 2, h = 3, sigma2 = 4, family = 5, trend = 8 }
local AT_BOUND, FAILED = 1, 2

---Bootstrap intervals. Each estimate's is a field too, as in `intervals.sigma2.lower`.
---@class Intervals
---@field rows Rows For each estimate its `parameter`, `estimate`, `lower`, `upper` and `se`.
---@field refits Rows The estimates from each simulation that could be refitted.
---@field level number The nominal coverage.
---@field nsim integer How many patterns were simulated.
---@field failed integer How many could not be refitted, and are left out.
---@field at_bound integer How many refits ran to a bound; they are kept.
---@field seed integer The seed of the simulations.
local Intervals = api.class("Intervals")

---@class BootstrapOptions: SimulationOptions
---@field nsim? count How many simulations; by default 199.
---@field level? fraction By default 0.95.

local function job(self, sampler)
    if self._design then
        return {}, self._design
    elseif self.curve and self.curve._global then
        report.fail("the bootstrap cannot repeat global reweighting; fit a locally reweighted curve")
    end
    local rho = self.intensity or sampler._rho
    local has_trend = api.class_of(rho) == "Field" and rho._trend
    return {
        simulator = sampler._handle,
        trend = has_trend and trend.spec(rho._trend, rho.sites) or nil,
        rho = not has_trend and self.settings.reweighted and intensity.spec(rho) or nil,
        estimator = self._search and api.merge(self.settings, { network = self._network._handle,
            metric = self.model.metric, criterion = self.method, search = self._search, contrast = self._contrast }),
    }, has_trend
end

-- A matrix like C's, by a Lua function of each pattern, for a method that C does not repeat.
local function refit_in_lua(self, sampler, nsim)
    local lines = {}
    for i = 1, nsim do
        core.runtime.progress("refitting", (i - 1) / nsim)
        local X = sampler:draw(i)
        local values, beta, at_bound = self:_refit(X)
        local line = { not values and FAILED or at_bound and AT_BOUND or 0, #X / X.network.length, 1, values
            and values.sigma2 or 0, 0, 0, 0 }
        for k, name in ipairs(families.parameters(self.model.gp.family)) do
            line[COLUMN.family + k - 1] = values and values[name] or 0
        end
        lines[i] = core.array.join { core.array.from(line), beta }
    end
    core.runtime.progress("refitting", 1)
    return core.array.join({ core.array.join(lines) }, nsim)
end

-- The name, the estimate and the refits of everything that was estimated.
local function estimates(self, results, fitted_trend)
    local list, column = {}, api.merge(COLUMN)
    for k, name in ipairs(self.model.gp and families.parameters(self.model.gp.family) or {}) do
        column[name] = COLUMN.family + k - 1
    end
    local names = { table.unpack(self._search and self._search.free or {}) }
    if self.parameters.rho and not (self.settings.reweighted or self._design) then
        table.insert(names, 1, "rho")
    end
    for k, name in ipairs(names) do
        list[k] = { name, self.parameters[name], results:column(column[name]) }
    end
    for k, name in ipairs(fitted_trend and self.terms or {}) do
        local sum = 0
        for j = 1, #self.terms do
            sum = sum + fitted_trend.to_user[(k - 1) * #self.terms + j] * results:column(COLUMN.trend + j - 1)
        end
        list[#list + 1] = { name, self.coefficients[k], sum }
    end
    return list
end

---Gives percentile intervals for a fit's estimates: it simulates from the model and estimates again, on all
---cores. A trend from `estimate.poisson` is refitted each time, and any other intensity is taken as known.
---```lua
---local fit = lc.estimate.min_contrast(lc.data.dendrite(), { rmax = 50 })
---print(fit:bootstrap { nsim = 39, seed = 1 })
---```
---@param options? BootstrapOptions
---@return Intervals
function Fit:bootstrap(options)
    local nsim, level = options.nsim or 199, options.level or 0.95
    if nsim > 1e6 then
        report.fail("nsim must be at most a million, got %d", nsim)
    elseif not self.converged then
        report.warn("the fit did not converge, so intervals around it mean little")
    end
    local sampler = self.model:_sampler(self._network, api.merge(options, { many = true }))
    local spec, fitted_trend = job(self, sampler)
    local results = self.method == "laplace" and refit_in_lua(self, sampler, nsim)
        or core.estimate.bootstrap(api.merge(spec, { nsim = nsim }), sampler.seed)
    local outcome = results:column(COLUMN.outcome)
    local kept = outcome:_with("<", FAILED):_which()
    if #kept < 2 then
        report.fail("only %d of %s could be refitted", #kept, format.count(nsim, "simulation"))
    elseif #kept < nsim then
        report.warn("%d of %d refits failed, and are left out of the intervals", nsim - #kept, nsim)
    end

    local state = { level = level, nsim = nsim, failed = nsim - #kept, seed = sampler.seed,
        at_bound = math.floor(outcome:_with("==", AT_BOUND):sum()) }
    -- The quantile at rank p (n + 1), so that a new value falls outside as often as the level says.
    local tail = math.max(0, ((1 - level) / 2 * (#kept + 1) - 1) / (#kept - 1))
    local lines, refits = {}, { columns = {} }
    for k, estimate in ipairs(estimates(self, results, fitted_trend)) do
        local name, values = estimate[1], estimate[3]:take(kept)
        lines[k] = { parameter = name, estimate = estimate[2], lower = values:quantile(tail),
            upper = values:quantile(1 - tail), se = values:sd() }
        refits[k], refits.columns[name], state[name] = name, values, state[name] or lines[k]
    end
    state.rows = rows.from_list(lines, { "parameter", "estimate", "lower", "upper", "se" })
    state.refits = rows.new(refits, #kept)
    return api.new("Intervals", state)
end

function Intervals:_describe()
    return ("%g%% bootstrap intervals (%s, seed %d; %d failed, %d at a bound)\n%s"):format(100 * self.level,
        format.count(self.nsim, "simulation"), self.seed, self.failed, self.at_bound,
            format.indent(tostring(self.rows)))
end
