-- Minimum contrast.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local fit = require "lincox.estimate.fit"
local format = require "lincox.internal.format"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local summary = require "lincox.summary"

local estimate = api.module("estimate")

---@class SecondOrderOptions: SearchOptions, WeightOptions
---@field rmin? nonnegative The least distance used; by default 0.
---@field rmax? positive The greatest distance used. By default that of the curve, or for a pattern
---  the default of `summary.k`.
---@field metric? metric By default that of the curve, or "resistance".
---@field intensity? intensity The model's rho, by which the events are reweighted. By default it is
---  constant, and estimated by the number of events over the length. A fit from `estimate.poisson` may
---  stand here, and the result then has its coefficients, with errors corrected for clustering.

---@class ContrastOptions: SecondOrderOptions
---@field p? positive The power of the differences; by default 2.
---@field q? positive The power to which both curves are raised first; by default 1/4.
---@field match_smoothing? boolean Smooths the model's pair correlation just as the estimate was, which
---  removes the kernel's bias. By default true; the paper's method is false.
---@field summary? "pcf"|"k" For a pattern, what to match; by default "pcf".
---@field bandwidth? positive|"all_pairs" For a pattern. By default a hundredth of rmax, or more where
---  pairs are scarce.

-- A fit wants a narrow kernel, but one that holds about ten pairs, of which there are n^2 / |L| to a
-- unit of distance near 0.
local function narrow_bandwidth(X, rmax)
    return math.max(rmax / 100, math.min(3 * X.network.length / (#X) ^ 2, rmax / 10))
end

local function curve_of_pattern(X, options)
    local kind = options.summary or "pcf"
    local rmax = options.rmax or plan.range(X, options.metric)
    if kind == "k" and options.bandwidth then
        report.fail('bandwidth has no use with summary = "k"')
    end
    return summary[kind](X, { rmax = rmax, metric = options.metric, intensity = options.intensity,
        weights = options.weights,
        bandwidth = kind == "pcf" and (options.bandwidth or narrow_bandwidth(X, rmax)) or nil })
end

local function check_curve(curve, options)
    if curve._cross or (curve.kind ~= "pcf" and curve.kind ~= "k") then
        report.fail("needs the pair correlation or the K function of one pattern")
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

local function rows_between(curve, rmin, rmax, least)
    local r, slack = curve.r, 1e-9 * rmax
    if rmax > r[#r] + slack then
        report.fail("rmax = %g is beyond the curve, which ends at %g", rmax, r[#r])
    end
    local rows = ((1 - r:_with("<", rmin - slack)) * r:_with("<=", rmax + slack)):_which()
    if #rows < least then
        report.fail("only %s between rmin = %g and rmax = %g, and the fit needs %d",
            format.count(#rows, "distance lies", "distances lie"), rmin, rmax, least)
    elseif curve.value:take(rows):max() <= 0 then
        report.fail("no pair of events lies within rmax = %g, so there is nothing to fit", rmax)
    end
    return rows
end

---Fits a model by minimum contrast: it minimizes the mean of |model^q - estimate^q|^p over distances.
---```lua
---local g = lc.summary.pcf(lc.data.chicago(), { rmax = 100 })
---print(lc.estimate.min_contrast(g, { model = "lgcp", covariance = "exponential", rmin = 20 }))
---```
---@param data Curve|Pattern A pair correlation or a K function; or the events, to have one chosen.
---@param options? ContrastOptions
---@return Fit
function estimate.min_contrast(data, options)
    local is_curve = api.class_of(data) == "Curve"
    local spec = search.spec(options, is_curve and data.metric or options.metric or "resistance")
    fit.require_isotropy(spec)
    local curve = is_curve and data or curve_of_pattern(data, options)
    check_curve(curve, is_curve and options or {})
    local net = curve._network
    core.gp.check(spec.model.gp, net._handle)

    local settings = { summary = curve.kind, rmin = options.rmin or 0,
        rmax = options.rmax or curve.r[#curve.r], p = options.p or 2, q = options.q or 1 / 4,
        bandwidth = curve.bandwidth, edge = curve.edge, reweighted = curve.intensity and true,
            weights = curve._weights }
    if curve.kind == "pcf" then
        settings.match_smoothing = options.match_smoothing ~= false
    end
    local rows = rows_between(curve, settings.rmin, settings.rmax, math.max(#spec.free, 2))
    local contrast = api.merge(settings, { r = curve.r:take(rows), on_k = curve.kind == "k" })
    local function solve(wanted) return core.estimate.contrast(wanted, contrast, curve.value:take(rows)) end

    return fit.second_order(spec, solve, curve.intensity or curve.n / net.length,
        { method = "min_contrast", settings = settings, curve = curve, _network = net, _contrast = contrast })
end
