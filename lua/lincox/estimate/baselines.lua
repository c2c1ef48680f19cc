-- The maps that a risk map has to beat. A map here is an array with any multiple of each part's expected events.
--
-- Past counts and the kernel density have settings to choose. They get those that suit the held-out events best, so
-- that neither is beaten for want of tuning.
local core = require "lincox.core"
local heat = require "lincox.estimate.heat"
local scale = require "lincox.network.scale"

local baselines = {}

local MIXING_STEPS = 20

-- The mixture with a uniform map that gives the held-out counts the best log score, and that score.
local function best_mixture(P, map, held_out)
    local used = held_out:_which()
    local uniform, weights = P.length / P.network.length, held_out:take(used)
    map = map / map:sum()
    local gain, low, high = (map / uniform):take(used) - 1, 0, 1
    for _ = 1, MIXING_STEPS do -- the score is concave in the map's share
        local share = (low + high) / 2
        if (weights * gain / (1 + share * gain)):sum() > 0 then
            low = share
        else
            high = share
        end
    end
    return low * map + (1 - low) * uniform, (weights * (1 + low * gain):map("log")):sum()
end

function baselines.uniform(P)
    return P.length
end

function baselines.past_counts(P, train, held_out)
    return (best_mixture(P, P:count(train), held_out))
end

-- Climbs from the length of a part, first by doubling or halving the bandwidth and then in finer steps.
function baselines.density(P, train, held_out)
    local net, tried = P.network, {}
    local least, most = math.max(heat.least_bandwidth(net), P.length:mean() / 16), scale.diagonal(net)
    local function at(power)
        local bandwidth = math.max(least, math.min(P.length:mean() * 2 ^ power, most))
        if not tried[bandwidth] then
            local job, sites = heat.job(train, nil, bandwidth, heat.ROUGH)
            local pieces = core.grid.integrate(sites._grid, core.intensity.heat("density", job), P._pieces._grid)
            local map, score = best_mixture(P, P:_total(pieces), held_out)
            tried[bandwidth] = { map = map, score = score }
        end
        return tried[bandwidth]
    end
    local best = 0
    for _, step in ipairs { 1, -1, 0.5, -0.5 } do
        while at(best + step).score > at(best).score do
            best = best + step
        end
    end
    return at(best).map
end

return baselines
