-- Pictures: sorts what it is given into panels, and lays those out on a page.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local charts = require "lincox.plot.charts"
local checks = require "lincox.plot.checks"
local contract = require "lincox.internal.contract"
local maps = require "lincox.plot.maps"
local panel = require "lincox.plot.panel"
local report = require "lincox.internal.report"
local responses = require "lincox.plot.responses"
local scales = require "lincox.plot.scales"
local times = require "lincox.plot.times"
local web = require "lincox.plot.web"

local lc = api.functions("lc")

local EM, LEADING = 9, 12.5 -- points
local MOST_ACROSS = 6 -- maps of a series
local MOST_PATTERNS = 60
local MOST_PIXELS, MOST_SIZE = 20000, 20

local SORTS = { Network = "map", Pattern = "map", Field = "map", Partition = "map", Risk = "map", Curve = "chart",
    Fit = "chart", Model = "chart", Process = "chart", Test = "test", Atlas = "atlas", Knox = "check",
        Surface = "check",
    Effect = "check" }
local PANELS = { map = maps.panel, chart = charts.panel, response = responses.panel }
local HAS_SCALE = { Field = true, Risk = true }

---@class PlotOptions
---@field title? string A title above the whole figure.
---@field titles? string[] A title above each panel.
---@field labels? string[] The name in the legend of each item of the list.
---@field legend? boolean False hides the legend.
---@field columns? count Puts each item of the list in its own panel, with this many to a row.
---@field width? positive The width of the figure in points, 72 to an inch.
---@field height? positive The height of the figure, in points.
---@field dpi? positive The pixels to an inch of a PNG file; by default 200.
---@field xlabel? string The label of the x axis, in place of the usual one.
---@field ylabel? string The label of the y axis.
---@field xlim? numbers The least and greatest x. On a map with a coordinate system they may be longitudes.
---@field ylim? numbers The least and greatest y, or latitudes.
---@field letters? boolean False leaves out the (a), (b) and so on of a figure with several panels.
---@field mark? string|boolean The mark by which points are told apart, or false for none.
---@field style? "colour"|"width" Whether a field is shown by colour and width together, or by width alone.
---@field log? boolean Whether the scale of a map is logarithmic. By default it is if the values are skewed.
---@field limits? numbers The values at the two ends of the scale, in the field's own unit.
---@field classes? count|numbers Shows that many classes in place of a smooth scale; or the classes between these
---  breaks, which are in the unit of the legend.
---@field palette? "heat"|"blues"|"greys"|"viridis"|"signed"|integer[] The colours from low to high: a name, or a list
---  such as `{ 0xEEEEEE, 0x003366 }`.
---@field legend_title? string The title of the scale, in place of the usual one.
---@field line_size? positive Multiplies the widths of a map's lines.
---@field point_size? positive Multiplies the size of its points.
---@field top? count Numbers this many places with the most expected events on a risk map, and names them in the
---  legend. For another order, plot a ranking beside the fit.
---@field view? "xy"|"xz"|"yz"|"dendrogram" The plane on which a 3D network is seen. Or a neuron is spread out by the
---  path distance from its soma, with its events or a field.

local function sort_of(item)
    local class = api.class_of(item)
    if not class and type(item) == "table" and not getmetatable(item) then
        return (item.x or item.y) and "chart" or "list"
    end
    if class == "Rows" and item._view then
        return item.parts and "map" or item._view.kind == "curve" and "response" or "check"
    end
    return SORTS[class] or report.fail("cannot plot %s", contract.describe(item))
end

-- A fit with no curve of its own is shown by what it says about the intensity, if anything.
local function shown(item)
    item = api.class_of(item) == "Fit" and (item.posterior or item.intensity) or item
    return api.class_of(item) == "Posterior" and item.mean or item
end

-- Whether an item can go over those already in a panel.
local function joins(group, item)
    local sort = sort_of(item)
    if not group or sort ~= group.sort or sort == "test" or sort == "check" or sort == "list"
        or sort == "atlas" then
        return false
    end
    for _, other in ipairs(group) do
        if sort == "map" then
            local two_scales = HAS_SCALE[api.class_of(item)] and HAS_SCALE[api.class_of(other)]
            if two_scales or maps.network_of(item)._fingerprint ~= maps.network_of(other)._fingerprint then
                return false
            end
        elseif sort == "response" then
            return item.columns[1] == other.columns[1] and item.columns[2] == other.columns[2]
        elseif charts.kind_of(item) and (charts.kind_of(other) or charts.kind_of(item)) ~= charts.kind_of(item) then
            return false
        end
    end
    return true
end

