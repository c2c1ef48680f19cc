-- The marginal likelihood of an LGCP's covariance: its maximum, and its curvature there.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local families = require "lincox.gp.families"
local grid = require "lincox.network.grid"
local latent = require "lincox.model.latent"
local processes = require "lincox.gp.process"
local rows = require "lincox.rows"

local marginal = {}

local STEP = 0.1 -- in the logarithm of a parameter, or in a real one itself
local LEVEL_Z = 1.959964 -- of 95% intervals
local INTERVAL = { "parameter", "estimate", "lower", "upper" }

-- The typical and the least of the ranges that are sought, if one is about `range`.
function marginal.ranges(sites, range)
    local cell = grid.typical_cell(sites)
    return 3 * math.max(range, cell), cell / 2
end

-- The search of estimate/search.lua, with a start for each parameter.
function marginal.starting_at(spec, process)
    return api.merge(spec, { start = api.pick(process, spec.free), model = { kind = "lgcp", gp = process } })
end

-- C's result for a problem of model/latent.lua, whose correlation range is about `range`.
function marginal.maximize(problem, spec, sites, range)
    return core.latent.fit(problem, spec, marginal.ranges(sites, range))
end

-- The same, from a process that is near the top.
function marginal.refine(problem, spec, sites, process)
    local typical, least = marginal.ranges(sites, latent.range_of(process))
    return core.latent.fit(problem, marginal.starting_at(spec, process), typical, least, true)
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

-- The process after a step in each of the named parameters.
local function moved(process, step, ...)
    local values = api.merge(process)
    for _, name in ipairs { ... } do
        if families.parameter(process, name).is_positive then
            values[name] = values[name] * math.exp(step)
        else
            values[name] = values[name] + step
        end
    end
    return processes.new(families.named[process.family], values)
end

-- The inverse of the likelihood's curvature in the named parameters, or their logarithms; nil if the top is not round.
-- Also gives the slopes of the coefficients in each.
local function covariance_at(problem, process, names, top)
    local function at(...) return core.latent.likelihood(problem, moved(process, ...)) end
    local m, curvature, slopes, drops = #names, {}, {}, {}
    for i, name in ipairs(names) do
        local up, down = at(STEP, name), at(-STEP, name)
        drops[i], slopes[i] = 2 * top.loglik - up.loglik - down.loglik, (up.beta - down.beta) / (2 * STEP)
        curvature[(i - 1) * m + i] = drops[i] / STEP ^ 2
        for j = 1, i - 1 do
            local both = 2 * top.loglik - at(STEP, name, names[j]).loglik - at(-STEP, name, names[j]).loglik
            curvature[(i - 1) * m + j] = (both - drops[i] - drops[j]) / (2 * STEP ^ 2)
            curvature[(j - 1) * m + i] = curvature[(i - 1) * m + j]
        end
    end
    return core.array.inverse(core.array.from(curvature), m), slopes
end

local function interval(name, estimate, error, is_positive)
    local margin = LEVEL_Z * error
    if is_positive then
        return { parameter = name, estimate = estimate, lower = estimate / math.exp(margin),
            upper = estimate * math.exp(margin) }
    end
    return { parameter = name, estimate = estimate, lower = estimate - margin, upper = estimate + margin }
end

function marginal.as_rows(list)
    return rows.from_list(list, INTERVAL)
end

function marginal.as_list(intervals)
    local list = {}
    for k, row in ipairs(intervals) do
        list[k] = api.pick(row, INTERVAL)
    end
    return list
end

local function range_interval(process, names, covariance)
    local slopes = {}
    for i, name in ipairs(names) do
        slopes[i] = math.log(latent.range_of(moved(process, STEP, name)) / latent.range_of(moved(process, -STEP, name)))
    end
    slopes = core.array.from(slopes) / (2 * STEP)
    local variance = (core.array.product(slopes, covariance, #names) * slopes):sum()
    return interval("range", latent.range_of(process), math.sqrt(variance), true)
end

-- The `se` and the `intervals` of the named parameters, and what is `added` by them to the covariance of the
-- coefficients. Nil where the top is not round.
function marginal.errors(problem, process, names, top)
    local covariance, slopes = covariance_at(problem, process, names, top)
    if not covariance then
        return nil
    end
    local m, se, lines, added = #names, {}, {}, 0
    for i, name in ipairs(names) do
        local error = math.sqrt(covariance[(i - 1) * m + i])
        local is_positive = families.parameter(process, name).is_positive
        se[name] = is_positive and error * process[name] or error
        lines[i] = interval(name, process[name], error, is_positive)
        for j = 1, m do
            added = added + covariance[(i - 1) * m + j] * core.array.product(slopes[i], slopes[j], 1)
        end
    end
    table.insert(lines, range_interval(process, names, covariance))
    return { se = se, added = added, intervals = marginal.as_rows(lines) }
end

return marginal
