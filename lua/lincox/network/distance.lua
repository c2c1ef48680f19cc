-- The distance to the nearest of some points, as a field.
local core = require "lincox.core"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"

local distance = {}

-- The field keeps in its `_formula` the points and the metric.
function distance.to(net, points, metric)
    local formula = { kind = "distance", points = points, metric = metric }
    function formula.at(X)
        return core.network.nearest_distances(net._handle, points._places, X._places,
            { metric = metric, radius = math.huge })
    end
    local sites = grid.fine(net)
    return field.new(sites, formula.at(sites), { name = "distance", _formula = formula })
end

return distance
