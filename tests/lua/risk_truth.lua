-- Events from the very model that estimate.risk assumes.
local lc = require "lincox"

local truth = {}

local function normal()
    return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end
truth.normal = normal

-- Marsaglia and Tsang's method, for a shape of 1 or more.
function truth.gamma(shape)
    local d = shape - 1 / 3
    while true do
        local z = normal()
        local v = (1 + z / math.sqrt(9 * d)) ^ 3
        if v > 0 and math.log(1 - math.random()) < z ^ 2 / 2 + d - d * v + d * math.log(v) then
            return d * v
        end
    end
end

-- Returns a function of a seed, which gives the events and each part's true mean. `how` has the `rate` on a stretch,
-- the `process`, and perhaps a `factor` for each part. Junctions have three times that rate.
function truth.sampler(P, how)
    local x, y = {}, {}
    for i = 1, #P do
        x[i], y[i] = P[i].x, P[i].y
    end
    local fields = how.process:sampler(P.network:points { x = x, y = y }, { seed = 1 })
    return function(seed)
        math.randomseed(seed)
        local effects = P.degree:map(function(arms)
            return arms > 0 and 3 * truth.gamma(1.5) / 1.5 or truth.gamma(3) / 3
        end)
        local rates = how.rate * fields:draw(seed).value:map("exp") * effects * (how.factor or 1)
        return lc.cox.poisson { rho = P:field(rates) }:simulate(P.network, { seed = seed }), rates * P.length
    end
end

return truth
