-- Chooses the bandwidth of a heat kernel, by climbing a score on held-out events.
local core = require "lincox.core"
local heat = require "lincox.estimate.heat"
local plan = require "lincox.summary.plan"
local report = require "lincox.internal.report"
local scale = require "lincox.network.scale"
local ties = require "lincox.network.ties"

local bandwidth = {}

local STEP = math.sqrt(2) -- between the bandwidths that are tried

function bandwidth.check(net, value)
    if value < heat.least_bandwidth(net) or value > 1e6 * net.length then
        report.fail("bandwidth must be from %.2g to %.2g on this network, got %g; for a narrower one, clip it",
            heat.least_bandwidth(net), 1e6 * net.length, value)
    end
    return value
end

-- Coincident events predict one another, and would choose a bandwidth of 0. Kept in one fold, a lone stack would choose
-- a flat map. So they are dealt to all folds, and the bandwidth is kept from falling below this.
local function resolution(X)
    local places = X:take((1 - ties.repeats(X, {})):_which())
    if #places == #X or #places < 2 then
        return 0
    end
    return core.summary.range(X.network._handle, places._places, { metric = "geodesic", k = 1 })
end

-- Climbs `score_of(bandwidth)` in steps of STEP, from the scale of the spacing of the events `sparsest`. If the top is
-- at a limit, that is given too: "resolution", "least" or "greatest".
function bandwidth.choose(X, sparsest, score_of)
    if #X < 3 then
        report.fail("choosing a bandwidth needs at least 3 events, got %d; give bandwidth", #X)
    end
    local net, scores = X.network, {}
    local gap = resolution(X)
    local least = math.max(2 * heat.least_bandwidth(net), gap)
    local most = 2 * math.max(scale.diagonal(net), net.length / net.nsegments)
    local start = math.max(2 * least, math.min(plan.range(sparsest, "geodesic", 8), most / 2))
    local function score(k)
        local value = start * STEP ^ k
        if not scores[k] and value >= least and value <= most then
            scores[k] = score_of(value)
        end
        return scores[k] or -math.huge
    end
    local best, moved = 0, true
    while moved do
        moved = false
        for _, k in ipairs { best + 1, best - 1, best + 2, best - 2 } do
            if not moved and score(k) > score(best) then
                best, moved = k, true
            end
        end
    end
    local below, above = score(best - 1), score(best + 1)
    if below == -math.huge and least == gap then
        return gap, "resolution"
    elseif math.min(below, above) == -math.huge then
        return start * STEP ^ best, below < above and "least" or "greatest"
    end
    local curvature = 2 * score(best) - below - above
    return start * STEP ^ (best + (curvature > 0 and (above - below) / (2 * curvature) or 0))
end

return bandwidth
