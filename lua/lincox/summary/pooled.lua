-- Summary functions that are pooled over replicates, each of which has its own intensity.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curves = require "lincox.summary.curve"
local format = require "lincox.internal.format"
local intensity = require "lincox.model.intensity"
local plan = require "lincox.summary.plan"
local ratios = require "lincox.replicates.ratios"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local single = require "lincox.summary.single"

local pooled = {}

local MOST_CONSULTED = 25 -- patterns, for a default
local MANY_COINCIDENT = 0.02 -- ordered pairs for each event

---For replicates: a list with each one's intensity, or a fit to them all, whose trend is scaled to each one's count.
---@alias intensities Fit|table

local function is_list(value)
    return api.class_of(value) == "Fit" or api.class_of(value) == "Replicates"
        or (type(value) == "table" and not getmetatable(value))
end

-- For a call on one pattern.
function pooled.refuse_lists(options)
    for _, name in ipairs { "intensity", "to_intensity" } do
        if is_list(options[name]) then
            report.fail("%s must be a number, a field, a function or a Poisson fit of this one pattern%s", name,
                options[name].model and "; this fit's is its model.rho" or "")
        end
    end
    if is_list(options.to) then
        report.fail("to must be one pattern, as the events are")
    end
end

-- The intensity that has the shape of a fit's on the network of X, and the count of X; nil if it is flat. `i` is where
-- its model is likely to be.
local function shaped(fit, X, i)
    local models = fit.models or report.fail("intensity must be a fit to replicates, or a list with one for each")
    if type(models[1].rho) == "number" then
        return nil
    end
    for k = 0, #models do
        local rho = (k == 0 and models[i] or models[math.max(k, 1)]).rho
        if type(rho) == "function" or rho.network._fingerprint == X.network._fingerprint then
            rho = intensity.on(X.network, rho, "intensity")
            return rho / rho:integral() * math.max(#X, 1)
        end
    end
    report.fail("the fit in intensity has no pattern on this network; fit it again to these")
end

-- A function of i that gives the options of pattern i. They say whether the intensity `is_own`, as one from a fit is.
function pooled.options_by_pattern(R, options)
    local lists = { to = options.to and api.class_of(options.to) ~= "Pattern" and replicates.of(options.to) or nil }
    for _, name in ipairs { "intensity", "to_intensity" } do
        local class = api.class_of(options[name])
        lists[name] = class ~= "Fit" and (is_list(options[name]) or class == "Array") and options[name] or nil
    end
    for name, list in pairs(lists) do
        if #list ~= #R then
            report.fail("%s must have one for each of the %s, got %d", name, format.count(#R, "pattern"), #list)
        end
    end
    return function(i)
        local own = api.merge(options, { is_own = not options.intensity or api.class_of(options.intensity) == "Fit" })
        for name, list in pairs(lists) do
            own[name] = name == "to" and list[i] or intensity.check(list[i], ("%s[%d]"):format(name, i))
        end
        local to_fit = own.to and (own.to_intensity or own.intensity)
        if api.class_of(own.intensity) == "Fit" then
            own.intensity = shaped(own.intensity, R[i], i) or own.to and math.max(#R[i], 1) / R[i].network.length or nil
        end
        if api.class_of(to_fit) == "Fit" then
            own.to_intensity = shaped(to_fit, own.to, i) or math.max(#own.to, 1) / own.to.network.length
        end
        return own
    end
end

-- The median of what f(X, i) gives for some of the patterns with the most events; NaN if it gives no number.
local function typical(R, f)
    local values, order = {}, core.array.order(-R._events)
    for _, k in ipairs(core.array.range(1, (#R + 1) // 2, math.min((#R + 1) // 2, MOST_CONSULTED)):map("floor")) do
        local i = math.tointeger(order[k])
        local value = f(R[i], i)
        values[#values + 1] = value == value and value or nil
    end
    return values[1] and core.array.from(values):quantile(0.5) or 0 / 0
end

-- The range that suits a typical pattern, as plan.range takes its arguments.
function pooled.range(R, metric, k, cost)
    return typical(R, function(X) return plan.range(X, metric, k, cost) end)
end

-- Gives the options their `r`, and any `bandwidth`, so that they are the same for all patterns.
function pooled.settle(R, wanted, options)
    local wants = {}
    for _, name in ipairs(wanted) do
        wants[name] = true
    end
    if not (options.r or options.rmax) then
        options.rmax = pooled.range(R, options.metric, plan.neighbours(wants), options.cost)
    end
    options.r, options.rmax = plan.distances(R[1], options), nil
    if wants.pcf and type(options.bandwidth) ~= "number" then
        local options_of, rmax = pooled.options_by_pattern(R, options), options.r[#options.r]
        options.bandwidth = typical(R, function(X, i) return plan.silverman(X, options_of(i), rmax) end) * (#R) ^ -0.2
        if options.bandwidth ~= options.bandwidth then
            report.fail("too few pairs of events lie within %s to choose a bandwidth; give one, or a larger rmax",
                format.number(rmax))
        end
    end
end

-- The weight of a pattern's pairs, or with an `order` of 3 its triples: as many as a Poisson process has at each unit
-- of distance. And the factor for a curve that was reweighted by the pattern's own count, where n (n - 1) belongs in
-- place of n squared.
local function weight_of(X, options, order)
    local net = X.network
    local function expected(Y, rho)
        local is_known = not options.is_own and api.class_of(rho) ~= "Array"
        return is_known and intensity.total(net, intensity.on(net, rho, "intensity")) or #Y
    end
    local n = expected(X, options.intensity)
    if options.to then
        return n * expected(options.to, options.to_intensity or options.intensity) / net.length, 1
    end
    local tuples = n
    for k = 1, order - 1 do
        tuples = tuples * math.max(options.is_own and n - k or n, 0)
    end
    return tuples / net.length ^ (order - 1), options.intensity and tuples > 0 and n ^ order / tuples or 1
end

-- A pattern's part of the ratios, from a curve of its pairs or triples.
function pooled.part(values, X, options, order)
    local weight, factor = weight_of(X, options, order)
    return ratios.weighted(values * factor, weight)
end

-- Each gives a pattern's part of the ratios, with its `curve`, and any `notes` on its pairs.
local PARTS = {}

function PARTS.k(X, options, kind)
    if weight_of(X, options, 2) == 0 then
        return ratios.weighted(options.r, 0)
    end
    local curve, notes = single.second_order(kind, X, options)
    return api.merge(pooled.part(curve.value, X, options, 2), { curve = curve, notes = notes })
end

function PARTS.f(X, options, kind)
    local curve = single.spacing(kind, X, options)
    return api.merge(ratios.weighted(curve.value, kind == "f" and X.network.length or #X), { curve = curve })
end

PARTS.pcf, PARTS.g = PARTS.k, PARTS.f

-- J's own numerator and denominator, so that it is pooled even where the second is 0.
function PARTS.j(X, options)
    local f, g = single.spacing("f", X, options), single.spacing("g", X, options)
    local weight = #X * (f.value + g.value):_finite()
    return { top = ratios.weighted(1 - g.value, weight).top, bottom = ratios.weighted(1 - f.value, weight).top,
        curve = f }
end

function PARTS.third_order(X, options)
    options.intensity = options.intensity or math.max(#X, 1) / X.network.length
    local curve = single.third_order(X, options.model, options)
    return api.merge(pooled.part(curve.value, X, options, 3), { curve = curve })
end

-- Warns once of what was noticed in the pairs of all. Returns the ordered pairs at distance 0.
function pooled.warn(R, parts, rmax, options)
    local all = { coincident = 0, cut_short = 0 }
    for i, part in ipairs(parts) do
        if part.notes then
            all.coincident = all.coincident + part.notes.coincident
            all.cut_short = all.cut_short + part.notes.cut_short * #R[i] / math.max(R._events:sum(), 1)
        end
    end
    if all.coincident > MANY_COINCIDENT * R._events:sum() then
        report.warn("left out %s at distance 0, which lowers the curves near there; X:jitter spreads events whose "
            .. "places were rounded", format.count(options.to and all.coincident or all.coincident // 2, "pair"))
    end
    plan.warn_of_reach(rmax, all.cut_short)
    return all.coincident
end

-- Each pattern's part of a summary, for options that are settled.
function pooled.parts(kind, R, options)
    local options_of = pooled.options_by_pattern(R, options)
    return R:_each(function(X, i) return PARTS[kind](X, options_of(i), kind) end)
end

-- The ratios of the patterns' parts, with their mean intensity `rho`, and the `length` of a typical one: the harmonic
-- mean, by its weight.
function pooled.sums(R, parts)
    local weights = {}
    for i, part in ipairs(parts) do
        weights[i] = part.bottom:max()
    end
    weights = core.array.from(weights)
    return api.merge(ratios.of(parts, R:_units()), { rho = R._events:sum() / R._lengths:sum(),
        length = weights:sum() > 0 and weights:sum() / (weights / R._lengths):sum() or R._lengths:mean() })
end

local function poisson_of(kind, parts, first)
    if kind ~= "f" and kind ~= "g" then
        return kind == "j" and first.r * 0 + 1 or first.poisson
    end
    local weighted = {}
    for i, part in ipairs(parts) do
        weighted[i] = ratios.weighted(part.curve.poisson, part.bottom)
    end
    return ratios.without(ratios.of(weighted, core.array.range(1, 1, #parts)))
end

function pooled.curve(kind, R, options)
    pooled.settle(R, { kind }, options)
    local parts, first = pooled.parts(kind, R, options), nil
    for _, part in ipairs(parts) do
        first = first or part.curve
    end
    if not first then
        report.fail("needs a pattern with at least 2 events, or one of each type")
    end
    local coincident = pooled.warn(R, parts, options.r[#options.r], options)
    local sums = pooled.sums(R, parts)
    return curves.new(api.merge(api.pick(first, curves.SETTINGS), ratios.estimate(sums, kind ~= "f" and kind ~= "g"), {
        kind = kind, n = math.tointeger(R._events:sum()), npatterns = #R, intensity = options.intensity and sums.rho,
        coincident = first.coincident and coincident, _network = R._network, _pooled = sums,
        _poisson = function() return poisson_of(kind, parts, first) end }))
end

return pooled
