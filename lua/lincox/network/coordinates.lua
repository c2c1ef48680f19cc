-- Finds the coordinates of events in a sheet, and takes them to a network's system.
local core = require "lincox.core"
local crs = require "lincox.io.crs"
local report = require "lincox.internal.report"

local coordinates = {}

local choose = core.array.choose

local MARGIN = 0.02 -- in degrees, around a network

-- Whether most of the points lie on the network if taken as longitude and latitude. Whole numbers could be anything.
local function are_degrees(net, given)
    local box, x, y = crs.box_in_degrees(net), given.x, given.y
    local inside = (x - box[1]):_with("min", box[3] - x):_with("min", y - box[2]):_with("min", box[4] - y) + MARGIN
    local known = choose((x + y):_finite(), x:map("abs") + y:map("abs"), 0):_with("min", 1e-300) * 1e300
    local is_whole = x:map("floor"):_with("==", x) * y:map("floor"):_with("==", y)
    inside = choose(known, core.array.combine(0, "<=", inside), 0)
    return 2 * inside:sum() > known:sum() and (inside * (1 - is_whole)):sum() > 0
end

-- `declared` is the system of the points, if known. Otherwise they are in `usual`, or plainly in degrees.
local function project(net, given, declared, usual)
    local from = crs.describe(declared)
    if not net._crs then
        if from and from.is_angular and crs.looks_like_degrees(given) and not crs.within_degrees(net._drawing) then
            report.fail("the events are in longitude and latitude, but the network has no coordinate system to "
                .. "convert them to; read it with crs")
        end
        return given
    elseif from or declared == "none" then
        return from and crs.to_network(given, from.wkt, net._crs) or given
    elseif #given.x > 0 and are_degrees(net, given) then
        return crs.to_network(given, crs.degrees_of(net._crs), net._crs)
    end
    return usual == "none" and given or crs.to_network(given, net._crs.source, net._crs)
end

-- Files often have a grid reference for the events that lack a longitude and a latitude.
local function fill_gaps(net, given, points, x, y)
    local known = (given.x + given.y):_finite()
    if not (x and y and x.numbers and y.numbers and net._crs and not net._crs.source_is_angular)
        or known:min() ~= 0 then
        return given, points
    end
    local other = project(net, { x = x.numbers, y = y.numbers })
    return { x = choose(known, given.x, x.numbers), y = choose(known, given.y, y.numbers), z = given.z },
        { x = choose(known, points.x, other.x), y = choose(known, points.y, other.y), z = points.z }
end

-- The points of a GIS file or of a column of WKT; nil if there are neither.
local function shapes_of(t)
    if t.points or not t:find("wkt") or (t:find("seg") and t:find("tp")) then
        return t.points
    end
    local shapes = t:shapes(t:find("wkt"), false)
    t:repeat_rows(shapes.feature)
    return shapes
end

-- The heights, from the column that is named, or else from shapes that have some, or else from a column.
local function heights(net, t, shapes, options)
    if net.dimension == 2 then
        return nil
    end
    local column = (options.z or not (shapes and shapes.has_z)) and t:find("z", options.z)
    return column and t:numbers(column) or shapes and shapes.z
end

-- The events' coordinates, if the sheet has them: as given, and in the network's system.
function coordinates.of(net, t, options)
    local x, y = t:find("x", options.x), t:find("y", options.y)
    local lon, lat = t:find("lon"), t:find("lat")
    local is_named = options.x or options.y
    local prefers_x = is_named or not net._crs or (options.crs and not (crs.describe(options.crs) or {}).is_angular)
    local function given_by(east, north)
        return { x = t:numbers(east), y = t:numbers(north), z = heights(net, t, nil, options) }
    end
    if is_named or not t.points then
        if lon and lat and not (x and y and prefers_x) then
            local given = given_by(lon, lat)
            return fill_gaps(net, given, project(net, given, options.crs or crs.LON_LAT), x, y)
        elseif x and y then
            local given, are_lon_lat = given_by(x, y), net._crs and x == lon and y == lat
            return given, project(net, given, options.crs or are_lon_lat and crs.LON_LAT or nil, t.plain_crs)
        end
    end
    local shapes = shapes_of(t)
    if shapes then
        local given = { x = shapes.x, y = shapes.y, z = heights(net, t, shapes, options) }
        return given, project(net, given, options.crs or t.crs)
    end
end

return coordinates
