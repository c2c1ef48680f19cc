-- Kernel densities, by the heat equation of src/estimate/heat.h.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"

local heat = {
    -- Steps in time, and sites to a bandwidth. The first keeps the peak of a kernel right to 0.3%; the second is enough
    -- to compare bandwidths.
    ACCURATE = { steps = 128, sites = 10 },
    ROUGH = { steps = 16, sites = 3 },
    FOR_MANY = { steps = 128, sites = 3 }, -- a map for each period
    FLOOR = 1e-3, -- of the mean density, under a held-out one; it keeps one lone event from deciding
}

local MOST_SITES = 3e6
local ROUNDING = 1e-12 -- as a share of an event's own density, when that is taken from the whole

function heat.least_bandwidth(net)
    return net.length / MOST_SITES
end

-- The job for core.intensity.heat, and its sites.
function heat.job(X, weights, bandwidth, effort)
    local net = X.network
    local sites = grid.build(net, { spacing = math.max(bandwidth / effort.sites, heat.least_bandwidth(net)) })
    return { grid = sites._grid, bandwidth = bandwidth, steps = effort.steps, places = X._places, weights = weights },
        sites
end

-- `kernel` holds the `places` of the events and any `weights`; `state` is as for field.new, with the bandwidth.
function heat.field(sites, values, kernel, state)
    function kernel.leave_one_out(density)
        local own = core.intensity.heat("own",
            api.merge(kernel, { grid = sites._grid, bandwidth = density.bandwidth, steps = heat.ACCURATE.steps }))
        local others = core.grid.values_at(sites._grid, values, kernel.places, true) - own
        return core.array.choose((ROUNDING * own):_with("<", others), others, 0)
    end
    return field.new(sites, values, api.merge(state, { _smooth = true, _kernel = kernel }))
end

return heat
