-- The intensity of an LGCP, given points at some places.
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"

local palm = {}

local CELL_CORRELATION = 0.9
local LEAST_SITES, MOST_SITES = 20000, 2e6

local function sites_for(process, net)
    local step = math.max(process:_distance_at(CELL_CORRELATION), net.length / MOST_SITES)
    return grid.build(net, { spacing = math.min(step, net.length / LEAST_SITES), centred = true })
end

-- The field keeps in its `_formula` the rho, gp and points that it is made of.
function palm.intensity(rho, process, points, sites)
    local net = points.network
    local formula = { kind = "palm", rho = intensity.on(net, rho, "rho"), gp = process, points = points }
    function formula.at(X)
        local exponent = 0
        for i = 1, #points do
            local distances = points:take { i }:distances { to = X, metric = process.metric }
            exponent = exponent + process:covariance(distances:flatten())
        end
        return field.evaluate(formula.rho, X, "rho") * exponent:map("exp")
    end
    sites = sites or sites_for(process, net)
    return field.new(sites, formula.at(sites), { name = "intensity", _formula = formula })
end

return palm
