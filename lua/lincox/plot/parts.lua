-- Maps of what is known by part: partitions, risk, and the places that it picks out.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local layers = require "lincox.plot.layers"
local palette = require "lincox.plot.palette"
local scales = require "lincox.plot.scales"

local parts = {}

local MOST_LABELS, MOST_NAMES = 20, 10

local function discs(P, which, axes, style)
    local middles = P:_middles(which)
    return api.merge({ x = middles[axes[1]], y = middles[axes[2]], shape = "circle" }, style)
end

-- Low rates are thin and grey, and high ones wide, dark and on top. Junctions are discs on the same scale.
local function add_risk(p, risk, axes, options)
    local P, thin = risk.partition, layers.line_width(risk.network, options)
    p.scale = options.scale_of(risk)
    local level = scales.levels(p.scale, scales.measure(risk).values)
    local cells, is_junction = layers.cells(P._pieces, axes), P.degree:_with("min", 1)
    local level_of_cell = level:take(P._layout.pieces.part)
    for _, style in ipairs(scales.styles(p.scale)) do
        local colour, width = style.colour, scales.width(style.weight, thin)
        table.insert(p, layers.lines(cells, level_of_cell:_with("==", style.level):_which(),
            { colour = colour, size = width }))
        table.insert(p, discs(P, (level:_with("==", style.level) * is_junction):_which(), axes,
            { colour = colour, size = width * (0.5 + 0.4 * style.weight) }))
    end
    local loud = palette.ramp(0.7, p.scale.ramp)
    table.insert(p, layers.key { shape = "segments", colour = loud, size = 2, label = "stretch" })
    p[#p + 1] = P.njunctions > 0 and layers.key { shape = "circle", colour = loud, size = 2.5, label = "junction" }
        or nil
end

local function add_partition(p, P, axes, options)
    local cells, part = layers.cells(P._pieces, axes), P._layout.pieces.part
    local is_junction, size = part:_with("<=", P.njunctions), 1.5 * layers.line_width(P.network, options)
    for k = 1, 3 do
        local which = ((part % 3):_with("==", k - 1) * (1 - is_junction)):_which()
        table.insert(p, layers.lines(cells, which, { colour = palette.distinct(2 * k - 1), size = size,
            label = k == 1 and "stretches, in turn" or nil }))
    end
    table.insert(p, layers.lines(cells, is_junction:_which(),
        { colour = palette.INK, size = size, label = "junctions" }))
end

-- The items of one map, and after them the top n of a risk fit if they pick out no places of their own.
function parts.with_ranking(items, n)
    local list, by_class = {}, {}
    for k, item in ipairs(items) do
        list[k], by_class[api.class_of(item)] = item, item
    end
    if by_class.Risk and not by_class.Rows then
        table.insert(list, by_class.Risk:rank { n = n, seed = 1 })
    end
    return list
end

-- What a ranking, hotspots or corridors are called in a legend.
function parts.name_of(picked)
    local columns = picked._frame.columns
    if columns.change or columns.after then
        return columns.change and "changes" or "treated"
    end
    return columns.ratio and "hotspots" or columns.probability and "top " .. #picked or "corridors"
end

-- The part at which each of the first rows is numbered.
function parts.anchors(picked, n)
    local anchors = {}
    for k = 1, math.min(#picked, n) do
        local own = picked.parts[k]
        anchors[k] = own[(#own + 1) // 2]
    end
    return core.array.from(anchors)
end

-- A ranking, hotspots or corridors, with the numbers of the first. Over a risk map, those are just marked.
local function add_picked(p, picked, axes, options, label)
    local P, anchors, texts = picked._view.partition, parts.anchors(picked, MOST_LABELS), {}
    local style = { colour = palette.PICKED, label = label or parts.name_of(picked), size = 1.5 }
    if p.scale then
        table.insert(p, discs(P, anchors, axes, style))
    else
        style.size = 0.6 + 1.6 * layers.line_width(P.network, options)
        table.insert(p, layers.lines(layers.cells(P._pieces, axes),
            picked:_row_of_part():take(P._layout.pieces.part):_which(), style))
    end
    for k = 1, #anchors do
        texts[k] = tostring(picked[k].rank)
        if options.top and k <= MOST_NAMES and picked[k].name then
            table.insert(p, layers.key { mark = texts[k], label = format.shortened(tostring(picked[k].name), 26) })
        end
    end
    table.insert(p, discs(P, anchors, axes, { texts = texts }))
end

local ADD = { Risk = add_risk, Partition = add_partition, Rows = add_picked }

-- Adds an item's layers to a panel whose first is the network, if the item is one of these.
function parts.add(p, item, axes, options, label)
    local add = ADD[api.class_of(item)]
    if add then
        add(p, item, axes, options, label)
    end
end

return parts
