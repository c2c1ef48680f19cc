-- Coordinate systems. A network that has one holds in `_crs` the system it `works` in, the `source`
-- one it was read in, and their `name` and `unit`. They differ where the source is not true to scale.
-- `z_scale` takes the source's heights to the network's unit, if they have another.
local core = require "lincox.core"
local inputs = require "lincox.internal.inputs"
local report = require "lincox.internal.report"

local crs = { LON_LAT = "EPSG:4326" }

local UNITS = { metre = "m", Meter = "m", kilometre = "km", foot = "feet", ["US survey foot"] = "US feet" }
local EARTH_RADIUS, FLATTENING = 6.378137e6, 1 / 298.257223563

-- Errors in length: one that is worth a warning, and one for which the network is projected afresh.
local NOTABLE_DISTORTION, GROSS_DISTORTION = 0.005, 0.05
local PROBES = 200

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

-- Takes points in the system `from` to that of a network, and back.
function crs.to_network(points, from, system)
    local moved = crs.transform(points, from, system.works)
    moved.z = points.z and points.z * (system.z_scale or 1)
    return moved
end

function crs.from_network(points, system, to)
    local moved = crs.transform(points, system.works, to)
    moved.z = points.z and points.z / (system.z_scale or 1)
    return moved
end

-- The system in which degrees are taken to be, beside a network.
function crs.degrees_of(system)
    return system.source_is_angular and system.source or crs.LON_LAT
end

-- The box in those degrees that holds a network.
function crs.box_in_degrees(net)
    local d = net._drawing
    local corners = { x = core.array.from { d.x:min(), d.x:max(), d.x:min(), d.x:max() },
        y = core.array.from { d.y:min(), d.y:min(), d.y:max(), d.y:max() } }
    local at = crs.transform(corners, net._crs.works, crs.degrees_of(net._crs))
    return { at.x:min(), at.y:min(), at.x:max(), at.y:max() }
end

-- The metres between two places on the ellipsoid that are close together.
local function ground_distance(lon, lat, other_lon, other_lat)
    local squared_eccentricity, middle = FLATTENING * (2 - FLATTENING), math.rad((lat + other_lat) / 2)
    local w = 1 - squared_eccentricity * math.sin(middle) ^ 2
    local east = math.rad((other_lon - lon + 180) % 360 - 180) * math.cos(middle) / math.sqrt(w)
    local north = math.rad(other_lat - lat) * (1 - squared_eccentricity) / w ^ 1.5
    return EARTH_RADIUS * math.sqrt(east ^ 2 + north ^ 2)
end

-- The greatest relative error in the length of a short step, in four directions from some of the points.
local function distortion(points, wkt, metres)
    local n, step, worst = math.min(#points.x, PROBES), 10 / metres, 0
    local which = core.array.range(1, #points.x, n):map("floor")
    local x, y, steps = points.x:take(which), points.y:take(which), { { 1, 0 }, { 0, 1 }, { 0.6, 0.8 }, { 0.8, -0.6 } }
    local xs, ys = { x }, { y }
    for k, direction in ipairs(steps) do
        xs[k + 1], ys[k + 1] = x + step * direction[1], y + step * direction[2]
    end
    local status, at = report.attempt(crs.transform, { x = core.array.join(xs), y = core.array.join(ys) }, wkt,
        crs.LON_LAT)
    for j = n + 1, status == "ok" and #at.x or 0 do
        local i = (j - 1) % n + 1
        local error = math.abs(10 / ground_distance(at.x[i], at.y[i], at.x[j], at.y[j]) - 1)
        worst = error < math.huge and math.max(worst, error) or worst
    end
    return worst
end

local function project_locally(drawing, source, path)
    if source.is_angular and not crs.within_degrees(drawing) then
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
    if stretch > NOTABLE_DISTORTION then
        report.warn("%s is so wide that lengths at its sides are %.1f%% too long; project it yourself", path,
            100 * stretch)
    end
    drawing.x, drawing.y = metres.x, metres.y
    drawing.crs.works, drawing.crs.unit, drawing.crs.name = works, "m", source.name .. ", projected to local metres"
end

-- Whether lengths in a system are too far off to be used. Mercator counts as that even at the equator.
local function is_untrue(drawing, source, path)
    if source.is_angular or source.is_mercator then
        return true
    end
    local error = distortion(drawing, source.wkt, source.metres)
    if error > GROSS_DISTORTION then
        report.warn("lengths in %s are off by up to %.0f%% where %s lies, so it was projected to local metres",
            source.name, 100 * error, path)
    elseif error > NOTABLE_DISTORTION then
        report.warn("lengths in %s are off by up to %.1f%% where %s lies; for true ones, save it in longitude and "
            .. "latitude or in a local system", source.name, 100 * error, path)
    end
    return error > GROSS_DISTORTION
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
    elseif source.is_geocentric then
        report.fail("%s is in geocentric coordinates, which are no map; save it in longitude and latitude", path)
    end
    drawing.crs = { works = source.wkt, source = source.wkt, name = source.name,
        unit = UNITS[source.unit] or source.unit, source_is_angular = source.is_angular }
    if not source.is_angular and crs.looks_like_degrees(drawing) then
        report.warn('%s looks like degrees, but is taken to be in %s; pass crs = "EPSG:4326" if they are', path,
            source.name)
    end
    local metres = source.metres
    if is_untrue(drawing, source, path) then
        project_locally(drawing, source, path)
        metres = 1
    end
    local height = source.vertical_metres > 0 and source.vertical_metres or source.is_angular and 1 or source.metres
    if drawing.z and height ~= metres then
        drawing.z, drawing.crs.z_scale = drawing.z * (height / metres), height / metres
    end
end

return crs
