-- How values become colours and widths, the same in pictures, pages and GIS files.
--
-- A measure has the `values` that are shown, the `lengths` that they stand for, a `title`, and perhaps `is_rate`,
-- `is_signed`, a `middle` that they are compared with, and the factor `per` by which the user's values were
-- multiplied.
-- A scale has `low` and `high` (logarithms if `log`), the `breaks` between its `n` levels, a `ramp` and a `title`.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local palette = require "lincox.plot.palette"
local report = require "lincox.internal.report"
local ticks = require "lincox.plot.ticks"
local units = require "lincox.network.units"

local scales = {}

local LEVELS, MOST_CLASSES = 24, 24
local TOP_SHARE = 0.001 -- of the length, which lies beyond the top of a logarithmic scale
local SKEWED = 5 -- the ratio of that top to the median, above which a scale is logarithmic
local LEAST_SPAN = 10 -- the ratio of such a scale's ends, lest a flat map look dramatic
local LEAST_TOP = 3 -- likewise, the top of a linear scale of rates over their mean
local LEAST_REACH = 0.5 -- and how far a scale of shares reaches, as a part of the rarer type's
local SAME_SHARE = 0.01
local RESIDUAL_REACH = 4

local function of_field(f)
    local measure = { values = f.value, lengths = f.sites.cell or f.value * 0 + 1, title = f.name, per = 1,
        is_signed = f._signed, middle = f.overall }
    if f.overall then -- or the least difference would have a tint
        local is_same = (f.value / f.overall - 1):map("abs"):_with("<", SAME_SHARE)
        measure.values = core.array.choose(is_same, f.overall, f.value)
    elseif f.name:find("intensity") then
        local per, unit = units.of_rates(f.network)
        measure.values, measure.per, measure.is_rate = f.value * per, per, true
        measure.title = f.network.unit and ("%s (per %s)"):format(f.name, unit) or f.name
    end
    return measure
end

-- The measure of a field, an atlas or a risk fit; nil for anything else.
function scales.measure(item)
    if api.class_of(item) == "Field" then
        return of_field(item)
    elseif api.class_of(item) == "Atlas" then
        local measures = {}
        for k, map in ipairs(item) do
            measures[k] = of_field(map)
        end
        return scales.pooled(measures)
    elseif api.class_of(item) == "Risk" then
        local per, unit = units.of_rates(item.network)
        return { values = per * item.expected / item.partition.length, lengths = item.partition.length, per = 1,
            title = "expected events per " .. unit, is_rate = true }
    end
end

-- Several measures as one, for a scale that they share.
function scales.pooled(measures)
    local values, lengths = {}, {}
    for k, measure in ipairs(measures) do
        values[k], lengths[k] = measure.values, measure.lengths
    end
    return api.merge(measures[1], { values = core.array.join(values), lengths = core.array.join(lengths) })
end

