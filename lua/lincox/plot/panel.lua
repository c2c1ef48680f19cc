-- Draws one panel: frame, axes, layers and legend. All lengths follow the height of the text.
--
-- A panel is a list of layers with `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, `is_map` (equal
-- scales) and perhaps a `scale` for its legend. A layer has the arrays `x` and `y`, the style of
-- core.canvas.stroke, and a `label` if it belongs in the legend; or with `texts` it writes those beside its
-- points. Its `size` grows to any `true_size`, which is in the units of x. `xticks` and `yticks` stand in for the usual
-- ones. A map with a `bar` has a scale bar and no axes; that holds the `unit` and perhaps its size in `metres`. A
-- `letter` goes in the corner.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local palette = require "lincox.plot.palette"
local scales = require "lincox.plot.scales"
local ticks = require "lincox.plot.ticks"

local panel = {}

local Pen = {}
Pen.__index = Pen

-- `canvas` is from core.canvas.open, `em` the size of its text, and `leading` that of a line.
function panel.pen(canvas, em, leading)
    return setmetatable({ canvas = canvas, em = em, leading = leading }, Pen)
end

function Pen:text(text, x, y, style)
    core.canvas.label(self.canvas, format.printable(text), api.merge({ x = x, y = y, size = self.em }, style or {}))
end

function Pen:width(text, style)
    return core.canvas.measure(self.canvas, format.printable(text), api.merge({ size = self.em }, style or {}))
end

function Pen:widest(items, key)
    local widest = 0
    for _, item in ipairs(items) do
        widest = math.max(widest, self:width(item[key]))
    end
    return widest
end

function Pen:stroke(x, y, style)
    if type(x) == "table" then
        x, y = core.array.from(x), core.array.from(y)
    end
    core.canvas.stroke(self.canvas, x, y, api.merge(style, { dashes = style.dashes and core.array.from(style.dashes) }))
end

function Pen:rectangle(box, style)
    local x0, y0, x1, y1 = box.x, box.y, box.x + box.width, box.y + box.height
    self:stroke({ x0, x1, x1, x0, x0, x1 }, { y0, y0, y1, y1, y0, y0 }, style)
end

local RULE = { colour = palette.FRAME, size = 0.6 }

local function limits(p, axis)
    local given = p[axis .. "lim"]
    if given then
        return ticks.widen(given[1], given[2])
    end
    local low, high = math.huge, -math.huge
    for _, layer in ipairs(p) do
        local least, most = core.array.limits(layer[axis], true)
        if least == least and not layer.unbounded then
            low, high = math.min(low, least), math.max(high, most)
        end
    end
    low, high = ticks.widen(low, high)
    local margin = (p.is_map or axis == "y") and 0.04 * (high - low) or 0
    return low - margin, high + margin
end

-- The width over the height of a map's frame, which is kept within reason.
function panel.aspect(p)
    local x0, x1 = limits(p, "x")
    local y0, y1 = limits(p, "y")
    return math.max(0.5, math.min((x1 - x0) / (y1 - y0), 2.5))
end

local function entries_of(p)
    local entries = {}
    for _, layer in ipairs(p.legend == false and {} or p) do
        entries[#entries + 1] = layer.label and layer or nil
    end
    return entries
end

local function legend_width(pen, p)
    local entries, width = entries_of(p), 0
    if #entries > 0 then
        width = pen:widest(entries, "label") + 3.2 * pen.em
    end
    if p.scale and p.legend ~= false then
        width = math.max(width, pen:widest(scales.ticks(p.scale), "text") + 4.2 * pen.em)
    end
    return width
end

local function draw_entries(pen, entries, x, y)
    local em = pen.em
    for k, layer in ipairs(entries) do
        local middle = y + (k - 0.5) * pen.leading
        if layer.is_heading then
            pen:text(layer.label, x + 0.6 * em, middle, { bold = true })
        elseif layer.mark then
            pen:text(layer.mark, x + 1.1 * em, middle, { bold = true, align = 0.5 })
        elseif layer.shape == "polygon" then
            pen:rectangle({ x = x, y = middle - 0.4 * em, width = 2.2 * em, height = 0.8 * em }, layer)
        elseif (layer.shape or "line") == "line" or layer.shape == "segments" then
            pen:stroke({ x, x + 2.2 * em }, { middle, middle }, layer)
        else
            pen:stroke({ x + 1.1 * em }, { middle }, api.merge(layer, { size = math.max(layer.size, 2) }))
        end
        pen:text(layer.is_heading and "" or layer.label, x + 2.7 * em, middle)
    end
end

-- The legend of one panel as a single row, centred on x, for a figure whose panels share it.
function panel.draw_key(pen, p, x, y)
    local entries, widths, total = entries_of(api.merge(p, { legend = true })), {}, 0
    for k, entry in ipairs(entries) do
        widths[k] = pen:width(entry.label) + 4.5 * pen.em
        total = total + widths[k]
    end
    x = x - total / 2 + pen.em
    for k, entry in ipairs(entries) do
        draw_entries(pen, { entry }, x, y)
        x = x + widths[k]
    end
end

-- A bar of the colours, or a wedge of the widths, that stand for a field's values.
local function draw_scale(pen, scale, box)
    local em, steps, list = pen.em, scale.is_classed and scale.n or 96, scales.ticks(scale)
    local function height_of(t) return box.y + box.height * (1 - t) end
    if scale.widths then
        local middle, thin, thick = box.x + em / 2, scale.widths[1] / 2, scale.widths[2] / 2
        pen:stroke({ middle - thin, middle + thin, middle + thick, middle - thick },
            { height_of(0), height_of(0), height_of(1), height_of(1) },
            { shape = "polygon", colour = scale.colour })
    end
    for k = scale.widths and 0 or steps, 1, -1 do
        pen:rectangle({ x = box.x, y = height_of(k / steps), width = em, height = box.height * k / steps },
            { shape = "polygon", colour = palette.ramp(scales.along_ramp(scale, (k - 1) / (steps - 1)), scale.ramp) })
    end
    for _, tick in ipairs(list) do
        local y = height_of(tick.at)
        pen:stroke({ box.x + em, box.x + 1.3 * em }, { y, y }, RULE)
        pen:text(tick.text, box.x + 1.6 * em, y)
    end
    pen:text(scale.title, box.x + 2.6 * em + pen:widest(list, "text"), height_of(0.5),
        { align = 0.5, upright = true })
end

-- The corner of the frame in which a legend would cover least of the curves, if it covers little or there is
-- no room beside it.
local function free_corner(p, frame, to_x, to_y, width, height)
    local best, least = nil, width > frame.width / 2 and math.huge or 0.005
    for _, corner in ipairs { { 1, 0 }, { 0, 0 }, { 1, 1 }, { 0, 1 } } do
        local x, y = frame.x + corner[1] * (frame.width - width), frame.y + corner[2] * (frame.height - height)
        local covered, total = 0, 1
        for _, layer in ipairs(p) do
            local across = ((to_x(layer.x) - x) / width - 0.5):map("abs"):_with("<", 0.5)
            local down = ((to_y(layer.y) - y) / height - 0.5):map("abs"):_with("<", 0.5)
            covered, total = covered + (across * down):sum(), total + #layer.x
        end
        if covered / total < least and width < 1.2 * frame.width and height < frame.height then
            best, least = { x = x, y = y }, covered / total
        end
    end
    return best
end

-- The size and the name of the unit for a bar of about this length: km or m, or miles or feet, if the map has such.
local function unit_of_bar(bar, length)
    if not bar.metres then
        return 1, bar.unit
    end
    local is_metric = bar.metres == 1 or bar.metres == 1000
    local unit = is_metric and { 1000, "km" } or { 1609.344, "mi" }
    if length * bar.metres < unit[1] then
        unit = is_metric and { 1, "m" } or { 0.3048, "ft" }
    end
    return unit[1] / bar.metres, unit[2]
end

-- A round length of about a quarter of the map's width.
local function draw_scale_bar(pen, p, view)
    local frame, per_unit = view.frame, view.to_x(1) - view.to_x(0)
    local wanted = frame.width / 4 / per_unit
    local size, name = unit_of_bar(p.bar, wanted)
    local power = 10 ^ math.floor(math.log(wanted / size, 10))
    local ratio = wanted / size / power
    local count = power * (ratio >= 5 and 5 or ratio >= 2 and 2 or 1)
    local x, y, up = frame.x + pen.em, frame.y + frame.height + pen.em, 0.35 * pen.em
    local last = x + count * size * per_unit
    pen:stroke({ x, x, last, last }, { y - up, y, y, y - up }, { colour = palette.INK, size = 0.9 })
    name = name or (count == 1 and "unit" or "units")
    pen:text(("%g %s"):format(count, name), last + 0.5 * pen.em, y - up / 2)
end

local function draw_axes(pen, p, view)
    local em, frame = pen.em, view.frame
    local bottom = frame.y + frame.height
    pen:rectangle(frame, RULE)
    for _, tick in ipairs(view.xticks) do
        local x = view.to_x(tick.value)
        pen:stroke({ x, x }, { bottom, bottom + 0.35 * em }, RULE)
        pen:text(tick.text, x, bottom + 1.1 * em, { align = 0.5 })
    end
    for _, tick in ipairs(view.yticks) do
        local y = view.to_y(tick.value)
        pen:stroke({ frame.x - 0.35 * em, frame.x }, { y, y }, RULE)
        pen:text(tick.text, frame.x - 0.6 * em, y, { align = 1 })
    end
    pen:text(p.xlabel or "", frame.x + frame.width / 2, bottom + 1.1 * em + pen.leading, { align = 0.5 })
    pen:text(p.ylabel or "", frame.x - pen:widest(view.yticks, "text") - 1.6 * em,
        frame.y + frame.height / 2, { align = 0.5, upright = true })
end

-- Where the frame goes in the box, with `right` kept free, and how data map into it.
local function lay_out(pen, p, box, right)
    local em = pen.em
    local x0, x1 = limits(p, "x")
    local y0, y1 = limits(p, "y")
    local top = (p.title or p.letter) and 2.2 * em or em
    local frame = { y = box.y + top, height = math.max(box.height - top - 2 * em - (p.bar and 0 or pen.leading),
        em) }
    local rows = frame.height / (3.5 * em)
    local left = p.bar and em / 2 or pen:widest(p.yticks or ticks.linear(y0, y1, rows), "text") + 2.7 * em
    frame.x, frame.width = box.x + left, math.max(box.width - left - right - 1.6 * em, em)
    if p.is_map then
        local aspect = panel.aspect(p)
        local width = math.min(frame.width, frame.height * aspect)
        frame.x, frame.width, frame.height = frame.x + (frame.width - width) / 2, width, width / aspect
        local half = math.max((x1 - x0) / frame.width, (y1 - y0) / frame.height) / 2
        local x, y = (x0 + x1) / 2, (y0 + y1) / 2
        x0, x1, y0, y1 = x - half * width, x + half * width, y - half * frame.height, y + half * frame.height
    end
    local label_width = pen:widest(ticks.linear(x0, x1, 5), "text")
    return {
        frame = frame,
        xticks = p.xticks or ticks.linear(x0, x1, math.min(7, frame.width / (1.2 * label_width + 1.5 * em))),
        yticks = p.yticks or ticks.linear(y0, y1, math.min(7, rows)),
        to_x = function(x) return (x - x0) * (frame.width / (x1 - x0)) + frame.x end,
        to_y = function(y) return (y1 - y) * (frame.height / (y1 - y0)) + frame.y end,
    }
end

local CORNERS = { { 1, -1 }, { -1, -1 }, { 1, 1 }, { -1, 1 }, { 2.6, 0 }, { -2.6, 0 } }

-- Each goes to the first corner of its point where it covers no earlier one, if there is any.
local function draw_texts(pen, texts, x, y)
    local drawn, size = {}, 0.85 * pen.em
    local function is_free(at)
        for _, other in ipairs(drawn) do
            if math.abs(at.x - other.x) < 1.5 * size and math.abs(at.y - other.y) < size then
                return false
            end
        end
        return true
    end
    for k, text in ipairs(texts) do
        for _, corner in ipairs(CORNERS) do
            local at = { x = x[k] + 0.9 * size * corner[1], y = y[k] + 0.6 * size * corner[2] }
            if is_free(at) then
                table.insert(drawn, at)
                pen:stroke({ at.x }, { at.y },
                    { shape = "circle", size = 0.68 * size, colour = 0xFFFFFF, opacity = 0.8 })
                pen:text(text, at.x, at.y, { size = size, bold = true, align = 0.5 })
                break
            end
        end
    end
end

function panel.draw(pen, p, box)
    local em, entries, width = pen.em, entries_of(p), legend_width(pen, p)
    local view = lay_out(pen, p, box, 0)
    local corner = not (p.is_map or p.scale) and #entries > 0
        and free_corner(p, view.frame, view.to_x, view.to_y, width + em, #entries * pen.leading + em)
    view = corner and view or lay_out(pen, p, box, p.is_in_series and legend_width(pen, { scale = p.scale }) or width)
    local frame = view.frame

    core.canvas.clip(pen.canvas, frame)
    for _, layer in ipairs(p) do
        if layer.texts then
            draw_texts(pen, layer.texts, view.to_x(layer.x), view.to_y(layer.y))
        else
            local size = layer.true_size and math.max(layer.size, view.to_x(layer.true_size) - view.to_x(0))
            pen:stroke(view.to_x(layer.x), view.to_y(layer.y), api.merge(layer, { size = size }))
        end
    end
    core.canvas.clip(pen.canvas)
    local draw_frame = p.bar and draw_scale_bar or draw_axes
    draw_frame(pen, p, view)
    pen:text(p.title or "", frame.x + frame.width / 2, frame.y - em, { align = 0.5, bold = true })
    pen:text(p.letter or "", box.x + 0.5 * em, frame.y - em, { bold = true })

    local beside = frame.x + frame.width + em
    draw_entries(pen, entries, corner and corner.x + 0.8 * em or beside, corner and corner.y + em / 2 or frame.y)
    if p.scale and p.legend ~= false then
        local used = #entries > 0 and #entries * pen.leading + em or 0
        draw_scale(pen, p.scale, { x = beside, y = frame.y + used,
            height = math.min(math.max(frame.height - used, 6 * em), 22 * em) })
    end
end

-- The room that a map needs beside and below its frame.
function panel.margins(p, em)
    local has_legend = p.is_in_series or p.legend ~= false and (p.scale or #entries_of(p) > 0)
    local longest = 0
    for _, entry in ipairs(entries_of(p)) do
        longest = math.max(longest, utf8.len(entry.label) or 0)
    end
    local beside = has_legend and math.max(8.5, 3.2 + 0.56 * longest) or 0
    return (beside + (p.bar and 2.1 or 7.5)) * em,
        (((p.title or p.letter) and 5.6 or 4.4) - (p.bar and 1.4 or 0)) * em
end

-- The height that the legend of a map needs.
function panel.legend_height(p, em, leading)
    return p.legend == false and 0 or #entries_of(p) * leading + (p.scale and 15 * em or 0)
end

return panel
