-- Risk by junction and stretch.
local core = require "lincox.core"
local addresses = require "lincox.risk.addresses"
local api = require "lincox.internal.api"
local covariates = require "lincox.trend.covariates"
local drift = require "lincox.risk.drift"
local format = require "lincox.internal.format"
local model = require "lincox.risk.model"
local periods = require "lincox.time.periods"
local ratios = require "lincox.trend.ratios"
local report = require "lincox.internal.report"
local risk = require "lincox.risk.risk"
local severity = require "lincox.risk.severity"
local ties = require "lincox.network.ties"
local trend = require "lincox.trend.trend"

local estimate = api.functions("estimate")

local FEW_EVENTS = 50

---@class RiskOptions: RiskModelOptions
---@field level? fraction The probability that each interval holds the truth; by default 0.9.
---@field weights? numbers|string The severity of each event, such as its cost, or the name of a numeric mark. Rankings
---  and corridors then go by the expected weight.
---@field field? boolean False leaves out what neighbours share, which makes it the empirical Bayes method.
---@field period? period For dated events: gives each such period an effect, and lets the risk drift from one to the
---  next. The fit then has a `forecast`, and `changes`.

local function warnings_of(found, d)
    local warnings, empty, total = {}, {}, found.count:sum()
    for _, covariate in ipairs(d.recipe.covariates) do
        local names = covariates.empty_levels(covariate, covariate.values, found.count)
        table.move(names, 1, #names, #empty + 1, empty)
    end
    if total < FEW_EVENTS then
        table.insert(warnings, ("with only %s, where the risk lies is unsure; go by the intervals, not by the order")
            :format(format.count(total, "event")))
    end
    if empty[1] then
        table.insert(warnings, ("no event has %s, so the data only bound the rate there")
            :format(format.list(empty, "or")))
    end
    if not found.settled then
        table.insert(warnings, "the search did not converge")
    end
    return warnings
end

-- The trend, and its coefficients. The field's mean is moved into the intercept, so that the trend adds up to as many
-- events as are expected.
local function calibrated(found, d)
    local values = found.exposure * core.array.product(found.beta, d.terms, #found.beta):map("exp")
    local factor, beta = core.risk.mean(found):sum() / values:sum(), found.beta:totable()
    beta[1] = beta[1] + math.log(factor)
    return values * factor, core.array.from(beta)
end

---Estimates how many events to expect on each junction and stretch. It is made for real crashes and crimes, which are
---stacked on junctions and addresses. Each part draws on its own events, on its neighbours', and on all parts like it.
---
---A stretch has the covariates of its middle. A junction has the exposure and the covariates of its busiest arm: the
---one with the greatest exposure, and among equals the one whose covariates go with the most events.
---```lua
---local risk = lc.estimate.risk(lc.data.chicago())
---print(risk, risk:rank { n = 5, seed = 1 })
---lc.plot(risk, "risk.png")
---```
---@param X Pattern The events.
---@param options? RiskOptions
---@return Risk
function estimate.risk(X, options)
    local level, weights = options.level or 0.9, X:_weights(options.weights)
    if #X == 0 then
        report.fail("needs at least one event")
    elseif weights and weights:max() == 0 then
        report.fail("weights are all 0")
    elseif level == 0 or level == 1 then
        report.fail("level must be between 0 and 1, got %g", level)
    end
    local setting = model.prepare(X, options)
    local P = setting.partition
    local part = P:_locate(X)
    local found, d = model.fit(setting, core.array.sum_by(1, part, #P), options.field ~= false)
    local parts = { partition = P, network = setting.probes.network, level = level, terms = d.names,
        se = trend.diagonal(found.covariance):map("sqrt"), converged = found.settled, warnings = warnings_of(found, d),
        posterior = api.pick(found, { "count", "exposure", "log_rate", "variance", "shapes", "sigma2", "range" }),
        severity = weights and severity.estimate(part, weights, found.group) }
    parts.trend, parts.coefficients = calibrated(found, d)
    parts.rate_ratios = ratios.of(d, parts.coefficients, ratios.normal_bounds(parts.coefficients, parts.se, level))
    if not P.settings.name then
        parts.names = addresses.by_part(X, part, #P)
    end
    if options.period then
        local dated = X:_dated()
        local cut = periods.of(dated:_clock(), options.period, core.limits.periods)
        drift.check(cut)
        parts.drift = drift.fit(P, P:_locate(dated), cut, cut.n, options.field ~= false)
        parts.warnings[#parts.warnings + 1] = ties.doubt_of_copies(dated)
        drift.add_warnings(parts.warnings, parts.drift)
    end
    for _, warning in ipairs(parts.warnings) do
        report.warn("%s", warning)
    end
    return risk.new(parts)
end

return estimate
