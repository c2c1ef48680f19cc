-- Panels of what is known by time: counts, tables of near pairs, and effects.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local bands = require "lincox.summary.bands"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local palette = require "lincox.plot.palette"

local times = {}

local from = core.array.from

local CHARACTERS_ACROSS = 46 -- of the labels under one panel
local LEAST_REACH = math.log(1.5, 10) -- of a scale of ratios, lest noise look dramatic

local function box(x0, x1, y0, y1, colour)
    return { x = from { x0, x1, x1, x0 }, y = from { y0, y0, y1, y1 }, shape = "polygon", colour = colour }
end

-- Ticks at 1, 2, ... for as many of the labels as fit.
local function label_ticks(labels)
    local list, every = {}, math.ceil(#labels * (#tostring(labels[#labels]) + 1.5) / CHARACTERS_ACROSS)
    for k = 1, #labels, math.max(every, 1) do
        table.insert(list, { value = k, text = tostring(labels[k]) })
    end
    return list
end

function times.counts(counts)
    local name, events = counts.columns[1], counts:column("events")
    local p = { xlabel = name:gsub("_", " "), ylabel = "events", xlim = { 0.3, #counts + 0.7 },
        ylim = { 0, 1.05 * math.max(events:max(), 1) }, xticks = label_ticks(frame.list(counts._frame.columns[name])) }
    local has_key = false
    for k, count in ipairs(events) do
        local is_whole = (counts[k].covered or 1) == 1
        p[k] = box(k - 0.42, k + 0.42, 0, count, is_whole and palette.distinct(1) or palette.STREET)
        if not (is_whole or has_key) then
            p[k].label, has_key = "not whole", true
        end
    end
    return { p }
end

local function add_interval(p, k, value, lower, upper)
    table.insert(p, { x = from { k, k }, y = from { lower, upper }, colour = palette.distinct(1), size = 1.2 })
    table.insert(p, { x = from { k }, y = from { value }, colour = palette.distinct(1), shape = "circle", size = 2.5 })
end

local function ratio_panel(labels, ylabel)
    return { ylabel = ylabel, xlim = { 0.5, #labels + 0.5 }, xticks = label_ticks(labels),
        { x = from { 0.5, #labels + 0.5 }, y = from { 1, 1 }, colour = palette.STREET, size = 0.8 } }
end

function times.effects(effects)
    local p = ratio_panel(effects:column("period"), "rate over the mean")
    for k, row in ipairs(effects) do
        add_interval(p, k, row.ratio, row.lower, row.upper)
    end
    return { p }
end

function times.Effect(effect)
    local p = ratio_panel({ "naive", "estimate" }, "events after, over those without the treatment")
    add_interval(p, 1, effect.naive, effect.naive, effect.naive)
    add_interval(p, 2, effect.ratio, effect.lower, effect.upper)
    return { p }
end

-- A heat map of ratios, with a row for each band of distance, and a dot on the cells that are marked.
local function heat_map(ratio, marked, names, labels)
    local logs = ratio:flatten():map("log") / math.log(10)
    local reach = math.max(LEAST_REACH, select(2, core.array.limits(logs:map("abs"), true)))
    local scale = { low = -reach, high = reach, log = true, ramp = palette.RAMPS.signed, title = labels.scale }
    local p = { xlabel = labels.x, ylabel = labels.y, xlim = { 0.5, ratio.ncols + 0.5 }, scale = scale,
        ylim = { 0.5, ratio.nrows + 0.5 }, xticks = label_ticks(names.x), yticks = {} }
    for i = 1, ratio.nrows, math.ceil(ratio.nrows / 12) do
        table.insert(p.yticks, { value = i, text = names.y[i] })
    end
    local row, column = bands.by_cell(core.array.range(1, ratio.nrows, ratio.nrows),
        core.array.range(1, ratio.ncols, ratio.ncols))
    for cell, value in ipairs(logs) do
        local x, y = column[cell], row[cell]
        if value == value then
            table.insert(p, box(x - 0.5, x + 0.5, y - 0.5, y + 0.5,
                palette.ramp(math.max(0, math.min(0.5 + value / (2 * reach), 1)), scale.ramp)))
        end
    end
    local dots = { x = column:take(marked:_which()), y = row:take(marked:_which()), shape = "circle" }
    table.insert(p, api.merge(dots, { size = 2.8, colour = 0xFFFFFF }))
    table.insert(p, api.merge(dots, { size = 1.8, colour = palette.INK, label = #dots.x > 0 and labels.marked or nil }))
    return { p }
end

local function distance_label(item)
    return item.unit and ("distance (%s)"):format(item.unit) or "distance"
end

function times.Knox(knox)
    local distances, days = knox:_names()
    return heat_map(knox.ratio, knox.p:flatten():_with("<=", 0.05), { x = days, y = distances },
        { x = "days apart", y = distance_label(knox), scale = "pairs, over those by chance", marked = "p ≤ 0.05" })
end

function times.Surface(surface)
    local function ends(values)
        local list = {}
        for k, value in ipairs(values) do
            list[k] = format.number(value, 3)
        end
        return list
    end
    return heat_map(surface.value / surface.independent, surface:_outside(),
        { x = ends(surface.t), y = ends(surface.r) },
            { x = "days apart, up to", y = distance_label(surface) .. ", up to",
            scale = (surface.kind == "k" and "K" or "g") .. ", over that by chance", marked = "outside" })
end

return times
