-- Minimum contrast.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local comparison = require "lincox.estimate.comparison"
local plan = require "lincox.summary.plan"
local pooled = require "lincox.summary.pooled"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local second_order = require "lincox.estimate.second_order"
local summary = require "lincox.summary"

local estimate = api.functions("estimate")

---@class ContrastOptions: SecondOrderOptions
---@field p? positive The power of the differences; by default 2.
---@field q? positive The power to which both curves are raised first; by default 1/4.
---@field match_smoothing? boolean Smooths the model's pair correlation just as the estimate was, which
---  removes the kernel's bias. By default true; the paper's method is false.
---@field shrink? boolean Pulls the correlation range towards a third of rmax, by a penalty on cluster scale (Baddeley
---  and others, 2022). It steadies fits to weak clustering, and biases them if the range is far from that.
---@field summary? "pcf"|"k" For a pattern, what to match; by default "pcf".
---@field bandwidth? positive|"all_pairs" For a pattern. By default a hundredth of rmax, or more where
---  pairs are scarce.

-- A fit wants a narrow kernel, but one that holds about ten pairs, of which there are n^2 / |L| to a
-- unit of distance near 0.
local function narrow_bandwidth(X, rmax)
    local gap = X.network and X.network.length / (#X) ^ 2 or 1 / (X._events ^ 2 / X._lengths):sum()
    return math.max(rmax / 100, math.min(3 * gap, rmax / 10))
end

-- X may be replicates.
local function curve_of_pattern(X, options)
    local kind = options.summary or "pcf"
    local rmax = options.rmax or (X.network and plan or pooled).range(X, options.metric)
    local bandwidth = options.bandwidth
    if kind == "pcf" then
        bandwidth = bandwidth or narrow_bandwidth(X, rmax)
    elseif bandwidth then
        report.fail('bandwidth has no use with summary = "k"')
    end
    return summary[kind](X, { rmax = rmax, metric = options.metric, intensity = options.intensity,
        weights = options.weights, bandwidth = bandwidth })
end

local function check_curve(curve, options)
    if curve._cross or (curve.kind ~= "pcf" and curve.kind ~= "k") then
        report.fail("needs the pair correlation or the K function of one pattern")
    elseif curve.cost then
        report.fail("no covariance is known to be valid in the least-cost metric; make the curve without cost")
    elseif api.class_of(curve.intensity) == "Array" then
        report.fail("the curve's intensity is known at the events only, and a model needs it "
            .. "everywhere; give it as a field or a function")
    end
    local own = { metric = curve.metric, summary = curve.kind, bandwidth = curve.bandwidth,
        intensity = curve.intensity, weights = curve._weights }
    for _, name in ipairs { "metric", "summary", "bandwidth", "intensity", "weights" } do
        if options[name] and options[name] ~= own[name] then
            report.fail("%s is settled by the curve; set it there, or pass the pattern instead", name)
        end
    end
end

---Fits a model by minimum contrast: it minimizes the mean of |model^q - estimate^q|^p over distances.
---```lua
---local g = lc.summary.pcf(lc.data.chicago(), { rmax = 100 })
---print(lc.estimate.min_contrast(g, { model = "lgcp", covariance = "exponential", rmin = 20 }))
---```
---@param data Curve|Pattern|replicates A pair correlation or a K function; or the events, to have one chosen.
---@param options? ContrastOptions
---@return Fit
function estimate.min_contrast(data, options)
    local is_curve = api.class_of(data) == "Curve"
    local spec = search.spec(options, (is_curve and data or options).metric or "resistance")
    search.require_isotropy(spec)
    local curve, R = data, not (is_curve or api.class_of(data) == "Pattern") and replicates.of(data)
    if is_curve then
        check_curve(curve, options)
    else
        curve = curve_of_pattern(R or data, options)
    end
    local net = curve._network
    core.gp.check(spec.model.gp, net._handle)

    local settings = { summary = curve.kind, rmin = options.rmin or 0,
        rmax = options.rmax or curve.r[#curve.r], p = options.p or 2, q = options.q or 1 / 4,
        bandwidth = curve.bandwidth, edge = curve.edge, reweighted = curve.intensity and true,
            weights = curve._weights, shrink = options.shrink or nil }
    if curve.kind == "pcf" then
        settings.match_smoothing = options.match_smoothing ~= false
    end
    local contrast, values, rows = comparison.spec(curve, settings, spec)
    local state = { method = "min_contrast", settings = settings, curve = curve, npatterns = curve.npatterns,
        _network = net }
    if curve._pooled then
        local function solve(wanted, whole) return core.estimate.contrast(wanted, contrast, whole:take(rows)) end
        return second_order.pooled_fit(spec, solve, curve._pooled, R and second_order.intensities(R, options) or nil,
            state)
    end
    local function solve(wanted) return core.estimate.contrast(wanted, contrast, values) end
    return second_order.fit(spec, solve, curve.intensity or curve.n / net.length, state)
end

return estimate
