-- The law of a posterior that is known by draws; see model/posterior.lua.
--
-- Its parts are the `mean`, the `sd`, and in `fields` the log intensities that were kept, one after another.
local core = require "lincox.core"

local sampled = {}

local function count(parts)
    return #parts.fields // #parts.sites
end

local function field_of(parts, k)
    return core.array.slice(parts.fields, (k - 1) * #parts.sites + 1, #parts.sites)
end

function sampled.above(parts, log_levels)
    local sum = 0
    for k = 1, count(parts) do
        sum = sum + log_levels:_with("<", field_of(parts, k))
    end
    return sum / count(parts)
end

function sampled.log_quantile(parts, p)
    return core.mcmc.quantiles(parts.fields, #parts.sites, p)
end

-- The fields in a random order, and then again.
function sampled.log_draws(parts, seed)
    local order = core.array.random("order", seed, 1, count(parts))
    return function(i) return field_of(parts, math.tointeger(order[(i - 1) % #order + 1])) end, "mcmc"
end

return sampled
