-- The distance to the nearest of some points, as a field.
local core = require "lincox.core"
local costs = require "lincox.network.costs"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"

local distance = {}

-- The field keeps in its `_formula` the points, and the `metric` and any `cost` of the options.
function distance.to(net, points, options)
    local handle = costs.handle(net, options)
    local formula = { kind = "distance", points = points, metric = options.metric, cost = options.cost }
    function formula.at(X)
        return core.network.nearest_distances(handle, points._places, X._places,
            { metric = formula.metric, radius = math.huge })
    end
    local sites = grid.fine(net)
    return field.new(sites, formula.at(sites), { name = options.cost or "distance", _formula = formula })
end

return distance
