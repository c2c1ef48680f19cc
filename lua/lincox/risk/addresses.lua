-- Names for the parts of a network whose streets have none, from the addresses of their events.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"

local addresses = {}

-- The keys of the marks that hold one, the likeliest first.
local MARKS = { "address", "blockaddress", "hundredblock", "block", "intersection", "streetname", "street", "roadname",
    "road", "location" }

-- A column with the commonest address in each part; nil if the events have none.
function addresses.by_part(X, part, nparts)
    for _, key in ipairs(MARKS) do
        local column = X._marks.columns[frame.find(X._marks, key)]
        if column and not frame.is_numeric(column) then
            local levels, codes = frame.levels(column)
            local alike = core.array.first_alike(part, codes)
            local merit = core.array.sum_by(codes:_with("min", 1), alike, #X):take(alike) - codes / (#levels + 1)
            local commonest = codes:_take_or(core.array.best_by(merit, part, nparts), 0)
            return { codes = commonest, levels = levels }
        end
    end
end

return addresses
