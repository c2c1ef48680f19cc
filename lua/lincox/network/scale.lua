-- The sizes of parts that suit a network.
local core = require "lincox.core"
local units = require "lincox.network.units"

local scale = {}

local FEWEST_STRETCHES, MOST_STRETCHES = 50, 200000
local JUNCTION_SHARE, MOST_JUNCTION_SHARE = 0.15, 0.25 -- of a block
-- For streets, in metres: from a city block to a stretch of highway, and as far as geocoding moves an event.
local STRETCH, JUNCTION = { least = 100, most = 500, step = 50 }, { least = 15, most = 30, step = 5 }

local function for_streets(size, limits, metres)
    local rounded = limits.step * math.floor(size * metres / limits.step + 0.5)
    return math.max(limits.least, math.min(rounded, limits.most)) / metres
end

-- The length of a stretch, and the reach of a junction. Both follow the median block: a street from one junction or
-- dead end to the next.
function scale.of_parts(net)
    local block, metres = core.partition.chain_lengths(net._handle):quantile(0.5), units.metres(net)
    local length, junction = math.max(block, net.length / MOST_STRETCHES), JUNCTION_SHARE * block
    if metres then
        length, junction = for_streets(length, STRETCH, metres), for_streets(junction, JUNCTION, metres)
    end
    length = math.min(length, net.length / FEWEST_STRETCHES)
    return length, math.min(junction, MOST_JUNCTION_SHARE * block, length / 3)
end

-- The diagonal of the box around a network.
function scale.diagonal(net)
    local sum = 0
    for _, axis in ipairs(net:_axes()) do
        sum = sum + (net._drawing[axis]:max() - net._drawing[axis]:min()) ^ 2
    end
    return math.sqrt(sum)
end

return scale
