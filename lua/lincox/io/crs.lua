-- Coordinate systems. A network that has one holds in `_crs` the system it `works` in, the `source`
-- one it was read in, and their `name` and `unit`. They differ where the source is not true to scale.
local core = require "lincox.core"
local inputs = require "lincox.internal.inputs"
local report = require "lincox.internal.report"

local crs = { LON_LAT = "EPSG:4326" }

local UNITS = { metre = "m", Meter = "m", kilometre = "km", foot = "feet", ["US survey foot"] = "US feet" }
local EARTH_RADIUS = 6.371e6

---A coordinate system: an EPSG code as in "EPSG:4326" or 4326, a PROJ string, WKT, or "none" for plain
---coordinates.
---@alias crs string|count

-- The facts of a CRS, or nil if it places nothing on Earth.
function crs.describe(text)
    if text == nil or text == "none" then
        return nil
    end
    inputs.used_gdal = true
    local facts = core.gis.describe(type(text) == "number" and "EPSG:" .. text or text)
    return not facts.is_local and facts or nil
end

function crs.within_degrees(points)
    local _, x = core.array.limits(points.x:map("abs"), true)
    local _, y = core.array.limits(points.y:map("abs"), true)
    return x <= 360 and y <= 90
end

-- A town in degrees is tiny beside its distance from the origin; a drawing seldom is.
function crs.looks_like_degrees(points)
    local extent = math.max(points.x:max() - points.x:min(), points.y:max() - points.y:min())
    local offset = math.max(points.x:map("abs"):min(), points.y:map("abs"):min())
    return crs.within_degrees(points) and extent < 5 and extent < offset / 10
end

function crs.transform(points, from, to)
    local moved = core.gis.transform(points, from, to)
    return { x = moved.x, y = moved.y, z = points.z }
end

-- A transverse Mercator projection through the middle of the points, which may straddle 180 degrees.
local function local_projection(degrees)
    local lon = degrees.x:max() - degrees.x:min() > 180 and degrees.x % 360 or degrees.x
    local middle = ((lon:min() + lon:max()) / 2 + 180) % 360 - 180
    local text = ("+proj=tmerc +lat_0=%.4f +lon_0=%.4f"):format((degrees.y:min() + degrees.y:max()) / 2, middle)
    return text:gsub(",", ".") .. " +k=1 +datum=WGS84 +units=m +no_defs"
end

-- Sets drawing.crs, and projects the drawing if lengths would otherwise be wrong.
function crs.settle(drawing, declared, path)
    local source = crs.describe(declared)
    drawing.crs = nil
    if not source then
        if declared ~= "none" and crs.looks_like_degrees(drawing) then
            report.warn('%s has no coordinate system and looks like degrees, in which lengths mean nothing; '
                .. 'pass crs = "EPSG:4326" for longitude and latitude, or crs = "none"', path)
        end
        return
    end
    drawing.crs = { works = source.wkt, source = source.wkt, name = source.name,
        unit = UNITS[source.unit] or source.unit, source_is_angular = source.is_angular }
    if not (source.is_angular or source.is_mercator) or #drawing.x == 0 then
        return
    elseif source.is_angular and not crs.within_degrees(drawing) then
        report.fail('%s is taken to be in longitude and latitude, but has x up to %g and y up to %g; give its '
            .. 'true crs, or "none", or swap its axes', path, drawing.x:max(), drawing.y:max())
    end
    local degrees = crs.transform(drawing, source.wkt, crs.LON_LAT)
    local works = (degrees.x + degrees.y):_finite():min() == 1 and local_projection(degrees)
    local metres = works and crs.transform(degrees, crs.LON_LAT, works)
    if not metres or metres.x:_finite():min() ~= 1 then
        report.fail("%s has coordinates that cannot be projected from %s; check crs", path, source.name)
    end
    local stretch = (metres.x:map("abs"):max() / EARTH_RADIUS) ^ 2 / 2
    if stretch > 0.005 then
        report.warn("%s is so wide that lengths at its sides are %.1f%% too long; project it yourself", path,
            100 * stretch)
    end
    drawing.x, drawing.y = metres.x, metres.y
    drawing.crs.works, drawing.crs.unit, drawing.crs.name = works, "m", source.name .. ", projected to local metres"
end

return crs
