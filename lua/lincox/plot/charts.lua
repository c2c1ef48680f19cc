-- Panels of curves, fits and envelopes.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local curve = require "lincox.summary.curve"
local format = require "lincox.internal.format"
local palette = require "lincox.plot.palette"
local rank = require "lincox.envelope.rank"
local report = require "lincox.internal.report"

local charts = {}

local WIDEST_BAND = 2 -- how far it may reach beyond the data, in their own range

---A line of your own in a plot.
---@class Series
---@field x numbers The x coordinates of its points.
---@field y numbers Their y coordinates.
---@field label? string Its name in the legend.
---@field xlabel? string The label of its panel's x axis.
---@field ylabel? string The label of the y axis.
---@field colour? integer Its colour, as 0xRRGGBB.
---@field width? positive The width of the line, in points.
---@field dashed? boolean Whether it is dashed.

local GREEK = { sigma2 = "σ²", kappa = "κ", phi = "φ", tau = "τ", alpha = "α", psi = "ψ", chi = "χ", lambda = "λ",
    rho = "ρ" }

-- A parameter's name as it is printed in a paper.
function charts.symbol(name)
    return GREEK[name] or name
end

local function axis_label(unit, metric)
    return (metric and metric .. " distance r" or "r") .. (unit and (" (%s)"):format(unit) or "")
end

-- The function of distance that an item shows, or nil if it follows the others in its panel.
function charts.kind_of(item)
    local class = api.class_of(item)
    if class == "Fit" and item.curve then
        return item.curve.kind
    end
    return class == "Curve" and item.kind or class == "Process" and "correlation" or nil
end

