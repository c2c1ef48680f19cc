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
local MOST_FACTOR, RUNG = 4, math.sqrt(2) -- between adaptive bandwidths and their mean, and from one to the next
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

-- A job in which each event has a bandwidth of its own, by Abramson's rule: in inverse proportion to the root of the
-- density that the one bandwidth gives there, which is their geometric mean. The grid suits the narrowest.
function heat.adaptive_job(X, weights, bandwidth, effort)
    local pilot, sites = heat.job(X, weights, bandwidth, effort)
    local own = weights or X.tp * 0 + 1
    local density = core.grid.values_at(sites._grid, core.intensity.heat("density", pilot), X._places, true)
    local logs = core.array.choose(own, density:map("log"), 0)
    local factors = (((logs * own):sum() / own:sum() - logs) / 2):map("exp")
    factors = core.array.choose(own * factors:_finite(), factors, 1)
    local bandwidths = bandwidth * factors:_with("max", 1 / MOST_FACTOR):_with("min", MOST_FACTOR)
    local job, fine = heat.job(X, weights, math.min(bandwidth, 2 * bandwidths:min()), effort)
    return api.merge(job, { bandwidth = bandwidth, bandwidths = bandwidths }), fine
end

-- As core.intensity.heat. Events with `bandwidths` of their own are shared between the two nearest of a ladder.
function heat.run(what, job)
    if not job.bandwidths then
        return core.intensity.heat(what, job)
    end
    local rung, sum = (job.bandwidths / job.bandwidth):map("log") / math.log(RUNG), 0
    for k = math.floor(rung:min()), math.ceil(rung:max()) do
        local shares = (1 - (rung - k):map("abs")):_with("max", 0)
        sum = sum + core.intensity.heat(what,
            api.merge(job, { bandwidth = job.bandwidth * RUNG ^ k, weights = shares * (job.weights or 1) }))
    end
    return sum
end

-- `kernel` holds the `places` of the events, and any `weights` and `bandwidths`. `state` is as for field.new, with the
-- bandwidth.
function heat.field(sites, values, kernel, state)
    function kernel.leave_one_out(density)
        local own = heat.run("own",
            api.merge(kernel, { grid = sites._grid, bandwidth = density.bandwidth, steps = heat.ACCURATE.steps }))
        local others = core.grid.values_at(sites._grid, values, kernel.places, true) - own
        return core.array.choose((ROUNDING * own):_with("<", others), others, 0)
    end
    return field.new(sites, values, api.merge(state, { _smooth = true, _kernel = kernel }))
end

return heat
