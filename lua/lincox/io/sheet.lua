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
}

local TEXT = { csv = true, tsv = true, txt = true, tab = true, dat = true, xlsx = true, xls = true, gz = true }

-- "folder", "text", "swc" or "gis", by the path.
function sheet.format_of(path)
    local kind, extension = core.system.kind(path), (path:match("%.(%w+)$") or "txt"):lower()
    if not kind then
        local remote = path:find("^%a+://") or path:find("^/vsi")
        report.fail("cannot read %s: %s", path, remote and "lincox reads local files only; download it first"
            or "No such file or directory")
    end
    inputs.note(path)
    return kind == "folder" and "folder" or TEXT[extension] and "text" or extension == "swc" and "swc" or "gis"
end

function sheet.check_gis_options(format, options)
    if format ~= "gis" and options.layer then
        report.fail("only GIS files have layers")
    elseif format ~= "gis" and type(options.where) == "string" then
        report.fail('only GIS files take SQL; give where as a table, such as { type = "primary" }')
    end
end

-- Wraps a table as the C readers give it.
function sheet.from(t, path)
    t.path, t.used = path, {}
    return setmetatable(t, Sheet)
end

---@class TextOptions
---@field encoding? string Of a text file that is not UTF-8, UTF-16 or Windows-1252, by its iconv name.
---@field decimal? "."|"," The decimal mark, where a file leaves it in doubt.

-- `roles` are what the file may hold; an option named after a role gives its heading.
function sheet.read(path, options, roles)
    local known = {}
    for _, role in ipairs(roles) do
        local keys = options[role] and { core.table.key(options[role]) } or ROLES[role]
        table.move(keys, 1, #keys, #known + 1, known)
    end
    inputs.note(path)
    local t = core.table.read_csv(path, options, known)
    if t.guessed_1252 then
        report.note("%s is not UTF-8 and was read as Windows-1252; set encoding if names look wrong",
            path)
    end
    return sheet.from(t, path)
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
end

function Sheet:lacks(what)
    report.fail("%s needs %s, but its columns are: %s", self.path, what,
        table.concat(self:names(), ", ", 1, math.min(#self, 20)):sub(1, 400))
end

-- A column's numbers, NaN where missing unless `complete`. It will not be among the rest.
function Sheet:numbers(column, complete)
    if not column.numbers then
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
    if not column.text then
        return column.numbers or column.values
    end
    local list = { n = self.nrows }
    for i, text in ipairs(column.text) do
        list[i] = text or nil
    end
    return list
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
        column.text = column.text and frame.take_column(column.text, indices)
    end
    self.line, self.nrows = self.line and self.line:take(indices), #indices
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
