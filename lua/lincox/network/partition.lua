-- A network cut into junctions and stretches; see src/network/partition.h.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local crs = require "lincox.io.crs"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local report = require "lincox.internal.report"
local scale = require "lincox.network.scale"

local partition = {}

local sum_by = core.array.sum_by

-- The keys of the attributes that name a street, the likeliest first.
local NAMES = { "name", "streetname", "stname", "fullname", "roadname", "street", "road", "route", "ref" }

---A network cut into parts: junctions, which come first, and stretches of street between them. `#P` is the number of
---parts. `P[i]` is a table with the part's `kind`, `degree`, `length`, `name`, `x` and `y` (and `z`), `lon` and `lat`,
---the list of its `segments` by their numbers in the source, and the segments' attributes. A stretch has those of its
---middle. A junction has the greatest number among its arms, or all their texts.
---@class Partition
---@field network Network The network.
---@field length Array The length of each part.
---@field degree Array How many arms each junction has, those inside it left aside; 0 for a stretch.
---@field njunctions integer How many parts are junctions.
---@field settings table The options in force, defaults included.
local Partition = api.class("Partition")

-- `layout` is what core.partition.build gives.
function partition.new(net, layout, settings)
    local pieces, n = grid.of_cuts(net, layout.pieces), #layout.degree
    return api.new(Partition, { network = net, degree = layout.degree, settings = settings,
        length = sum_by(pieces.cell, layout.pieces.part, n), njunctions = #layout.degree:_which(),
        _n = n, _layout = layout, _pieces = pieces })
end

local function name_attribute(net, wanted)
    if wanted then
        return (select(2, frame.get(net._attributes, wanted, "attribute")))
    end
    for _, key in ipairs(NAMES) do
        local name = frame.find(net._attributes, key)
        if name then
            return name
        end
    end
end

function partition.of_options(net, options)
    local settings, spec = { length = options.length, junction = options.junction }, { length = math.huge }
    if options.by then
        local column, levels
        column, settings.by = frame.get(net._attributes, options.by, "attribute")
        levels, spec.section = frame.levels(column)
        spec.nsections, settings.junction = #levels, settings.junction or 0
    elseif not (settings.length and settings.junction) then
        local length, junction = scale.of_parts(net)
        settings.length = settings.length or length
        settings.junction = settings.junction or math.min(junction, settings.length / 3)
    end
    settings.name = name_attribute(net, options.name) or settings.by
    return partition.new(net, core.partition.build(net._handle, api.merge(spec, settings)), settings)
end

-- The part of each point.
function Partition:_locate(X)
    self.network:_require_same(X.network, "X")
    return core.partition.locate(self._pieces._grid, self._layout.pieces.part, X._places)
end

