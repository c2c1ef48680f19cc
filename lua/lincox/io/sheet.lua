-- A table from a file, whose columns are found by what people call them.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"
local inputs = require "lincox.internal.inputs"
local report = require "lincox.internal.report"

local sheet = {}

local Sheet = {}
Sheet.__index = Sheet

-- The keys of the headings that mean each thing, the likeliest first.
local ROLES = {
    x = { "x", "xcoord", "xcoordinate", "easting", "east", "pointx" },
    y = { "y", "ycoord", "ycoordinate", "northing", "north", "pointy" },
    z = { "z", "zcoord", "zcoordinate", "pointz" },
    lon = { "lon", "longitude", "long", "lng" },
    lat = { "lat", "latitude" },
    seg = { "seg", "segment" },
    tp = { "tp" },
    node = { "nodeid", "node", "treenodeid" },
    id = { "id", "vertexid", "nodeid", "vertex", "node" },
    edge = { "id", "edgeid", "segmentid" },
    from = { "from", "source", "u", "fromid", "fromnode", "start" },
    to = { "to", "target", "v", "toid", "tonode", "end" },
    x0 = { "x0" }, y0 = { "y0" }, z0 = { "z0" }, x1 = { "x1" }, y1 = { "y1" }, z1 = { "z1" },
    wkt = { "wkt", "geometry", "geom", "thegeom", "wktgeom" },
    route = { "route", "routeid", "routename", "routeno", "rte", "rteid", "corridor" },
    milepost = { "milepost", "mp", "milepoint", "measure", "chainage", "kilometerpost", "kmpost" },
    begin = { "beg", "begin", "begmp", "beginmp", "bmp", "frommp", "frommeasure", "begmilepost", "beginmilepost",
        "frommilepost", "beginpoint", "begmeasure", "beginmeasure", "startmp", "startmeasure" },
    finish = { "end", "endmp", "emp", "tomp", "tomeasure", "endmilepost", "tomilepost", "endpoint", "endmeasure" },
}

-- Failing those, a heading serves if it alone holds one of these, as location_easting_osgr does.
local WORDS = { x = { "easting", "xcoord", "coordx" }, y = { "northing", "ycoord", "coordy" }, lon = { "longitude" },
    lat = { "latitude" } }

local GEOMETRIES = { POINT = true, LINESTRING = true, CIRCULARSTRING = true, COMPOUNDCURVE = true, CURVE = true,
    GEOMETRYCOLLECTION = true }

local FORMATS = { csv = "text", tsv = "text", txt = "text", tab = "text", dat = "text", xlsx = "workbook",
    xls = "workbook", ods = "workbook", swc = "swc", asc = "asc", graphml = "graphml" }

-- "folder" of vertices and edges, "text", "workbook", "swc", "asc", "graphml" or "gis", by the path.
function sheet.format_of(path)
    local kind = core.system.kind(path)
    if not kind then
        local remote = path:find("^%a+://") or path:find("^/vsi")
        report.fail("cannot read %s: %s", path, remote and "lincox reads local files only; download it first"
            or "No such file or directory")
    end
    inputs.note(path)
    if kind == "folder" then
        return (core.system.kind(path .. "/vertices.csv") or core.system.kind(path .. "/edges.csv")) and "folder"
            or "gis"
    end
    local unpacked = path:lower():gsub("%.gz$", ""):gsub("%.bz2$", "")
    return FORMATS[unpacked:match("%.(%w+)$") or "txt"] or "gis"
end

function sheet.check_gis_options(format, options)
    if format ~= "gis" and format ~= "workbook" and options.layer then
        report.fail("only GIS files have layers, and workbooks sheets")
    elseif format ~= "gis" and type(options.where) == "string" then
        report.fail('only GIS files take SQL; give where as a table, such as { type = "primary" }')
    end
end

-- Wraps a table as the C readers give it.
function sheet.from(t, path)
    t.path, t.used = path, {}
    if t.guessed_1252 then
        report.note("%s is not UTF-8 and was read as Windows-1252; set encoding if names look wrong", path)
    end
    return setmetatable(t, Sheet)
end

---@class TextOptions
---@field encoding? string The encoding of a text file, GeoJSON or a Shapefile, by its iconv name. UTF-8, UTF-16
---  and Windows-1252 are recognized without it.
---@field decimal? "."|"," The decimal mark, where a file leaves it in doubt.

