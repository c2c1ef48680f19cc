-- Units of length that streets are measured in.
local units = {}

local FOOT = 0.3048
local METRES = { m = 1, metre = 1, metres = 1, meter = 1, meters = 1, km = 1000, kilometres = 1000, kilometers = 1000,
    ft = FOOT, foot = FOOT, feet = FOOT, ["us feet"] = 1200 / 3937, mi = 5280 * FOOT, mile = 5280 * FOOT,
    miles = 5280 * FOOT }

-- How many metres the network's unit is; nil if it has no such unit.
function units.metres(net)
    return net.unit and METRES[net.unit:lower()]
end

-- "micron" for microns; `net` is anything with a `unit`.
function units.singular(net)
    return net.unit == "feet" and "foot" or net.unit and (net.unit:gsub("(%a%a%a)s$", "%1")) or "unit of length"
end

-- The length for which people quote a rate, in the network's unit, and its name.
function units.of_rates(net)
    local metres = units.metres(net)
    if not metres then
        return 1, units.singular(net)
    elseif metres == 1 or metres == 1000 then
        return 1000 / metres, "km"
    end
    return METRES.mile / metres, "mile"
end

return units
