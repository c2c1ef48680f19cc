-- The option `scale`: from a file's coordinates, such as voxels, to lengths.
local report = require "lincox.internal.report"

local voxels = {}

local AXES = { "x", "y", "z" }

---A factor for all coordinates, or one for each axis.
---@alias scale positive|positive[]

-- The factor of each axis, by name; nil for nil.
function voxels.factors(option, dimension)
    if type(option) == "number" then
        return { x = option, y = option, z = option }
    elseif option and #option ~= dimension then
        report.fail("scale must be a number, or one for each of the %d axes; got %d", dimension, #option)
    end
    return option and { x = option[1], y = option[2], z = option[3] or 1 }
end

-- The x, y and any z of some points, multiplied by those.
function voxels.scaled(points, factors)
    local scaled = {}
    for _, axis in ipairs(AXES) do
        scaled[axis] = points[axis] and points[axis] * factors[axis]
    end
    return scaled
end

-- Scales a drawing, which keeps the factors as its `scale`. Radii are taken to be measured in the image's plane.
function voxels.apply(drawing, factors)
    if drawing.crs then
        report.fail("scale is for plain coordinates, and these are in %s", drawing.crs.name)
    elseif drawing.measures then
        report.fail("scale is for plain coordinates, and these lines have routes and mileposts")
    end
    for axis, values in pairs(voxels.scaled(drawing, factors)) do
        drawing[axis] = values
    end
    if drawing.nodes then
        drawing.nodes.radius = drawing.nodes.radius * math.sqrt(factors.x * factors.y)
    end
    drawing.scale, drawing.unit = factors, nil
end

return voxels