-- `roles` are what the file may hold; an option named after a role gives its heading. Any `text` is CSV that stands
-- for the file's. With the option `keeps_spelling`, a column of numbers also has their `spelling`.
function sheet.read(path, options, roles, text)
    local known, seen = {}, {}
    for _, role in ipairs(roles) do
        for _, key in ipairs(options[role] and { core.table.key(options[role]) } or ROLES[role]) do
            known[#known + 1], seen[key] = not seen[key] and key or nil, true
        end
    end
    if not text and sheet.format_of(path) == "workbook" then
        inputs.used_gdal, text = true, core.gis.workbook(path, options.layer)
    end
    return sheet.from(core.table.read_csv(path,
        { encoding = options.encoding, decimal = options.decimal or text and ".",
            keeps_spelling = options.keeps_spelling },
        known, text), path)
end

-- The shapes of a GIS file and the sheet of their attributes. `geometry` is "points" or "lines".
function sheet.read_gis(path, options, geometry)
    inputs.used_gdal = true
    local shapes, t = core.gis.read { path = path, layer = options.layer, geometry = geometry,
        where = type(options.where) == "string" and options.where or nil, all_ways = type(options.where) == "table",
        encoding = options.encoding, ignores_crs = options.crs ~= nil }
    return shapes, sheet.from(t, path)
end

function Sheet:names()
    local names = {}
    for j, column in ipairs(self) do
        names[j] = column.name
    end
    return names
end

-- A file's name and a row's place in it, for messages.
function Sheet:where(row)
    if self.strict then
        return ("%s[%d]"):format(self.path, row)
    end
    return ("%s, %s %d"):format(self.path, self.line and "line" or "feature",
        self.line and self.line[row] or row)
end

function Sheet:keyed(key, exact_name)
    local found, exact = {}, {}
    for _, column in ipairs(self) do
        found[#found + 1] = core.table.key(column.name) == key and column or nil
        exact[#exact + 1] = column.name == exact_name and column or nil
    end
    if #found > 1 and #exact ~= 1 then
        report.fail("%s: the columns '%s' and '%s' could both be %s; rename one", self.path,
            found[1].name, found[2].name, exact_name)
    end
    return exact[1] or found[1]
end

local function holds_word(column, words)
    for _, word in ipairs(words) do
        if core.table.key(column.name):find(word, 1, true) then
            return true
        end
    end
    return false
end

function sheet.holds_wkt(column)
    for _, text in ipairs(column.text or {}) do
        if text then
            local name = text:upper():gsub("^SRID=%d+;", ""):gsub("^MULTI", ""):match("^(%u+)%s*Z?M?%s*%(%s*[-+.%d(%u]")
            return GEOMETRIES[name and name:gsub("Z?M?$", "")]
        end
    end
end

-- The one column that a role's words, or for WKT its values, point to.
local function guess(self, role)
    local found = {}
    for _, column in ipairs(self) do
        if role == "wkt" and sheet.holds_wkt(column) or WORDS[role] and holds_word(column, WORDS[role]) then
            table.insert(found, column)
        end
    end
    return #found == 1 and found[1] or nil
end

-- The column that the user named, which must exist; or else the one for a role, which need not.
function Sheet:find(role, name)
    if name then
        return self:keyed(core.table.key(name), name)
            or report.fail("%s has no column '%s'; %s", self.path, name,
                report.suggest(name, self:names()))
    end
    for _, key in ipairs(ROLES[role]) do
        local column = self:keyed(key, key)
        if column then
            return column
        end
    end
    return guess(self, role)
end

-- The first column for a role that the file need not have, and about which there is so no error.
function Sheet:peek(role)
    for _, key in ipairs(ROLES[role]) do
        for _, column in ipairs(self) do
            if core.table.key(column.name) == key then
                return column
            end
        end
    end
end

function Sheet:lacks(what)
    report.fail("%s needs %s, but its columns are: %s", self.path, what,
        table.concat(self:names(), ", ", 1, math.min(#self, 20)):sub(1, 400))
end

-- A column's numbers, NaN where missing unless `complete`. It will not be among the rest.
function Sheet:numbers(column, complete)
    if not column.numbers or column.is_boolean then
        report.fail("%s, %s", self.path, column.problem or ("column %s is text"):format(column.name))
    end
    local gap = complete and column.numbers:_finite():_first_false()
    if gap then
        report.fail("%s: %s is missing", self:where(gap), column.name)
    end
    self.used[column] = true
    return column.numbers
end

-- A column as a frame holds it.
function Sheet:values(column)
    if column.is_boolean then
        local numbers = column.numbers
        return { codes = core.array.choose(numbers:_finite(), numbers + 1, 0), levels = { false, true } }
    elseif column.text then
        return frame.text(column.text, self.nrows, false)
    end
    return column.numbers or column.values
end

-- A column of identifiers: numbers if they are, so that 7, 07 and 7.0 are one. It is used up.
function Sheet:ids(column)
    self.used[column] = true
    local exact = column.numbers and not (column.text and column.numbers:map("abs"):max() >= 1e15)
    return exact and column.numbers or self:values(column)
end

-- The lines or the points in a column of WKT, which is used up.
function Sheet:shapes(column, lines)
    local shapes, bad = core.gis.parse_wkt(column.text or {}, self.nrows, lines)
    if not shapes then
        report.fail('%s: "%s" is not valid WKT', self:where(bad), column.text[bad]:sub(1, 60))
    end
    self.used[column] = true
    return shapes
end

-- Makes the sheet these rows of itself, as when a feature has several points.
function Sheet:repeat_rows(indices)
    for _, column in ipairs(self) do
        column.numbers = column.numbers and column.numbers:take(indices)
        column.text = column.text and core.column.decode(indices, column.text)
    end
    self.ends_in_totals = self.ends_in_totals and indices[#indices] == self.nrows
    self.line, self.nrows = self.line and self.line:take(indices), #indices
end

function Sheet:drop_totals()
    if self.ends_in_totals then
        report.note("%s is a row of totals, and was passed over", self:where(self.nrows))
        self:repeat_rows(core.array.range(1, self.nrows - 1, self.nrows - 1))
    end
    return self
end

-- A frame of the columns that were not used. Those named in `reserved` get a prefix.
function Sheet:rest(reserved)
    local rest = frame.new()
    for _, column in ipairs(self) do
        if not self.used[column] then
            local prefix = reserved[column.name] and "source_" or ""
            frame.add(rest, prefix .. column.name, self:values(column))
        end
    end
    return rest
end

return sheet