-- A map for each period, with the scale beside the last alone.
local function add_atlas(figure, atlas, options)
    local scale = options.scale_of(atlas)
    for k, label in ipairs(atlas.labels) do
        local p = maps.panel({ atlas[k] }, api.merge(options, { scale_of = function() return scale end,
            line_size = (options.line_size or 1) / math.max(1, (#atlas / 2) ^ 0.3) }))
        p.title, p.is_in_series, p.legend = label, true, k == #atlas
        table.insert(figure, p)
    end
    figure.columns = figure.columns or math.min(math.ceil(math.sqrt(#atlas)), MOST_ACROSS)
end

local function add_panels(figure, items, options, depth)
    if #items == 0 or depth > 2 then
        report.fail("a list to plot must hold objects, or lists of objects for one panel each")
    end
    local groups = {}
    for i = 1, #items do
        local item = shown(items[i])
        if (options.columns and depth == 1) or not joins(groups[#groups], item) then
            groups[#groups + 1] = { sort = sort_of(item), labels = {} }
        end
        local group = groups[#groups]
        group[#group + 1], group.labels[#group + 1] = item, options.labels and options.labels[i]
    end
    for _, group in ipairs(groups) do
        if group.sort == "list" then
            add_panels(figure, group[1], api.merge(options, { labels = {} }), depth + 1)
        elseif group.sort == "atlas" then
            add_atlas(figure, group[1], options)
        elseif group.sort == "check" then
            local kind = group[1]._view and group[1]._view.kind or api.class_of(group[1])
            local panels = (checks[kind] or times[kind])(group[1])
            table.move(panels, 1, #panels, #figure + 1, figure)
        elseif group.sort == "test" then
            local panels, title = charts.envelope(group[1])
            table.move(panels, 1, #panels, #figure + 1, figure)
            figure.columns = figure.columns or math.min(#panels, 3)
            if options.legend ~= false and (group[1].rejected or not figure.key) then
                figure.key = panels[1]
            end
            if #items == 1 and depth == 1 then
                figure.title = figure.title and figure.title .. ": " .. title or title
            else
                panels[1].title = title
            end
        else
            local make = PANELS[group.sort]
            figure[#figure + 1] = make(group, api.merge(options, { labels = group.labels }))
        end
    end
end

-- A function that gives an item's scale. Maps of the same thing share one, so that they can be compared.
local function scale_finder(items, options)
    local by_title = {}
    local function gather(list, depth)
        for _, item in ipairs(depth <= 2 and list or {}) do
            local measure = scales.measure(shown(item))
            if measure and measure.title ~= "value" then
                by_title[measure.title] = by_title[measure.title] or {}
                table.insert(by_title[measure.title], measure)
            elseif sort_of(shown(item)) == "list" then
                gather(item, depth + 1)
            end
        end
    end
    gather(items, 1)
    return function(item, own_options)
        local measure = scales.measure(item)
        return scales.new(scales.pooled(by_title[measure.title] or { measure }), own_options or options)
    end
end

local function compose(items, options)
    local figure = { title = options.title, columns = options.columns }
    add_panels(figure, items, options, 1)
    for k, p in ipairs(figure) do
        p.title = options.titles and options.titles[k] or p.title
        p.legend = p.legend ~= false and options.legend ~= false
        p.letter = #figure > 1 and #figure <= 26 and options.letters ~= false and not p.is_in_series
            and ("(%c)"):format(96 + k) or nil
        for _, name in ipairs(p.is_map and { "xlabel", "ylabel" } or { "xlabel", "ylabel", "xlim", "ylim" }) do
            p[name] = options[name] or p[name]
        end
    end
    figure.columns = math.min(figure.columns or math.ceil(math.sqrt(#figure)), #figure)
    return figure
end

local function usual_width(figure)
    if figure.columns == 1 and figure[1].usual_width then
        return figure[1].usual_width
    elseif figure.columns == 1 then
        return figure[1].is_map and 400 + panel.margins(figure[1], EM) or figure[1].scale and 460 or 360
    end
    return figure.columns == 2 and 680 or 230 * figure.columns
end

-- The width of the page, and the height that each row would like.
local function measure(figure, width)
    local columns, heights = figure.columns, {}
    width = width or usual_width(figure)
    for k, p in ipairs(figure) do
        local row, height = (k - 1) // columns + 1, math.max(0.68 * width / columns, 190)
        if p.is_map then
            local beside, below = panel.margins(p, EM)
            height = math.max(width / columns - beside, 50) / panel.aspect(p)
            height = math.max(height, panel.legend_height(p, EM, LEADING)) + below
        end
        heights[row] = math.max(heights[row] or 0, height)
    end
    return width, core.array.from(heights)
end

local function draw(figure, page, heights)
    local canvas <close> = core.canvas.open(page)
    local pen, top = panel.pen(canvas, page.em, page.leading), figure.title and 2 * page.em or 0
    if figure.title then
        pen:text(figure.title, page.width / 2, 1.2 * page.em, { align = 0.5, bold = true, size = 1.15 * page.em })
    end
    local bottom = page.height - (figure.key and 2 * page.em or 0)
    if figure.key then
        panel.draw_key(pen, figure.key, page.width / 2, bottom)
    end
    heights = heights * ((bottom - top) / heights:sum())
    for k, p in ipairs(figure) do
        local row, column = (k - 1) // figure.columns + 1, (k - 1) % figure.columns
        top = top + (column == 0 and heights[row - 1] or 0)
        local width = page.width / figure.columns
        panel.draw(pen, p, { x = column * width, y = top, width = width, height = heights[row] })
    end
    return core.canvas.finish(canvas)
end

local function file_page(path, width, height, options)
    local page = { format = (path:match("%.(%w+)$") or ""):lower(), width = width, height = height, em = EM,
        leading = LEADING, dpi = options.dpi or 200 }
    if page.format ~= "png" and page.format ~= "svg" and page.format ~= "pdf" then
        report.fail("cannot tell the format of %s; end it in .png, .svg or .pdf, or in .html for a page", path)
    end
    local pixels = page.format == "png" and page.dpi / 72 or 1
    if math.max(width, height) * math.max(pixels, 1) > MOST_PIXELS or math.min(width, height) * math.min(pixels,
        1) < 20 then
        report.fail("a side of a picture must be from 20 to %d points and pixels; change width, height or dpi",
            MOST_PIXELS)
    end
    return page
end

-- A character is 2 units wide and 4 high. Up to a shape that is wider than high, all fits on the screen.
local function terminal_page(shape)
    local columns, rows = core.system.terminal()
    local width = 2 * math.max(40, math.min(columns or 80, 160))
    local lines = math.min(shape * width / 4 + 6, math.max((rows or 30) - 2, 16) * math.max(shape, 1))
    return { is_terminal = true, format = columns and (os.getenv("NO_COLOR") or "") == "" and "ansi" or "text",
        width = width, height = 4 * math.floor(lines), em = 4, leading = 4 }
end

local function check_limits(options)
    for _, name in ipairs { "line_size", "point_size" } do
        if (options[name] or 1) > MOST_SIZE then
            report.fail("%s is a factor of at most %d, got %g", name, MOST_SIZE, options[name])
        end
    end
    for _, name in ipairs { "xlim", "ylim", "limits" } do
        local pair = options[name]
        if pair and not (#pair == 2 and pair[1] < pair[2] and pair[2] - pair[1] < math.huge) then
            report.fail("%s must be { least, greatest }", name)
        end
    end
end

-- The patterns of replicates, and the options that give each a panel with its name.
local function spread_out(R, options)
    if #R > MOST_PATTERNS then
        report.fail("%d patterns are too many for one picture; pick up to %d with :where", #R, MOST_PATTERNS)
    end
    local titles = R:_each(function(_, i)
        local row = R.conditions[i]
        return R.group and ("%s (%s)"):format(row.name, row[R.group]) or tostring(row.name)
    end)
    return R._patterns, api.merge({ titles = titles, columns = math.min(math.ceil(math.sqrt(#R)), MOST_ACROSS),
        letters = false, legend = false, mark = false, point_size = 0.5 }, options)
end

local function web_page(items, options)
    local list = {}
    for k, item in ipairs(items) do
        list[k] = shown(item)
        if sort_of(list[k]) ~= "map" and sort_of(list[k]) ~= "atlas" then
            report.fail("a page shows one map, of things that lie on a network; draw %s as a .png or an .svg",
                contract.describe(item))
        end
    end
    if #list == 0 then
        report.fail("a list to plot must hold objects")
    elseif options.view == "dendrogram" then
        report.fail("a page shows a map; draw a dendrogram as a .png or an .svg")
    end
    return web.page(list, options)
end

---Draws a network, pattern, field, partition, risk, curve, fit, model, process, test, replicates or `Series`, a table
---that is a curve or comes from a risk, a validation or counts, anything that is found by time, or a list of them.
---Neighbours in a list share a panel where they can, as a field and a pattern do, or a curve and its
---fits. An inner list makes a panel of its own.
---
---A path that ends in .html gives one page that needs nothing else. It can be zoomed, shows the figures of a place on a
---click, and lists the worst places of a risk fit. It asks for a background map only if its reader ticks that.
---```lua
---local crimes = lc.data.chicago()
---lc.plot(crimes, "crimes.png", { title = "Crimes" })
---lc.plot({ lc.summary.k(crimes), lc.summary.pcf(crimes) }, "curves.pdf")
---```
---@param what any What to draw.
---@param path? path|PlotOptions A file that ends in .png, .svg, .pdf or .html. Without one it draws in the
---  terminal, and the options may stand here.
---@param options? PlotOptions
function lc.plot(what, path, options)
    if type(path) == "table" then
        path, options = nil, path
    end
    check_limits(options)
    if api.class_of(what) == "Replicates" then
        what, options = spread_out(what, options)
    end
    local items = sort_of(shown(what)) == "list" and what or { what }
    options = path and options or api.merge(options, { style = "colour", has_one_size = true })
    options.scale_of = scale_finder(items, options)
    if path and path:lower():find("%.html?$") then
        return core.system.replace(path, web_page(items, options))
    end
    local figure = compose(items, options)
    local width, heights = measure(figure, path and options.width)
    local height = heights:sum() + (figure.title and 2 * EM or 0) + (figure.key and 2 * EM or 0)
    if path then
        core.system.replace(path, draw(figure, file_page(path, width, options.height or height, options), heights))
    else
        io.stdout:write(draw(figure, terminal_page(height / width), heights))
    end
end

return lc.plot
