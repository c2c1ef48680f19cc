-- Curves as ratios of sums over independent units, as src/summary/pool.h takes them: a `top` and a `bottom` with a row
-- for each of `nunits`.
local core = require "lincox.core"

local ratios = {
    LEVEL = 0.95, -- of all intervals that come from replicates
}

local choose, join = core.array.choose, core.array.join

-- A pattern's part: a curve with its weight, which is none where the curve is undefined.
function ratios.weighted(curve, weight)
    local is_known = curve:_finite()
    return { top = choose(is_known, curve * weight, 0), bottom = is_known * weight }
end

-- Adds up the patterns' parts by their units, which are numbered from 1.
function ratios.of(parts, units)
    local top, bottom = {}, {}
    for i, part in ipairs(parts) do
        local unit = math.tointeger(units[i])
        top[unit], bottom[unit] = (top[unit] or 0) + part.top, (bottom[unit] or 0) + part.bottom
    end
    return { top = join(top), bottom = join(bottom), nunits = #top }
end

-- The pooled curve without one unit, or with all if that is nil.
function ratios.without(pooled, unit)
    local kept = 1 - core.array.range(1, pooled.nunits, pooled.nunits):_with("==", unit or 0)
    return core.array.product(kept, pooled.top, pooled.nunits) / core.array.product(kept, pooled.bottom, pooled.nunits)
end

-- What to multiply a standard error by, for a number or an array of degrees of freedom.
function ratios.quantile(freedom)
    if type(freedom) == "number" then
        return ratios.quantile(core.array.from { freedom })[1]
    end
    return core.pool.student((1 + ratios.LEVEL) / 2, freedom)
end

-- The pooled `value`, its `se`, and an interval from `lower` to `upper`, which for a curve that is `positive` is
-- symmetric in its logarithm. Any other is a probability.
function ratios.estimate(pooled, positive)
    local found = core.pool.pool(pooled)
    local value, se = found.value, found.variance:map("sqrt")
    local margin = se * ratios.quantile((found.nunits - 1):_with("max", 1))
    if positive then
        local factor = choose(value, margin / value, margin):map("exp")
        return { value = value, se = se, lower = value / factor, upper = value * factor }
    end
    return { value = value, se = se, lower = (value - margin):_with("max", 0),
        upper = (value + margin):_with("min", 1) }
end

return ratios
