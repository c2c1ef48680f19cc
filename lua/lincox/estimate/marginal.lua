-- The marginal likelihood of an LGCP's covariance: its maximum, and its curvature there.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"

local marginal = {}

local STEP = 0.1 -- in the logarithm of a parameter, or in a real one itself

-- C's result for a problem of model/latent.lua, whose correlation range is about `range`.
function marginal.maximize(problem, spec, sites, range)
    local typical_cell = (sites.cell ^ 2):sum() / sites.network.length
    return core.latent.fit(problem, spec, 3 * math.max(range, typical_cell), typical_cell / 2)
end

-- Those of the names whose parameters can move both ways.
function marginal.interior(process, names)
    local inside = {}
    for _, name in ipairs(names) do
        if process[name] * math.exp(STEP) <= (families.parameter(process, name).most or math.huge) then
            table.insert(inside, name)
        end
    end
    return inside
end

-- The curvature of the likelihood gives the errors of these parameters, and what those add to the covariance of the
-- coefficients. Gives no errors where the top is not round.
function marginal.errors(problem, process, names, top)
    local function at(step, ...)
        local moved = api.merge(process)
        for _, i in ipairs { ... } do
            if families.parameter(process, names[i]).is_positive then
                moved[names[i]] = moved[names[i]] * math.exp(step)
            else
                moved[names[i]] = moved[names[i]] + step
            end
        end
        return core.latent.likelihood(problem, moved)
    end
    local m, curvature, slopes, drops = #names, {}, {}, {}
    for i = 1, m do
        local up, down = at(STEP, i), at(-STEP, i)
        drops[i], slopes[i] = 2 * top.loglik - up.loglik - down.loglik, (up.beta - down.beta) / (2 * STEP)
        curvature[(i - 1) * m + i] = drops[i] / STEP ^ 2
        for j = 1, i - 1 do
            local both = 2 * top.loglik - at(STEP, i, j).loglik - at(-STEP, i, j).loglik
            curvature[(i - 1) * m + j] = (both - drops[i] - drops[j]) / (2 * STEP ^ 2)
            curvature[(j - 1) * m + i] = curvature[(i - 1) * m + j]
        end
    end
    local covariance, se, added = core.array.inverse(core.array.from(curvature), m), {}, 0
    if not covariance then
        return nil, added
    end
    for i, name in ipairs(names) do
        se[name] = math.sqrt(covariance[(i - 1) * m + i])
        if families.parameter(process, name).is_positive then
            se[name] = se[name] * process[name]
        end
        for j = 1, m do
            added = added + covariance[(i - 1) * m + j] * core.array.product(slopes[i], slopes[j], 1)
        end
    end
    return se, added
end

return marginal