local function add_series(p, series, k)
    series = contract.check(series, "Series", "a series")
    if #series.x ~= #series.y then
        report.fail("a series has %d x and %d y", #series.x, #series.y)
    end
    p.xlabel, p.ylabel = series.xlabel or p.xlabel, series.ylabel or p.ylabel
    p[#p + 1] = { x = series.x, y = series.y, label = series.label, size = series.width or 1.2,
        colour = (series.colour or palette.distinct(k)) & 0xFFFFFF,
        dashes = series.dashed and palette.DASHES[1] or nil }
end

-- The distances at which to draw theory: up to the curves' last, or to where it has died away.
local function reach(items, options)
    local last = options.xlim and options.xlim[2] or 0
    for _, item in ipairs(last > 0 and {} or items) do
        local class = api.class_of(item)
        local r = class == "Curve" and item.r or class == "Fit" and item.curve and item.curve.r
        last = math.max(last, r and r[#r] or class == "Fit" and item.settings.rmax or 0)
    end
    for _, item in ipairs(last > 0 and {} or items) do
        local process = api.class_of(item) == "Process" and item or (item.model or item).gp
        last = math.max(last, process and process:_distance_at(0.03) or 1)
    end
    return core.array.range(0, math.min(last, 1e300), 301)
end

local function name_of_model(item)
    local model = item.model or item
    if api.class_of(model) == "Process" then
        return model.family
    end
    local values = {}
    for k, name in ipairs(item._search and item._search.free or {}) do
        values[k] = ("%s = %s"):format(charts.symbol(name), format.number(item.parameters[name], 3))
    end
    return (model.kind == "poisson" and "Poisson" or model.kind:upper())
        .. (values[1] and ", " .. table.concat(values, ", ") or "")
end

-- Shades the distances that the first fit used, unless it used all.
local function mark_fitted_range(p, items)
    for _, item in ipairs(items) do
        if api.class_of(item) == "Fit" and item.curve then
            local r, settings = item.curve.r, item.settings
            if settings.rmin > r[1] or settings.rmax < r[#r] then
                table.insert(p, 1, { x = core.array.from { settings.rmin, settings.rmax, settings.rmax, settings.rmin },
                    y = core.array.from { -1e9, -1e9, 1e9, 1e9 }, unbounded = true, shape = "polygon",
                    colour = palette.WASH, label = "fitted range" })
            end
            return
        end
    end
end

local function add_theory(p, item, r, kind, k, label)
    local model = item.model or item
    local is_process = api.class_of(model) == "Process"
    local y = is_process and model:correlation(r) or kind == "k" and model:k(r) or model:pcf(r)
    p[#p + 1] = { x = r, y = y, size = 1.3, colour = palette.distinct(k),
        dashes = palette.cycle(palette.DASHES, k),
        label = label or name_of_model(item) }
end

-- A polygon for each run of x at which the band from lower to upper is defined. Only the first has the style's label.
function charts.add_band(p, x, lower, upper, style)
    local defined, first, label = (lower + upper):_finite(), 1, style.label
    for i = 1, #x + 1 do
        if defined[i] ~= 1 then
            if i - first > 1 then
                local out, back = core.array.range(first, i - 1, i - first), core.array.range(i - 1, first, i - first)
                table.insert(p, api.merge(style, { x = x:take(core.array.join { out, back }), shape = "polygon",
                    y = core.array.join { lower:take(out), upper:take(back) } }))
                p[#p].label, label = label, nil
            end
            first = i + 1
        end
    end
end

-- One panel with curves, fits, models, processes and series.
function charts.panel(items, options)
    local p, kind, drawn, ncurves, others = {}, nil, {}, 0, 0
    for _, item in ipairs(items) do
        kind = kind or charts.kind_of(item)
    end
    for i, item in ipairs(items) do
        local class, label = api.class_of(item), options.labels and options.labels[i]
        local estimate = class == "Curve" and item or class == "Fit" and item.curve
        if estimate and not drawn[estimate] then
            drawn[estimate], ncurves = true, ncurves + 1
            p.xlabel, p.poisson = axis_label(estimate.unit, curve.name_of_metric(estimate)), p.poisson or estimate
            local colour = ncurves == 1 and palette.INK or palette.distinct(ncurves - 1)
            if estimate.lower then
                local highest = select(2, core.array.limits(estimate.value, true)) * (1 + WIDEST_BAND)
                charts.add_band(p, estimate.r, estimate.lower, estimate.upper:_with("min", highest),
                    { colour = colour, opacity = palette.BAND_OPACITY })
            end
            p[#p + 1] = { x = estimate.r, y = estimate.value, size = 1.4, colour = colour,
                label = class == "Curve" and label or ncurves == 1 and "estimate" or "estimate " .. ncurves }
        end
        others = others + (class == "Curve" and 0 or 1)
        if not class then
            add_series(p, api.merge({ label = label }, item), others)
        elseif class ~= "Curve" then
            add_theory(p, item, reach(items, options), kind, others, label)
            kind = kind or "pcf"
        end
    end
    if p.poisson then
        table.insert(p, 1, { x = p.poisson.r, y = p.poisson.poisson, size = 0.8, colour = palette.STREET,
            label = p.poisson.kind == "third_order" and "under the model" or "Poisson" })
    end
    mark_fitted_range(p, items)
    local net = items[1]._network
    p.xlabel = p.xlabel or kind and axis_label(net and net.unit, (items[1].model or items[1]).metric)
    p.ylabel = p.ylabel or curve.SYMBOLS[kind] or kind
    return p
end

-- The band of a ratio such as J can explode far out, and would flatten the data's curve. The panel then ends where
-- it does, and its axis says so.
local function shown_part(part)
    local central = part.central:take(part.central:_finite():_which())
    local typical = core.array.from { #central > 0 and central:quantile(0.5) or 0 / 0 }
    local low, high = core.array.limits(core.array.join { part.observed, typical }, true)
    local function beyond(gap) return gap:_finite() * core.array.combine(WIDEST_BAND * (high - low), "<", gap) end
    local first = (beyond(part.upper - high) + beyond(low - part.lower)):_which()[1]
    if not (first and first > 1 + #part.r / 3) then
        return part
    end
    local shown = { name = part.name }
    for _, name in ipairs { "r", "observed", "lower", "upper", "central" } do
        shown[name] = core.array.slice(part[name], 1, math.tointeger(first) - 1)
    end
    return shown
end

local function vertical_range(part)
    local low, high = core.array.limits(core.array.join { part.observed, part.central, part.lower, part.upper }, true)
    local span = high > low and high - low or 1
    return low - 0.04 * span, high + 0.04 * span
end

-- One panel for each function of a test, and a title for them all.
function charts.envelope(test)
    local panels = {}
    for k, whole in ipairs(test.parts) do
        local part = whole.group and whole or shown_part(whole)
        local low, high = vertical_range(part)
        local p = { xlabel = axis_label(test.unit, curve.name_of_metric(test)), ylim = { low, high },
            ylabel = curve.SYMBOLS[whole.summary or whole.name] or whole.summary or whole.name, legend = false }
        if whole.group then
            p.ylabel = ("%s: %s − %s"):format(p.ylabel, whole.group, whole.against)
        end
        if part ~= whole then
            p.xlabel = ("%s, of %s"):format(p.xlabel, format.number(whole.r[#whole.r], 3))
        end
        charts.add_band(p, part.r, part.lower:_with("max", low), part.upper:_with("min", high),
            { colour = palette.BAND, label = ("%g%% envelope"):format(100 * (1 - test.alpha)) })
        local outside = rank.outside(part):_which()
        p[#p + 1] = { x = part.r, y = part.central, size = 0.9, colour = palette.distinct(1),
            dashes = palette.DASHES[4], label = "mean" }
        p[#p + 1] = { x = part.r, y = part.observed, size = 1.3, colour = palette.INK, label = "data" }
        p[#p + 1] = { x = part.r:take(outside), y = part.observed:take(outside), shape = "circle",
            size = 1.8, colour = palette.ALARM, label = test.rejected and "outside" or nil }
        panels[k] = p
    end
    return panels, ("p = %s (%s)"):format(format.number(test.p), rank.effort(test))
end

return charts
