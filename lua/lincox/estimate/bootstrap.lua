-- Parametric bootstrap intervals.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.trend.design"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local refit = require "lincox.estimate.refit"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local bootstrap = {}

local COLUMN, OUTCOME = core.refit_columns, core.refit_outcomes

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

-- The name, the estimate and the refits of everything that was estimated.
local function estimates(fit, results, refitted_design)
    local list, columns = {}, refit.columns(fit)
    local function add(name)
        table.insert(list, { name = name, estimate = fit.parameters[name], refits = results:column(columns[name]) })
    end
    if fit.parameters.rho and not (fit.settings.reweighted or fit._design) then
        add("rho")
    end
    if fit._search then
        for _, name in ipairs(fit._search.free) do
            add(name)
        end
    end
    if refitted_design then
        for k, refits in ipairs(design.user_columns(refitted_design, results, COLUMN.trend)) do
            table.insert(list, { name = fit.terms[k], estimate = fit.coefficients[k], refits = refits })
        end
    end
    return list
end

-- `repeat_fit` is one of the ways in estimate/refit.lua.
function bootstrap.intervals(fit, repeat_fit, options)
    local nsim, level = options.nsim or 199, options.level or 0.95
    if nsim > core.limits.simulations then
        report.fail("nsim must be at most a million, got %d", nsim)
    elseif not fit.converged then
        report.warn("the fit did not converge, so intervals around it mean little")
    end
    local sampler = fit.model:_sampler(fit._network, api.merge(options, { many = true }))
    local results, refitted_design = repeat_fit(fit, sampler, nsim)
    local outcome = results:column(COLUMN.outcome)
    local kept = outcome:_with("<", OUTCOME.failed):_which()
    if #kept < 2 then
        report.fail("only %d of %s could be refitted", #kept, format.count(nsim, "simulation"))
    elseif #kept < nsim then
        report.warn("%d of %d refits failed, and are left out of the intervals", nsim - #kept, nsim)
    end

    local state = { level = level, nsim = nsim, failed = nsim - #kept, seed = sampler.seed,
        at_bound = math.floor(outcome:_with("==", OUTCOME.at_bound):sum()) }
    -- The quantile at rank p (n + 1), so that a new value falls outside as often as the level says.
    local tail = math.max(0, ((1 - level) / 2 * (#kept + 1) - 1) / (#kept - 1))
    local lines, refits = {}, frame.new()
    for k, estimate in ipairs(estimates(fit, results, refitted_design)) do
        local name, values = estimate.name, estimate.refits:take(kept)
        lines[k] = { parameter = name, estimate = estimate.estimate, lower = values:quantile(tail),
            upper = values:quantile(1 - tail), se = values:sd() }
        frame.add(refits, name, values)
        state[name] = state[name] or lines[k]
    end
    state.rows = rows.from_list(lines, { "parameter", "estimate", "lower", "upper", "se" })
    state.refits = rows.new(refits, #kept)
    return api.new(Intervals, state)
end

function Intervals:_describe()
    return ("%g%% bootstrap intervals (%s, seed %d; %d failed, %d at a bound)\n%s"):format(100 * self.level,
        format.count(self.nsim, "simulation"), self.seed, self.failed, self.at_bound,
            format.indent(tostring(self.rows)))
end

return bootstrap
