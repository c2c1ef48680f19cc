-- Pictures: sorts what it is given into panels, and lays those out on a page.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local charts = require "lincox.plot.charts"
local checks = require "lincox.plot.checks"
local contract = require "lincox.internal.contract"
local maps = require "lincox.plot.maps"
local panel = require "lincox.plot.panel"
local report = require "lincox.internal.report"

local lc = api.functions("lc")

local EM, LEADING = 9, 12.5 -- points
local MOST_PIXELS = 20000

local SORTS = { Network = "map", Pattern = "map", Field = "map", Partition = "map", Risk = "map", Curve = "chart",
    Fit = "chart", Model = "chart", Process = "chart", Test = "test" }
local HAS_SCALE = { Field = true, Risk = true }

---@class PlotOptions
---@field title? string Above the whole figure.
---@field titles? string[] Above each panel.
---@field labels? string[] In the legend, for each item of the list.
---@field legend? boolean False hides it.
---@field columns? count Puts each item of the list in its own panel, with this many to a row.
---@field width? positive In points, 72 to an inch.
---@field height? positive Likewise.
---@field dpi? positive Of a PNG; by default 200.
---@field xlabel? string In place of the usual.
---@field ylabel? string Likewise.
---@field xlim? numbers The least and greatest x.
---@field ylim? numbers The least and greatest y.
---@field mark? string|boolean The mark by which points are told apart, or false for none.
---@field style? "colour"|"width" How a field is shown.
---@field log? boolean Shows a field on a logarithmic scale.
---@field limits? numbers The values at the two ends of a field's scale.
---@field view? "xy"|"xz"|"yz" The plane on which a 3D network is seen.

local function sort_of(item)
    local class = api.class_of(item)
    if not class and type(item) == "table" and not getmetatable(item) then
        return (item.x or item.y) and "chart" or "list"
    end
    if class == "Rows" and item._view then
        return item.parts and "map" or "check"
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
    if not group or sort ~= group.sort or sort == "test" or sort == "check" or sort == "list" then
        return false
    end
    for _, other in ipairs(group) do
        if sort == "map" then
            local two_scales = HAS_SCALE[api.class_of(item)] and HAS_SCALE[api.class_of(other)]
            if two_scales or maps.network_of(item)._fingerprint ~= maps.network_of(other)._fingerprint then
                return false
            end
        elseif charts.kind_of(item) and (charts.kind_of(other) or charts.kind_of(item)) ~= charts.kind_of(item) then
            return false
        end
    end
    return true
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
        elseif group.sort == "check" then
            local panels = checks[group[1]._view.kind](group[1])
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
            local make = group.sort == "map" and maps.panel or charts.panel
            figure[#figure + 1] = make(group, api.merge(options, { labels = group.labels }))
        end
    end
end

local function compose(items, options)
    for _, name in ipairs { "xlim", "ylim", "limits" } do
        local pair = options[name]
        if pair and not (#pair == 2 and pair[1] < pair[2] and pair[2] - pair[1] < math.huge) then
            report.fail("%s must be { least, greatest }", name)
        end
    end
    local figure = { title = options.title, columns = options.columns }
    add_panels(figure, sort_of(shown(items)) == "list" and items or { items }, options, 1)
    for k, p in ipairs(figure) do
        p.title = options.titles and options.titles[k] or p.title
        p.legend = p.legend ~= false and options.legend ~= false
        for _, name in ipairs { "xlabel", "ylabel", "xlim", "ylim" } do
            p[name] = options[name] or p[name]
        end
    end
    figure.columns = math.min(figure.columns or math.ceil(math.sqrt(#figure)), #figure)
    return figure
end

-- The width of the page, and the height that each row would like.
local function measure(figure, width)
    local columns, heights = figure.columns, {}
    width = width or (columns == 1 and (figure[1].is_map and 440 or 360) or columns == 2 and 680 or 230 * columns)
    for k, p in ipairs(figure) do
        local row, height = (k - 1) // columns + 1, math.max(0.68 * width / columns, 190)
        if p.is_map then
            local beside, below = panel.margins(p, EM)
            height = math.max(width / columns - beside, 50) / panel.aspect(p) + below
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
        report.fail("cannot tell the format of %s; end it in .png, .svg or .pdf", path)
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

---Draws a network, pattern, field, partition, risk, curve, fit, model, process, test or `Series`, a table that
---comes from a risk or a validation, or a list of them.
---Neighbours in a list share a panel where they can, as a field and a pattern do, or a curve and its
---fits. An inner list makes a panel of its own.
---```lua
---local crimes = lc.data.chicago()
---lc.plot(crimes, "crimes.png", { title = "Crimes" })
---lc.plot({ lc.summary.k(crimes), lc.summary.pcf(crimes) }, "curves.pdf")
---```
---@param what any What to draw.
---@param path? path|PlotOptions A file that ends in .png, .svg or .pdf. Without one it draws in the terminal,
---  and the options may stand here.
---@param options? PlotOptions
function lc.plot(what, path, options)
    if type(path) == "table" then
        path, options = nil, path
    end
    local figure = compose(what, path and options or api.merge(options, { style = "colour" }))
    local width, heights = measure(figure, path and options.width)
    local height = heights:sum() + (figure.title and 2 * EM or 0) + (figure.key and 2 * EM or 0)
    if path then
        core.system.replace(path, draw(figure, file_page(path, width, options.height or height, options), heights))
    else
        io.stdout:write(draw(figure, terminal_page(height / width), heights))
    end
end

return lc.plot