-- The mean, the median and the top of the values by length, and the least and the greatest.
local function spread_of(measure)
    local known = measure.values:_finite():_which()
    if #known == 0 then
        return { mean = 0, median = 0, top = 1, least = 0, most = 1 }
    end
    local values, lengths = measure.values:take(known), measure.lengths:take(known)
    local order = core.array.order(values)
    local below = core.array.running_sum(lengths:take(order))
    local function at(share) return values[order[#below:_with("<", share * below[#below]):_which() + 1]] end
    return { mean = (values * lengths):sum() / lengths:sum(), median = at(0.5), top = at(1 - TOP_SHARE),
        least = values:min(), most = values:max() }
end

local function logarithmic_ends(measure, spread, is_asked)
    if spread.most <= 0 then
        report.fail("log = true needs some positive values")
    end
    local low = (measure.is_rate or spread.least == 0) and not is_asked and spread.mean / 2
        or math.max(spread.least, spread.most * 1e-6)
    return low, math.max(is_asked and spread.most or spread.top, LEAST_SPAN * low)
end

-- Values that differ little beside their size start from 0, and so look alike.
local function linear_ends(measure, spread)
    if measure.middle then
        local near = math.min(measure.middle, 1 - measure.middle)
        local reach = math.max(measure.middle - spread.least, spread.most - measure.middle, LEAST_REACH * near)
        return math.max(measure.middle - reach, 0), math.min(measure.middle + reach, 1)
    elseif measure.is_signed or (spread.least < 0 and spread.most > 0) then
        local reach = measure.is_signed and RESIDUAL_REACH or math.max(-spread.least, spread.most)
        return -reach, reach
    elseif measure.is_rate then
        return 0, math.max(spread.most, LEAST_TOP * spread.mean)
    elseif spread.least > 0.8 * spread.most and spread.least > 0 then
        return 0, 2 * spread.most
    end
    return spread.least, spread.most
end

local function ramp_of(option, is_signed)
    if type(option) == "table" and #option < 2 then
        report.fail("a palette needs at least two colours")
    end
    return type(option) == "table" and option or palette.RAMPS[option or is_signed and "signed" or "heat"]
end

-- The user's breaks, with a class below the first and one above the last.
local function by_breaks(scale, breaks)
    for k = 1, #breaks do
        if #breaks >= MOST_CLASSES or not (math.abs(breaks[k]) < math.huge
            and (k == 1 or breaks[k] > breaks[k - 1])) then
            report.fail("classes must be a count, or up to %d ascending breaks", MOST_CLASSES - 1)
        end
    end
    return api.merge(scale, { log = false, n = #breaks + 1, breaks = breaks, is_classed = true })
end

local function rounded(x)
    return tonumber((("%.2g"):format(x):gsub(",", ".")))
end

-- The options are those of lc.plot.
function scales.new(measure, options)
    local spread, log = spread_of(measure), options.log
    if log == nil then
        log = spread.least >= 0 and spread.top > SKEWED * math.max(spread.median, spread.mean / 2)
            and options.style ~= "width" and not (options.limits and options.limits[1] <= 0) and not measure.middle
    end
    local low, high
    if options.limits then
        low, high = options.limits[1] * measure.per, options.limits[2] * measure.per
        low = log and math.max(low, high * 1e-6) or low
    elseif log then
        low, high = logarithmic_ends(measure, spread, options.log)
    else
        low, high = linear_ends(measure, spread)
    end
    low, high = ticks.widen(log and math.log(low, 10) or low, log and math.log(high, 10) or high)
    local middle = not log and measure.middle and (measure.middle - low) / (high - low)
    middle = middle and middle > 0 and middle < 1 and middle or nil
    local is_signed = middle ~= nil or (not log and low < 0 and high > 0)
    local scale = { low = low, high = high, log = log, is_signed = is_signed, middle = middle,
        ramp = ramp_of(options.palette, is_signed), title = options.legend_title or measure.title }
    if options.classes and type(options.classes) ~= "number" then
        return by_breaks(scale, options.classes)
    elseif options.classes and (options.classes < 2 or options.classes > MOST_CLASSES) then
        report.fail("classes must be from 2 to %d, got %d", MOST_CLASSES, options.classes)
    end
    scale.n, scale.is_classed = options.classes or LEVELS, options.classes ~= nil
    local edges = core.array.slice(core.array.range(low, high, scale.n + 1), 2, scale.n - 1)
    scale.breaks = log and 10 ^ edges or edges
    if scale.is_classed and log then
        scale.breaks = scale.breaks:map(rounded)
    end
    return scale
end

-- The level of each value, from 1 to n; 0 if it is missing.
function scales.levels(scale, values)
    local known = values:_with("==", values)
    return known * (core.array.locate(scale.breaks, core.array.choose(known, values, 0)) + 1)
end

-- How far up its ramp a scale is, a fraction t of its own way up. Any `middle` is such a fraction, and lies half way.
function scales.along_ramp(scale, t)
    if not scale.middle then
        return t
    end
    return t < scale.middle and t / scale.middle / 2 or 1 - (1 - t) / (1 - scale.middle) / 2
end

-- The levels in the order of drawing, the loudest last. Each has its `level`, its `colour`, and a `weight` that runs
-- from 0 to 1.
function scales.styles(scale)
    local styles = {}
    for k = 1, scale.n do
        local t = scales.along_ramp(scale, (k - 1) / (scale.n - 1))
        styles[k] = { level = k, colour = palette.ramp(t, scale.ramp), weight = scale.is_signed and math.abs(2 * t - 1)
            or t }
    end
    table.sort(styles, function(a, b) return a.weight < b.weight or (a.weight == b.weight and a.level < b.level) end)
    return styles
end

-- The width of a line of that weight, where the network's own is `thin`.
function scales.width(weight, thin)
    return thin * (1 + weight) + (0.6 + 1.6 * thin) * weight ^ 1.5
end

-- The ticks of a legend: a list of { at, text }, with `at` from 0 to 1.
function scales.ticks(scale)
    local list = {}
    if scale.is_classed then
        for k, value in ipairs(scale.breaks) do
            list[k] = { at = k / scale.n, text = ("%.4g"):format(value):gsub("^-", "−") }
        end
        return list
    end
    for k, tick in ipairs(scale.log and ticks.logarithmic(scale.low, scale.high)
        or ticks.linear(scale.low, scale.high, 6)) do
        list[k] = { at = (tick.value - scale.low) / (scale.high - scale.low), text = tick.text }
    end
    return list
end

return scales
