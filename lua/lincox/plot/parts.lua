-- Maps of what is known by part: partitions, risk, and the places that it picks out.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local layers = require "lincox.plot.layers"
local palette = require "lincox.plot.palette"
local units = require "lincox.network.units"

local parts = {}

local LEVELS = 24
local TOP_SHARE = 0.001 -- of the length, which lies beyond the top of a scale
local LEAST_SPAN = 10 -- the ratio of a scale's ends, lest a flat map look dramatic
local MOST_LABELS = 20
local PICKED = 0x0B3C8C

local function discs(P, which, axes, style)
    local middles = P:_middles(which)
    return api.merge({ x = middles[axes[1]], y = middles[axes[2]], shape = "circle" }, style)
end

-- From 0 to LEVELS - 1, as values run from low to high.
local function levels_of(values, low, high)
    return ((values - low) * (LEVELS / (high - low))):map("floor"):_with("max", 0):_with("min", LEVELS - 1)
end

-- The rate below which lies a share of the length.
local function rate_at(rates, lengths, share)
    local order = core.array.order(rates)
    local below = core.array.running_sum(lengths:take(order))
    return rates[order[#below:_with("<", share * below[#below]):_which() + 1]]
end

local function risk_scale(risk, rates, options)
    if options.limits then
        return math.max(options.limits[1], options.limits[2] * 1e-6), options.limits[2]
    end
    local lengths = risk.partition.length
    local low = (rates * lengths):sum() / lengths:sum() / 2
    return low, math.max(rate_at(rates, lengths, 1 - TOP_SHARE), LEAST_SPAN * low)
end

-- Low rates are thin and grey, and high ones wide, dark and on top. Junctions are discs on the same scale.
local function add_risk(p, risk, axes, options)
    local P, per, unit = risk.partition, units.of_rates(risk.network)
    local rates, thin = per * risk.expected / P.length, layers.line_width(P.network)
    local low, high = risk_scale(risk, rates, options)
    local level = levels_of(rates:map("log"), math.log(low), math.log(high))
    p.scale = { low = math.log(low, 10), high = math.log(high, 10), log = true, ramp = palette.HEAT,
        title = "expected events per " .. unit }
    p[1].colour = palette.HEAT[1]
    local cells, is_junction = layers.cells(P._pieces, axes), P.degree:_with("min", 1)
    local level_of_cell = level:take(P._layout.pieces.part)
    for k = 0, LEVELS - 1 do
        local t = k / (LEVELS - 1)
        local colour, width = palette.ramp(t, palette.HEAT), thin * (1 + t) + (0.6 + 1.6 * thin) * t ^ 1.5
        table.insert(p, layers.lines(cells, level_of_cell:_with("==", k):_which(), { colour = colour, size = width }))
        table.insert(p, discs(P, (level:_with("==", k) * is_junction):_which(), axes,
            { colour = colour, size = width * (0.5 + 0.4 * t) }))
    end
end

local function add_partition(p, P, axes)
    local cells, thin, part = layers.cells(P._pieces, axes), layers.line_width(P.network), P._layout.pieces.part
    local is_junction = part:_with("<=", P.njunctions)
    for k = 1, 3 do
        local which = ((part % 3):_with("==", k - 1) * (1 - is_junction)):_which()
        table.insert(p, layers.lines(cells, which, { colour = palette.distinct(2 * k - 1), size = 1.5 * thin }))
    end
    table.insert(p, layers.lines(cells, is_junction:_which(), { colour = palette.INK, size = 1.5 * thin }))
end

-- A ranking, hotspots or corridors, with the numbers of the first. Over a risk map, those are just marked.
local function add_picked(p, picked, axes)
    local P, row = picked._view.partition, picked:_row_of_part()
    local width, which = 0.6 + 1.6 * layers.line_width(P.network), row:take(P._layout.pieces.part):_which()
    local places, texts = {}, {}
    for k = 1, math.min(#picked, MOST_LABELS) do
        local own = picked.parts[k]
        places[k], texts[k] = own[(#own + 1) // 2], tostring(picked[k].rank)
    end
    if p.scale then
        table.insert(p, discs(P, core.array.from(places), axes, { colour = PICKED, size = 1.5 }))
    else
        table.insert(p, layers.lines(layers.cells(P._pieces, axes), which, { colour = PICKED, size = width }))
    end
    table.insert(p, discs(P, core.array.from(places), axes, { texts = texts }))
end

local ADD = { Risk = add_risk, Partition = add_partition, Rows = add_picked }

-- Adds an item's layers to a panel whose first is the network, if the item is one of these.
function parts.add(p, item, axes, options)
    local add = ADD[api.class_of(item)]
    if add then
        add(p, item, axes, options)
    end
end

-- A field of residuals: those near 0 are quiet, and the greatest of either sign on top.
function parts.add_signed(p, f, axes, options)
    local reach = options.limits and options.limits:map("abs"):max() or 4
    local cells, thin = layers.cells(f.sites, axes), layers.line_width(f.network)
    local level = levels_of(f.value:take(cells.site), -reach, reach)
    p.scale = { low = -reach, high = reach, ramp = palette.SIGNED, title = f.name }
    for size = 0, LEVELS // 2 - 1 do
        for _, k in ipairs { LEVELS // 2 - 1 - size, LEVELS // 2 + size } do
            table.insert(p, layers.lines(cells, level:_with("==", k):_which(),
                { colour = palette.ramp(k / (LEVELS - 1), palette.SIGNED), size = thin * (1 + 6 * size / LEVELS) }))
        end
    end
end

return parts
