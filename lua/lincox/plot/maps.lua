-- Panels of networks, patterns and fields.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local frame = require "lincox.internal.frame"
local layers = require "lincox.plot.layers"
local palette = require "lincox.plot.palette"
local parts = require "lincox.plot.parts"
local report = require "lincox.internal.report"
local ticks = require "lincox.plot.ticks"

local maps = {}

local LEVELS = 48 -- of colour or width
local MOST_TYPES = 12

-- Sets the panel's scale, and calls add(indices, t) for the values in each of its levels, upwards.
local function by_level(p, values, title, options, add)
    if options.log then
        local positive = values:take(core.array.combine(0, "<", values):_which())
        if #positive == 0 then
            report.fail("log = true needs some positive values")
        end
        values = values:_with("max", math.max(positive:min(), positive:max() * 1e-6)):map("log") / math.log(10)
    end
    local low, high = core.array.limits(values, true)
    if options.limits then
        local limits = options.log and options.limits:map("log") / math.log(10) or options.limits
        low, high = limits[1], limits[2]
    elseif options.style == "width" and not options.log and low > 0 then
        low = 0
    end
    low, high = ticks.widen(low, high)
    p.scale = { low = low, high = high, title = title, log = options.log }
    local level = ((values - low) * (LEVELS / (high - low))):map("floor"):_with("max", 0):_with("min", LEVELS - 1)
    for k = 0, LEVELS - 1 do
        add(level:_with("==", k):_which(), (k + 0.5) / LEVELS)
    end
end

local function add_values_at_points(p, X, values, title, axes, options, size)
    by_level(p, values, title, options, function(rows, t)
        p[#p + 1] = { x = X._coordinates[axes[1]]:take(rows), y = X._coordinates[axes[2]]:take(rows),
            shape = "circle", size = size, colour = palette.ramp(t) }
    end)
end

local function marker_size(X)
    return math.max(0.5, math.min(2.2, 40 / math.sqrt(#X + 1)))
end

local function add_field(p, f, axes, options)
    local net = f.network
    local is_rate = f.name:find("intensity") and net.unit
    local title = is_rate and ("%s (1/%s)"):format(f.name, net.unit) or f.name
    if not f.sites._grid then
        return add_values_at_points(p, f.sites, f.value, title, axes, options, marker_size(f.sites))
    end
    local cells = layers.cells(f.sites, axes)
    local thin = layers.line_width(net)
    local widths = options.style == "width" and { 0.4 * thin, 9 * thin }
    local first = #p + 1
    by_level(p, f.value:take(cells.site), title, options, function(rows, t)
        p[#p + 1] = layers.lines(cells, rows, { colour = widths and palette.STREET or palette.ramp(t),
            size = widths and widths[1] + t * (widths[2] - widths[1]) or 2.6 * thin })
    end)
    -- Round ends close the gaps at bends, but let later colours spill over their neighbours.
    for k = first, widths and 0 or #p do
        p[#p + 1] = api.merge(p[k], { shape = "bars" })
    end
    p.scale.widths, p.scale.colour = widths, palette.STREET
end

-- The mark to show: the one asked for, or else the first that has a few values in words.
local function shown_mark(X, options)
    if options.mark then
        return frame.get(X._marks, options.mark, "mark")
    end
    for _, name in ipairs(options.mark == nil and X._marks or {}) do
        local column = X._marks.columns[name]
        local types = frame.is_numeric(column) and 0 or #frame.levels(column)
        if types > 1 and types <= MOST_TYPES then
            return column, name
        end
    end
end

local function add_pattern(p, X, axes, options, style)
    local x, y, size = X._coordinates[axes[1]], X._coordinates[axes[2]], marker_size(X)
    local column, name = shown_mark(X, options)
    if not column or (style.plain and not options.mark) then
        p[#p + 1] = { x = x, y = y, shape = style.shape, colour = style.colour, size = 0.8 * size,
            label = style.label }
        return
    end
    local levels, codes = frame.levels(column)
    if #levels > MOST_TYPES and frame.is_numeric(column) and not p.scale then
        return add_values_at_points(p, X, column, name, axes, options, size)
    elseif #levels > MOST_TYPES then
        report.fail("mark '%s' has %d values, and a legend holds %d", name, #levels, MOST_TYPES)
    end
    local none = core.array.from {}
    p[#p + 1] = name ~= "mark" and { x = none, y = none, label = name, is_heading = true } or nil
    for k = 1, #levels + 1 do
        local rows, level = codes:_with("==", k % (#levels + 1)):_which(), levels[k]
        local label = level == nil and "(missing)" or tostring(level)
        label = (utf8.len(label) or 0) > 30 and label:sub(1, utf8.offset(label, 28) - 1) .. "..." or label
        p[#p + 1] = #rows > 0 and { x = x:take(rows), y = y:take(rows), size = size,
            shape = palette.cycle(palette.MARKERS, k + (k - 1) // #palette.MARKERS),
            colour = level == nil and palette.FRAME or palette.distinct(k),
            label = label } or nil
    end
end

function maps.network_of(item)
    if api.class_of(item) == "Rows" then
        return item._view.partition.network
    end
    return item.network or item
end

-- One panel with the items, all on one network, over each other: at most one field, then patterns.
function maps.panel(items, options)
    local net, f, patterns = maps.network_of(items[1]), nil, {}
    local view = options.view or "xy"
    local axes, unit = { view:sub(1, 1), view:sub(2, 2) }, net.unit and " (" .. net.unit .. ")" or ""
    local p = { is_map = true, xlabel = axes[1] .. unit, ylabel = axes[2] .. unit }
    for k, item in ipairs(items) do
        f = api.class_of(item) == "Field" and item or f
        patterns[#patterns + 1] = api.class_of(item) == "Pattern" and k or nil
    end
    if #items == 1 and patterns[1] and items[1].intensity then
        f, options = items[1].intensity, api.merge({ style = "width" }, options)
    end
    table.insert(p, layers.network(net, axes))
    if f and f._signed then
        parts.add_signed(p, f, axes, options)
    elseif f then
        add_field(p, f, axes, options)
    end
    for _, item in ipairs(items) do
        parts.add(p, item, axes, options)
    end
    for i, k in ipairs(patterns) do
        local over_colour = f and options.style ~= "width"
        add_pattern(p, items[k], axes, options, {
            plain = f or p.scale or #patterns > 1, shape = palette.cycle(palette.MARKERS, i),
            colour = over_colour and i == 1 and palette.ALARM or palette.distinct(i),
            label = options.labels and options.labels[k],
        })
    end
    return p
end

return maps
