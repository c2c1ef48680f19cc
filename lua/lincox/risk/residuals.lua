-- What a risk fit leaves unexplained: each part's count, less the mean that the trend and the field give it.
local core = require "lincox.core"
local covariates = require "lincox.trend.covariates"
local frame = require "lincox.internal.frame"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local residuals = {}

local running_sum = core.array.running_sum

local BAND = 2 -- standard deviations

-- The means are scaled to add up to the events.
local function means_of(risk)
    local posterior = risk._posterior
    local means = posterior.exposure * (posterior.log_rate + posterior.variance / 2):map("exp")
    return means * (risk.count:sum() / means:sum())
end

function residuals.pearson(risk)
    local means, shape = means_of(risk), risk._posterior.shapes:take(risk._posterior.group)
    return core.array.choose(means, (risk.count - means) / (means + means ^ 2 / shape):map("sqrt"), 0)
end

-- A junction has the greatest value among its arms.
local function values_by_part(risk, source)
    local P = risk.partition
    local values = covariates.evaluate(source, "by", pattern.new(risk._network, P._layout.probes))
    if not (frame.is_numeric(values) and values:_finite():min() == 1) then
        report.fail("by must be a number everywhere, to put the parts in order")
    end
    return values:take(core.array.best_by(values, P._layout.probes.part, #P))
end

-- The band is that of a random walk with these steps that has to end at 0 (Hauer and Bamfo, 1997).
function residuals.cure(risk, source)
    local name, values = "trend", risk.trend
    if source then
        name, values = type(source) == "string" and source or "covariate", values_by_part(risk, source)
    end
    local order = core.array.order(values)
    local steps, sorted = (risk.count - means_of(risk)):take(order), values:take(order)
    local squares = running_sum(steps ^ 2)
    local sd = (squares * (1 - squares / squares[#squares])):_with("max", 0):map("sqrt")
    local last_of_ties = core.array.locate(sorted, sorted):_with("==", core.array.range(1, #sorted, #sorted)):_which()
    local sum, band = running_sum(steps):take(last_of_ties), BAND * sd:take(last_of_ties)

    local f = frame.add(frame.new(), name, sorted:take(last_of_ties))
    frame.add(frame.add(frame.add(f, "residual", sum), "lower", -band), "upper", band)
    local outside = (band + 1e-9 * risk.count:sum()):_with("<", sum:map("abs")):mean()
    local heading = ("cumulative residuals by %s: %.0f%% lie outside the band"):format(name, 100 * outside)
    return rows.new(f, #sum, { _view = { kind = "cure" }, heading = heading })
end

return residuals
