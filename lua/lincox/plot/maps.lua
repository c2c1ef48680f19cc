-- Panels of networks, patterns and fields.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local layers = require "lincox.plot.layers"
local neurons = require "lincox.plot.neurons"
local palette = require "lincox.plot.palette"
local parts = require "lincox.plot.parts"
local report = require "lincox.internal.report"
local scales = require "lincox.plot.scales"
local stacks = require "lincox.plot.stacks"
local subset = require "lincox.network.subset"
local units = require "lincox.network.units"

local maps = {}

local MOST_TYPES = 12
local HALOS = { { sign = 1, colour = 0xFBD3C0, label = "significantly higher" },
    { sign = -1, colour = 0xC3DDF2, label = "significantly lower" } }
local HALO_WIDTH = 3 -- points, beyond the widest line
local IN_DENDROGRAMS = { Network = true, Pattern = true, Field = true }
local EVENTS_IN_A_ROUND, MOST_ROUNDS = 500, 100

local function marker_size(X, options)
    return math.max(0.5, math.min(2.2, 40 / math.sqrt(#X + 1))) * (options.point_size or 1)
end

local function add_values_at_points(p, X, values, axes, size)
    local level, at = scales.levels(p.scale, values), layers.locate(X.network, X._places, axes)
    for _, style in ipairs(scales.styles(p.scale)) do
        local rows = level:_with("==", style.level):_which()
        p[#p + 1] = { x = at.x:take(rows), y = at.y:take(rows), shape = "circle", size = size, colour = style.colour }
    end
end

local function add_field(p, f, axes, options)
    local values = scales.measure(f).values
    p.scale = options.scale_of(f, options)
    if not f.sites._grid then
        return add_values_at_points(p, f.sites, values, axes, marker_size(f.sites, options))
    end
    local cells, thin = layers.cells(f.sites, axes), layers.line_width(f.network, options)
    local widths, level = options.style == "width" and { 0.4 * thin, 9 * thin },
        scales.levels(p.scale, values):take(cells.site)
    local is_loud = f.significant and f.significant.value:take(cells.site):map("abs") or 1
    for _, halo in ipairs(f.significant and HALOS or {}) do
        local which = f.significant.value:take(cells.site):_with("==", halo.sign):_which()
        p[#p + 1] = #which > 0 and layers.lines(cells, which,
            { colour = halo.colour, size = scales.width(1, thin) + HALO_WIDTH, label = halo.label }) or nil
    end
    for _, style in ipairs(scales.styles(p.scale)) do
        local look = { colour = style.colour, size = scales.width(style.weight, thin) }
        if widths then
            look = { colour = palette.STREET,
                size = widths[1] + (style.level - 0.5) / p.scale.n * (widths[2] - widths[1]) }
        end
        local is_own = level:_with("==", style.level)
        if f.significant then -- what may be chance stays thin
            table.insert(p, layers.lines(cells, (is_own * (1 - is_loud)):_which(),
                api.merge(look, { size = 1.5 * thin })))
        end
        table.insert(p, layers.lines(cells, (is_own * is_loud):_which(), look))
    end
    p.scale = api.merge(p.scale, { widths = widths, colour = palette.STREET })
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

-- Many events are drawn in rounds, or the last type would cover the others and seem to be all there is.
local function add_types(p, symbols, levels, codes)
    local nrounds = math.min(math.ceil(#codes / EVENTS_IN_A_ROUND), MOST_ROUNDS)
    for round = 1, nrounds do
        for k = 1, #levels + 1 do
            local rows, level = codes:_with("==", k % (#levels + 1)):_which(), levels[k]
            if #rows >= round then
                local label = format.shortened(level == nil and "(missing)" or tostring(level), 30)
                rows = core.array.slice(rows, round, (#rows - round) // nrounds + 1, nrounds)
                table.insert(p, { x = symbols.x:take(rows), y = symbols.y:take(rows), size = symbols.size,
                    shape = palette.cycle(palette.MARKERS, k + (k - 1) // #palette.MARKERS),
                    colour = level == nil and palette.FRAME or palette.distinct(k),
                    label = round == 1 and label or nil })
            end
        end
    end
end

-- `style.plain` says that the map has a scale or another pattern too.
local function add_pattern(p, X, axes, options, style)
    local symbols = api.merge(layers.locate(X.network, X._places, axes), { size = marker_size(X, options) })
    local column, name = shown_mark(X, options)
    local counts = not (style.plain or options.has_one_size) and stacks.counts(X)
    if counts then
        stacks.add(p, counts, symbols, column and palette.FRAME or style.colour)
    end
    if not column or (style.plain and not options.mark) then
        p[#p + 1] = api.merge(symbols, { shape = style.shape, colour = style.colour, label = style.label,
            size = (style.is_faint and 0.45 or 0.8) * symbols.size, opacity = style.is_faint and 0.6 or nil })
        return
    end
    local levels, codes = frame.levels(column)
    if #levels > MOST_TYPES and frame.is_numeric(column) and not p.scale then
        p.scale = scales.new({ values = column, lengths = X.tp * 0 + 1, title = name, per = 1 }, options)
        return add_values_at_points(p, X, column, axes, symbols.size)
    elseif #levels > MOST_TYPES then
        report.fail("mark '%s' has %d values, and a legend holds %d", name, #levels, MOST_TYPES)
    end
    local heading = options.legend_title or name ~= "mark" and name
    p[#p + 1] = heading and layers.key { label = heading, is_heading = true } or nil
    add_types(p, symbols, levels, codes)
end

function maps.network_of(item)
    if api.class_of(item) == "Rows" then
        return item._view.partition.network
    end
    return item.network or item
end

-- The limits in the network's coordinates, if they were given in degrees. Warns if they miss it.
local function limits_of(net, axes, options)
    local x, y, d = options.xlim, options.ylim, net._drawing
    if net._crs and (x or y) and axes[1] == "x" and axes[2] == "y" then
        local own = crs.box_in_degrees(net)
        local box = { x and x[1] or own[1], y and y[1] or own[2] - 1e-9, x and x[2] or own[3] + 1e-9, y and y[2]
            or own[4] }
        if subset.is_in_degrees(net, box) then
            local at = crs.transform({ x = core.array.from { box[1], box[3] }, y = core.array.from { box[2], box[4] } },
                crs.degrees_of(net._crs), net._crs.works)
            return x and at.x, y and at.y
        end
    end
    for k, pair in pairs { x, y } do
        local values = d[axes[k]]
        if pair[2] < values:min() or pair[1] > values:max() then
            report.warn("%slim misses the network, whose %s runs from %s to %s", k == 1 and "x" or "y", axes[k],
                format.number(values:min(), 7), format.length(values:max(), net.unit))
        end
    end
    return x, y
end

local function add_patterns(p, items, axes, options)
    local patterns = {}
    for k, item in ipairs(items) do
        patterns[#patterns + 1] = api.class_of(item) == "Pattern" and k or nil
    end
    local over_colour = p.scale and not p.scale.widths
    for i, k in ipairs(patterns) do
        local name = items[k].cell and "sites" or "events"
        add_pattern(p, items[k], axes, options, {
            plain = p.scale or #patterns > 1, shape = palette.cycle(palette.MARKERS, i), is_faint = over_colour,
            colour = over_colour and i == 1 and palette.INK or palette.distinct(i),
            label = options.labels and options.labels[k] or #patterns > 1 and name .. " " .. i
                or (#items > 1 or p.scale) and name or nil,
        })
    end
end

-- The empty panel of a network, its axes, and the layer of its lines.
local function ground_of(net, items, options)
    local view = options.view or "xy"
    if view == "dendrogram" then
        for _, item in ipairs(items) do
            if not IN_DENDROGRAMS[api.class_of(item)] then
                report.fail("a dendrogram shows a network, patterns and a field, but no %s", api.class_of(item))
            end
        end
        return neurons.dendrogram(net, options)
    end
    local axes, unit = { view:sub(1, 1), view:sub(2, 2) }, net.unit and " (" .. net.unit .. ")" or ""
    local p = { is_map = true, xlabel = axes[1] .. unit, ylabel = axes[2] .. unit }
    p.xlim, p.ylim = limits_of(net, axes, options)
    if (net._crs and units.metres(net) or net._arbor) and not (options.xlabel or options.ylabel) then
        p.bar = { metres = units.metres(net), unit = net.unit }
    end
    return p, axes, layers.network(net, axes, options)
end

-- One panel with the items, all on one network, over each other: at most one field, then parts, then patterns. The
-- option `scale_of(item)` gives the scale of a field or a risk fit, and `has_one_size` is for a terminal's dots.
function maps.panel(items, options)
    local net, f = maps.network_of(items[1]), nil
    local p, axes, ground = ground_of(net, items, options)
    for _, item in ipairs(items) do
        f = api.class_of(item) == "Field" and item or f
    end
    if #items == 1 and api.class_of(items[1]) == "Pattern" and items[1].intensity then
        f, options = items[1].intensity, api.merge({ style = "width" }, options)
    end
    if #items == 1 and api.class_of(items[1]) == "Network" then -- on its own it is the subject, not the ground
        ground.colour, ground.size = palette.FRAME, 1.4 * ground.size
    end
    table.insert(p, ground)
    if f then
        add_field(p, f, axes, options)
    elseif net._arbor and p.is_map and not options.has_one_size then
        neurons.add_radii(p, net, ground)
    end
    for k, item in ipairs(options.top and parts.with_ranking(items, options.top) or items) do
        parts.add(p, item, axes, options, options.labels and options.labels[k])
    end
    p[1].colour = p.scale and not p.scale.widths and palette.QUIET or p[1].colour
    add_patterns(p, items, axes, options)
    neurons.add_soma(p, net, axes)
    return p
end

return maps
