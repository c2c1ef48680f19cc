-- A map as one web page: Leaflet, the data as JSON, and page.js, which draws them.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local export = require "lincox.store.export"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local maps = require "lincox.plot.maps"
local palette = require "lincox.plot.palette"
local parts = require "lincox.plot.parts"
local report = require "lincox.internal.report"
local scales = require "lincox.plot.scales"
local stacks = require "lincox.plot.stacks"

local web = {}

local LEAFLET = "/usr/share/javascript/leaflet"
local TOP, MOST_PINS = 20, 50
local STEPS_ACROSS = 1e6 -- to which plain coordinates are rounded; degrees have six decimals
local LARGE = 3e7 -- bytes
local COLOURS = { Network = palette.STREET, Rows = palette.PICKED }
local POINT_COLOURS = { palette.distinct(1), palette.INK, palette.distinct(3) } -- none is on the usual ramp

local function read(path)
    local file <close> = io.open(path, "rb")
    return file and file:read("a")
end

local function leaflet(ending)
    local folder = os.getenv("LINCOX_LEAFLET") or LEAFLET
    return read(folder .. "/leaflet.min." .. ending) or read(folder .. "/leaflet." .. ending)
        or report.fail("a page needs Leaflet; install libjs-leaflet, or set LINCOX_LEAFLET to the folder of leaflet.js")
end

local function own_file(name)
    return assert(read(core.home .. "/lua/lincox/plot/" .. name))
end

