-- Writing results.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local export = require "lincox.store.export"
local format = require "lincox.internal.format"
local qgis = require "lincox.plot.qgis"
local report = require "lincox.internal.report"
local store = require "lincox.store"

local lc = api.functions("lc")

-- GeoJSON means longitude and latitude unless it says otherwise, in this older way.
local NO_CRS = '{\n"crs": { "type": "name", "properties": { "name": "LOCAL_CS[\\"plain coordinates\\"]" } },'

local function csv(f)
    return core.table.format_csv(export.table(f))
end

-- Each gives the bytes of a file, or nil if the format cannot hold the object.
local FORMATS = { json = store.encode }

function FORMATS.csv(object)
    local f = export.frame(object)
    return f and csv(f)
end

function FORMATS.geojson(object, name)
    local layer = export.layer(object, name, true)
    if layer and not layer.crs then
        report.warn("the network has no coordinate system, so this GeoJSON is not in longitude and latitude")
    end
    local bytes = layer and core.gis.write("GeoJSON", { layer })
    return bytes and (layer.crs and bytes or NO_CRS .. bytes:sub(2))
end

function FORMATS.gpkg(object, name)
    local named = type(object) == "table" and not getmetatable(object) and object or { [name] = object }
    local layers = {}
    for k, key in ipairs(format.sorted_keys(named)) do
        layers[k] = export.layer(named[key], contract.check(key, "string", "the name of a layer"))
        if not layers[k] then
            report.fail("a GeoPackage holds what lies on a network, not %s", contract.describe(named[key]))
        end
    end
    layers[#layers + 1] = qgis.styles(format.sorted_keys(named), named)
    return layers[1] and core.gis.write("GPKG", layers)
end

-- SQLite would apply what such a file holds to the new GeoPackage, and ruin it.
local function check_no_journal(path)
    for _, journal in ipairs { path .. "-wal", path .. "-journal" } do
        if core.system.size(journal) > 0 then
            report.fail("%s holds another program's changes to %s; close it there (QGIS keeps it open), or write to "
                .. "another name", journal, path)
        end
    end
end

---Writes an object in the format of the path's extension. The file appears whole or not at all.
---
---| Extension | Takes |
---|---|---|
---| `.csv` | network, pattern, field, partition, risk, posterior, curve, test, rows, replicates, array or matrix |
---| `.geojson` | network, pattern, field, partition, risk, posterior, ranking, hotspots or corridors, in degrees |
---| `.gpkg` | the same, or a table of them by layer name, in the system that the network was read in |
---| `.json` | model, process, fit, posterior, partition, risk, curve, test, field, rows or replicates, for `lc.read` |
---| none | a network, as a folder with `vertices.csv` and `edges.csv` |
---
---What is found by time (a Knox table, a surface, maps by period, an effect) goes to `.csv` and `.json`, and the last
---two to GIS files too. In a GeoPackage, a risk fit or a posterior opens in QGIS already coloured.
---```lua
---local crimes = lc.data.chicago()
---lc.write(lc.summary.k(crimes), "k.csv")
---lc.write({ streets = crimes.network, crimes = crimes }, "chicago.gpkg")
---```
---@param object any What to write.
---@param path path The file to write, whose ending decides the format.
function lc.write(object, path)
    local name, extension = path:match("([^/]*)%.(%w+)$")
    if not extension and api.class_of(object) == "Network" then
        local vertices, edges = export.folder(object)
        vertices, edges = csv(vertices), csv(edges)
        core.system.make_folder(path)
        core.system.replace(path .. "/vertices.csv", vertices)
        core.system.replace(path .. "/edges.csv", edges)
        return
    end
    local encode = FORMATS[(extension or ""):lower()]
        or report.fail("cannot tell the format of %s; end it in .csv, .geojson, .gpkg or .json, or use lc.plot", path)
    if encode == FORMATS.gpkg then
        check_no_journal(path)
    end
    local bytes = encode(object, name)
    if not bytes then
        local what = api.class_of(object) == "Rows" and "a table whose rows are no places" or contract.describe(object)
        report.fail("a .%s file cannot hold %s; see help(lc.write)", extension, what)
    end
    core.system.replace(path, bytes)
end

return lc.write
