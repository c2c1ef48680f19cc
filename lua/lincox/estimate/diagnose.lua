-- Whether the distances that a fit used can tell its parameters apart.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local format = require "lincox.internal.format"

local diagnose = {}

local LEAST_EFFECT = 0.005 -- on log g, of changing a parameter by a factor of e
local NEAR_EXPONENTIAL = 0.01 -- the largest difference in correlation

local function has_collapsed(process, t)
    local last = math.min(process:_distance_at(math.exp(-1)), t[#t])
    local rate = -math.log(process:correlation(last)) / last
    return (process:correlation(t) - (-rate * t):map("exp")):map("abs"):max() < NEAR_EXPONENTIAL
end

-- The derivative of log g with respect to the logarithm of a parameter.
local function sensitivity(model, name, t)
    local step, value = -1e-3, model.gp[name]
    local moved = value * math.exp(step)
    if not families.parameter(model.gp, name).is_positive then
        moved = value + step * math.max(1, math.abs(value))
    end
    local changed = core.cox.pcf(api.merge(model, { gp = api.merge(model.gp, { [name] = moved }) }), t)
    return (changed / core.cox.pcf(model, t)):map("log") / step
end

-- The root mean square of what is left of a vector once the others have explained what they can.
local function unexplained(vector, others)
    others = { table.unpack(others) }
    for k, direction in ipairs(others) do
        local size = (direction ^ 2):sum()
        for j = k + 1, size > 1e-24 and #others + 1 or 0 do
            local target = others[j] or vector
            target = target - direction * ((direction * target):sum() / size)
            if others[j] then
                others[j] = target
            else
                vector = target
            end
        end
    end
    return math.sqrt((vector ^ 2):mean())
end

local function unidentified(state, t)
    local names, effects, found = {}, {}, {}
    for _, name in ipairs(state._search.free) do
        if name ~= "h" then
            names[#names + 1], effects[#names + 1] = name, sensitivity(state.model, name, t)
        end
    end
    for k, name in ipairs(names) do
        local others = { table.unpack(effects) }
        if unexplained(table.remove(others, k), others) < LEAST_EFFECT then
            table.insert(found, name)
        end
    end
    return found
end

-- Adds to the warnings of a fit's state.
function diagnose.add_warnings(state)
    local settings, process, free_shapes = state.settings, state.model.gp, -1
    local t = settings.rmin + (settings.rmax - settings.rmin) * core.array.range(0.005, 0.995, 100)
    for _, name in ipairs(state._search.free) do
        if state._search.family.parameters[name] then
            free_shapes = free_shapes + 1
        end
    end
    if free_shapes > 0 and has_collapsed(process, t) then
        table.insert(state.warnings, ("the %s covariance has collapsed to the exponential, so its shape is not "
            .. "identified; fit the exponential, or fix the shape"):format(process.family))
    elseif state.converged then
        local names = unidentified(state, t)
        if names[1] then
            table.insert(state.warnings, ("%s %s not identified: quite other values give nearly the same pair "
                .. "correlation; fix a parameter, or widen the range of r"):format(format.list(names),
                names[2] and "are" or "is"))
        end
    end
end

return diagnose
