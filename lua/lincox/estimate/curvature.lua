-- The slope and the curvature of an LGCP's likelihood, by differences; and Newton's method with them.
--
-- The variables are the logarithms of the named parameters, or the real ones themselves. `problems` lists one solved
-- problem of model/latent.lua and any copies of it, for other threads.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local processes = require "lincox.gp.process"
local report = require "lincox.internal.report"

local curvature = { STEP = 0.1 }

local STEP = curvature.STEP
local MOST_STEPS = 3
local FAR, ARRIVED = 0.7, 0.03 -- a step of Newton's that is not trusted, and one that leaves the curvature as it was

-- The process after a step in each parameter that `steps` names.
function curvature.moved(process, steps)
    local values = api.merge(process)
    for name, step in pairs(steps) do
        if families.parameter(process, name).is_positive then
            values[name] = values[name] * math.exp(step)
        else
            values[name] = values[name] + step
        end
    end
    return processes.new(families.named[process.family], values)
end

-- Those of the names whose parameters can move both ways.
function curvature.interior(process, names)
    local inside = {}
    for _, name in ipairs(names) do
        if process[name] * math.exp(STEP) <= (families.parameter(process, name).most or math.huge) then
            table.insert(inside, name)
        end
    end
    return inside
end

-- A step up and a step down in each parameter, and then in it together with each earlier one.
function curvature.stencil(process, names)
    local points = {}
    for i = 1, #names do
        for j = i, 1, -1 do
            table.insert(points, curvature.moved(process, { [names[i]] = STEP, [names[j]] = STEP }))
            table.insert(points, curvature.moved(process, { [names[i]] = -STEP, [names[j]] = -STEP }))
        end
    end
    return points
end

-- The `score` and the `information` of a log likelihood in m parameters, from its value at the centre and `around` it
-- on the stencil.
function curvature.differences(centre, around, m)
    local entries, drops, slope, taken = {}, {}, {}, 0
    for i = 1, m do
        for j = i, 1, -1 do
            local up, down = around[taken + 1], around[taken + 2]
            local drop = 2 * centre - up - down
            if i == j then
                drops[i], slope[i] = drop, (up - down) / (2 * STEP)
            else
                drop = (drop - drops[i] - drops[j]) / 2
            end
            entries[(i - 1) * m + j], entries[(j - 1) * m + i] = drop / STEP ^ 2, drop / STEP ^ 2
            taken = taken + 2
        end
    end
    return { score = core.array.from(slope), information = core.array.from(entries) }
end

-- The `names`, the likelihood's `slope`, the `beta_slopes` of the coefficients in each, and the `covariance`: the
-- inverse of the curvature, or nil if the top is not round.
function curvature.at(problems, process, names)
    local centre = core.latent.likelihood(problems[1], process).loglik
    local found, around, beta_slopes = core.latent.neighbours(problems, curvature.stencil(process, names)), {}, {}
    for k, neighbour in ipairs(found) do
        around[k] = neighbour.loglik
    end
    for i = 1, #names do
        local before = i * (i - 1) -- the points of the earlier parameters
        beta_slopes[i] = (found[before + 1].beta - found[before + 2].beta) / (2 * STEP)
    end
    local own = curvature.differences(centre, around, #names)
    return { names = names, slope = own.score, beta_slopes = beta_slopes,
        covariance = core.array.inverse(own.information, #names) }
end

local function newton(problems, process, names, is_allowed)
    core.latent.calibrate(problems[1], process)
    for k = 1, MOST_STEPS do
        core.runtime.progress("refining", (k - 1) / MOST_STEPS)
        local found = curvature.at(problems, process, names)
        local step = found.covariance and core.array.product(found.covariance, found.slope, #names)
        if not (step and step:map("abs"):max() < FAR) then
            return nil
        end
        local steps = {}
        for i, name in ipairs(names) do
            steps[name] = step[i]
        end
        process = curvature.moved(process, steps)
        if not is_allowed(process) then
            return nil
        elseif step:map("abs"):max() < ARRIVED then
            return process, found, core.latent.likelihood(problems[1], process).loglik
        end
    end
end

-- From a process near the top, in parameters that have no upper limit: the top, the curvature there, and the log
-- likelihood. Nil unless that is round, and the way to it plain. The problem is calibrated at the start.
function curvature.climb(problems, process, names, is_allowed)
    local status, top, found, loglik = report.attempt(newton, problems, process, names, is_allowed)
    core.runtime.progress("refining", 1)
    if status == "ok" then
        return top, found, loglik
    elseif status ~= "no_convergence" and status ~= "indefinite" then
        error(top, 0)
    end
end

return curvature