---Counts the events in each part. One where parts meet goes to the junction, or else to the first of them.
---```lua
---local crimes = lc.data.chicago()
---print(crimes.network:partition():count(crimes):max())
---```
---@param X Pattern The events.
---@return Array
function Partition:count(X)
    return sum_by(1, self:_locate(X), #self)
end

-- Adds up what each piece has.
function Partition:_total(by_piece)
    return sum_by(by_piece, self._layout.pieces.part, #self)
end

---Integrates a field over each part. Of an intensity, that gives the number of events to expect.
---```lua
---local crimes = lc.data.chicago()
---print(crimes.network:partition():integrate(lc.estimate.density(crimes, { bandwidth = 100 })):sum())
---```
---@param f surface|string A field, or what `Network:field` makes one of.
---@return Array
function Partition:integrate(f)
    if api.class_of(f) ~= "Field" then
        f = field.of_source(self.network, f, {})
    end
    self.network:_require_same(f.network, "f")
    f = f:_gridded()
    return self:_total(core.grid.integrate(f.sites._grid, f.value, self._pieces._grid))
end

---Makes the field that has one value on each part, to map or to write.
---```lua
---local crimes = lc.data.chicago()
---local parts = crimes.network:partition()
---print(parts:field(parts:count(crimes) / parts.length, "rate"))
---```
---@param values numbers One for each part.
---@param name? string For legends and files.
---@return Field
function Partition:field(values, name)
    if #values ~= #self then
        report.fail("values has %s for %s", format.count(#values, "number"), format.count(#self, "part"))
    end
    return field.new(self._pieces, values:take(self._layout.pieces.part), { name = name })
end

-- A function that gives the segments of those pieces or probes that belong to a part.
local function segments_by_part(places, nparts)
    local segments = places.seg:take(core.array.order(places.part))
    local counts = sum_by(1, places.part, nparts)
    local ends = core.array.running_sum(counts)
    return function(i)
        return core.array.slice(segments, ends[i] - counts[i] + 1, counts[i])
    end
end

function Partition._lazy._segments_of(self)
    return segments_by_part(self._layout.pieces, #self)
end

function Partition._lazy._arms_of(self)
    return segments_by_part(self._layout.probes, #self)
end

local function value_among_arms(column, segments)
    if #segments == 1 then
        return frame.value(column, segments[1])
    end
    local levels = frame.levels(frame.take_column(column, segments))
    if #levels < 2 or type(levels[#levels]) ~= "string" then
        return levels[#levels]
    end
    for k, level in ipairs(levels) do
        levels[k] = tostring(level)
    end
    return table.concat(levels, " & ")
end

-- A column of an attribute, for these parts.
function Partition:_attribute(name, parts)
    local column, probes = self.network._attributes.columns[name], self._layout.probes
    if frame.is_numeric(column) then
        local values = column:take(probes.seg)
        return values:take(core.array.best_by(values, probes.part, #self):take(parts))
    end
    local values = {}
    for k, i in ipairs(parts) do
        values[k] = value_among_arms(column, self._arms_of(i))
    end
    return frame.text(values, #parts)
end

-- The middles of these parts: x, y and perhaps z in the network's coordinates.
function Partition:_middles(parts)
    local middles = {}
    for _, axis in ipairs(self.network:_axes()) do
        middles[axis] = self._layout.graph[axis]:take(parts)
    end
    return middles
end

-- A frame of where these parts are, for people: in longitude and latitude if those are known.
function Partition:_whereabouts(parts)
    local f, middles, system = frame.new(), self:_middles(parts), self.network._crs
    if system then
        local degrees = crs.transform(middles, system.works, crs.LON_LAT)
        return frame.add(frame.add(f, "lon", degrees.x), "lat", degrees.y)
    end
    for _, axis in ipairs(self.network:_axes()) do
        frame.add(f, axis, middles[axis])
    end
    return f
end

-- A frame of what these parts are. `names` is a column for all parts, which serves if the streets have none.
function Partition:_identities(parts, names)
    local kinds = { codes = 1 + parts:_with("<=", self.njunctions), levels = { "stretch", "junction" } }
    local f = frame.add(frame.add(frame.new(), "part", parts), "kind", kinds)
    if self.settings.name then
        frame.add(f, "name", self:_attribute(self.settings.name, parts))
    elseif names then
        frame.add(f, "name", frame.take_column(names, parts))
    end
    return frame.add(f, "length", self.length:take(parts))
end

function Partition:_all()
    return core.array.range(1, #self, #self)
end

function Partition._lazy._all_whereabouts(self)
    return self:_whereabouts(self:_all())
end

function Partition:_item(i)
    if i < 1 or i > #self then
        return nil
    end
    local net, part, arms = self.network, {}, self._arms_of(i)
    for name, column in pairs(net._attributes.columns) do
        part[name] = value_among_arms(column, arms)
    end
    part.name = part[self.settings.name or "name"]
    for name, column in pairs(self._all_whereabouts.columns) do
        part[name] = column[i]
    end
    for _, axis in ipairs(net:_axes()) do
        part[axis] = self._layout.graph[axis][i]
    end
    local segments = self._segments_of(i)
    part.segments = frame.levels(net._ids and frame.take_column(net._ids, segments) or segments)
    part.kind = i <= self.njunctions and "junction" or "stretch"
    part.degree, part.length = frame.value(self.degree, i), self.length[i]
    return part
end

-- "12 junctions and 40 stretches of about 100 m"
function Partition:_summary()
    local settings, unit = self.settings, self.network.unit
    local text = format.count(#self - self.njunctions, "stretch", "stretches")
    if settings.length then
        text = text .. " of about " .. format.length(settings.length, unit)
    end
    if settings.by then
        text = text .. " by " .. settings.by
    end
    if self.njunctions == 0 then
        return text
    end
    return ("%s reaching %s, and %s"):format(format.count(self.njunctions, "junction"),
        format.length(settings.junction, unit), text)
end

function Partition:_describe()
    return ("partition into %s: %s"):format(format.count(#self, "part"), self:_summary())
end

return partition
