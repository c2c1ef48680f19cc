-- The table in which QGIS finds the styles of a GeoPackage's layers.
local api = require "lincox.internal.api"
local export = require "lincox.store.export"
local rows = require "lincox.rows"
local scales = require "lincox.plot.scales"

local qgis = {}

local CLASSES, THIN = 7, 0.6 -- points

local RANGE = '<range lower="%s" upper="%s" symbol="%d" label="%s" render="true"/>'
local SYMBOL = '<symbol type="line" name="%d" alpha="1"><layer class="SimpleLine" enabled="1" pass="%d">'
    .. '<prop k="line_color" v="%d,%d,%d,255"/><prop k="line_width" v="%s"/><prop k="line_width_unit" v="Point"/>'
    .. '<prop k="capstyle" v="round"/><prop k="joinstyle" v="round"/></layer></symbol>'
local STYLE = '<qgis version="3.22" styleCategories="Symbology"><renderer-v2 type="graduatedSymbol" attr="%s" '
    .. 'graduatedMethod="GraduatedColor" symbollevels="1"><ranges>%s</ranges><symbols>%s</symbols></renderer-v2></qgis>'
local COLUMNS = { "f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName", "styleQML",
    "styleSLD", "useAsDefault", "description", "owner", "ui", "update_time" }

local function number(x)
    return (("%.6g"):format(x):gsub(",", "."))
end

local function label_of(breaks, k)
    if k == 1 or k > #breaks then
        return k == 1 and "under " .. number(breaks[1]) or "over " .. number(breaks[#breaks])
    end
    return number(breaks[k - 1]) .. " to " .. number(breaks[k])
end

-- The loud classes are drawn in later passes, and so lie on top.
local function style_of(scale)
    local ranges, symbols = {}, {}
    for pass, style in ipairs(scales.styles(scale)) do
        local k, colour = style.level, style.colour
        ranges[k] = RANGE:format(number(scale.breaks[k - 1] or -1e300), number(scale.breaks[k] or 1e300), k,
            label_of(scale.breaks, k))
        symbols[k] = SYMBOL:format(k, pass, colour >> 16, colour >> 8 & 255, colour & 255,
            number(scales.width(style.weight, THIN)))
    end
    return STYLE:format(export.RATE, table.concat(ranges), table.concat(symbols))
end

-- A layer for core.gis.write with the styles of those of the named objects that are risk fits or posteriors; or nil.
function qgis.styles(names, objects)
    local list = {}
    for _, name in ipairs(names) do
        local object = export.mapped(objects[name])
        local class = api.class_of(object)
        if class == "Risk" or class == "Posterior" then
            local scale = scales.new(scales.measure(class == "Risk" and object or object.mean), { classes = CLASSES })
            table.insert(list, { f_table_catalog = "", f_table_schema = "", f_table_name = name, styleName = name,
                f_geometry_column = "lincox_geometry", styleQML = style_of(scale), styleSLD = "", useAsDefault = true,
                description = scale.title, owner = "", ui = "", update_time = "" })
        end
    end
    return list[1] and { name = "layer_styles", table = export.table(rows.from_list(list, COLUMNS)._frame) }
end

return qgis
