-- The script's stream of seeds, for random calls that name none.
local core = require "lincox.core"

local seeds = {}

local stream -- { seed, used }

function seeds.restart(seed)
    stream = { seed = seed, used = 0 }
end

-- The seed that the stream began with.
function seeds.current()
    stream = stream or { seed = core.system.entropy(), used = 0 }
    return stream.seed
end

---@class SeedOptions
---@field seed? integer By default the next from the script's stream.

-- The user's seed, or else the next from the stream: 48 bits, which survive any text format.
function seeds.take(seed)
    if seed then
        return seed
    end
    seeds.current()
    stream.used = stream.used + 1
    -- Replicates are counted down from the top, well away from those that simulations use.
    return math.floor(core.array.random("uniform", stream.seed, -stream.used, 1)[1] * 2 ^ 48)
end

-- Starts a stream that gives way to the present one again when the result is closed.
function seeds.nested(seed)
    local outer = stream
    seeds.restart(seed)
    return setmetatable({}, { __close = function() stream = outer end })
end

return seeds