-- Numbers travel as one text with commas, which C writes far faster than a list.
local function packed(values)
    local csv = core.table.format_csv { nrows = #values, { name = "", numbers = values } }
    return (csv:gsub("^[^\n]*\n", ""):gsub('"', ""):gsub("\n", ","))
end

-- Whole numbers stay whole, and the rest keep four digits.
local function shortened(values)
    local digits = (3 - (values:map("abs"):map("log") / math.log(10)):map("floor")):_with("max", 0):_with("min", 22)
    local short = (values * 10 ^ digits + 0.5):map("floor") / 10 ^ digits
    return core.array.choose(short:_finite(), short, values)
end

local function columns_of(f)
    local columns = {}
    for k, name in ipairs(f) do
        local column = f.columns[name]
        if frame.is_numeric(column) then
            local is_place = name == "lon" or name == "lat" or name == "x" or name == "y"
            columns[k] = { name = name, numbers = packed(is_place and (column * 1e5 + 0.5):map("floor") / 1e5
                or shortened(column)) }
        else
            local levels, codes = frame.levels(column)
            for j, level in ipairs(levels) do
                levels[j] = format.printable(level)
            end
            columns[k] = { name = name, numbers = packed(codes), levels = levels }
        end
        columns[k].name = format.printable(name)
    end
    return columns
end

-- The page's coordinates are whole steps from an origin.
local function grid_of(net)
    local d = net._drawing
    if net._crs then
        local first = crs.transform({ x = d.x:take { 1 }, y = d.y:take { 1 } }, net._crs.works, crs.LON_LAT)
        return { x = first.x[1], y = first.y[1], step = 1e-6, is_geographic = true }
    end
    local across = math.max(d.x:max() - d.x:min(), d.y:max() - d.y:min(), 1e-300)
    return { x = d.x[1], y = d.y[1], step = across / STEPS_ACROSS, is_geographic = false }
end

local function placed(grid, net, points, which)
    local at = { x = which and points.x:take(which) or points.x, y = which and points.y:take(which) or points.y }
    if grid.is_geographic then
        at = crs.transform(at, net._crs.works, crs.LON_LAT)
    end
    local function steps(axis)
        local gap = at[axis] - grid[axis]
        if grid.is_geographic and axis == "x" then
            gap = (gap + 180) % 360 - 180
        end
        return packed((gap / grid.step + 0.5):map("floor"))
    end
    return { x = steps("x"), y = steps("y") }
end

local function css(colour)
    return ("#%06x"):format(colour & 0xFFFFFF)
end

-- The row of the field's value for each row of its table.
local function site_of_rows(f)
    return f.sites._grid and core.grid.stretches(f.sites._grid).site or core.array.range(1, #f.value, #f.value)
end

local function add_scale(layer, item, options)
    local scale = options.scale_of(item)
    local function levels_of(map)
        local values = scales.measure(map).values
        return packed(scales.levels(scale, api.class_of(map) == "Field" and values:take(site_of_rows(map)) or values))
    end
    if api.class_of(item) == "Atlas" then
        layer.frames = {}
        for k, label in ipairs(item.labels) do
            layer.frames[k] = { label = label, levels = levels_of(item[k]) }
        end
    else
        layer.levels = levels_of(item)
    end
    layer.styles, layer.legend = {}, { title = format.printable(scale.title), ticks = scales.ticks(scale),
        colours = {} }
    for k, style in ipairs(scales.styles(scale)) do
        layer.styles[k] = { level = style.level, colour = css(style.colour),
            width = 1.3 * scales.width(style.weight, options.line_size or 1) }
        layer.legend.colours[style.level] = css(style.colour)
    end
end

local function add_stacks(layer, X)
    local counts = stacks.counts(X)
    if counts then
        layer.stacks = { counts = packed(counts), most = counts:max() }
        layer.name = ("%s (discs: up to %s at one place)"):format(layer.name, format.number(counts:max()))
    end
end

local function name_of(item)
    local class = api.class_of(item)
    return class == "Rows" and parts.name_of(item) or class == "Field" and item.name
        or ({ Network = "network", Pattern = "events", Partition = "parts", Risk = "risk", Atlas = "by period" })[class]
end

local function layer_of(item, grid, options, k)
    local net, shapes, attributes = export.shapes(item)
    local class = api.class_of(item)
    if class == "Atlas" then -- its values would outweigh all the rest
        attributes = frame.of(attributes.columns, { "seg" })
    end
    local layer = { name = format.printable(options.labels and options.labels[k] or name_of(item)),
        columns = columns_of(attributes),
        colour = css(COLOURS[class] or palette.cycle(POINT_COLOURS, k)),
        rows = shapes.row and packed(shapes.row), radius = 2.5 * (options.point_size or 1) }
    if shapes.from then
        layer.from, layer.to = placed(grid, net, shapes, shapes.from), placed(grid, net, shapes, shapes.to)
    else
        layer.points = placed(grid, net, shapes)
    end
    if class == "Risk" or class == "Field" or class == "Atlas" then
        add_scale(layer, item, options)
    elseif class == "Pattern" then
        add_stacks(layer, item)
    end
    if class == "Risk" and item.partition.njunctions > 0 then
        layer.points = placed(grid, net, item.partition:_middles(item.partition.degree:_which()))
    elseif class == "Rows" and #item > 0 then
        layer.heading, layer.pins = item.heading,
            placed(grid, net, item._view.partition:_middles(parts.anchors(item, #item)))
        layer.npins = math.min(#item, MOST_PINS)
    end
    return layer
end

-- With the network under points, and a ranking for a risk fit that has none.
local function completed(items, options)
    local net, has_lines = maps.network_of(items[1]), false
    for _, item in ipairs(items) do
        local class = api.class_of(item)
        net:_require_same(maps.network_of(item), "each thing on a page")
        has_lines = has_lines or (class ~= "Pattern" and class ~= "Rows"
            and not (class == "Field" and not item.sites._grid))
    end
    local list = parts.with_ranking(items, options.top or TOP)
    list[#list + 1] = not has_lines and net or nil
    return list, net
end

-- The text of the page. The options are those of lc.plot, with its `scale_of`.
function web.page(items, options)
    local list, net = completed(items, options)
    local data = { title = format.printable(options.title or "Map"), grid = grid_of(net), layers = {} }
    for k, item in ipairs(list) do
        data.layers[k] = layer_of(item, data.grid, options, k)
    end
    local page = own_file("page.html"):gsub("@([%u_]+)@", {
        LEAFLET_CSS = leaflet("css"):gsub("url%b()", "none"),
        LEAFLET_JS = leaflet("js"):gsub("//# sourceMappingURL[^\n]*", ""):gsub("</script", "<\\/script"),
        DATA = core.json.encode(data):gsub("<", "\\u003c"),
        SCRIPT = own_file("page.js"),
    })
    if #page > LARGE then
        report.warn("the page takes %.0f MB, and will be slow to open; clip the network, or write a .gpkg", #page / 1e6)
    end
    return page
end

return web
