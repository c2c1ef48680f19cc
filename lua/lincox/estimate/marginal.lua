-- The marginal likelihood of an LGCP's covariance: the search for its maximum, and the errors there.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local curvature = require "lincox.estimate.curvature"
local families = require "lincox.gp.families"
local grid = require "lincox.network.grid"
local latent = require "lincox.model.latent"
local rows = require "lincox.rows"

local marginal = {}

local STEP = curvature.STEP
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

-- What core.latent.fit takes, for a correlation range of about `range`. The aim is "top" or "rough".
function marginal.search(spec, sites, range, aim)
    local typical, least = marginal.ranges(sites, range)
    return { search = spec, typical_range = typical, least_range = least, aim = aim }
end

-- The same, from a process that is near the top.
function marginal.refinement(spec, sites, process)
    return marginal.search(marginal.starting_at(spec, process), sites, latent.range_of(process), "refine")
end

local function interval(name, estimate, margin, is_positive)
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

local function range_interval(process, names, covariance, quantile)
    local slopes = {}
    for i, name in ipairs(names) do
        local up, down = curvature.moved(process, { [name] = STEP }), curvature.moved(process, { [name] = -STEP })
        slopes[i] = math.log(latent.range_of(up) / latent.range_of(down))
    end
    slopes = core.array.from(slopes) / (2 * STEP)
    local variance = (core.array.product(slopes, covariance, #names) * slopes):sum()
    return interval("range", latent.range_of(process), quantile * math.sqrt(variance), true)
end

-- From the curvature at the top: the `se` and the `intervals` of its parameters, and what is `added` by them to the
-- covariance of the coefficients. Nil where the top is not round. An interval reaches `found.quantile` errors, if that
-- is given.
function marginal.errors(process, found)
    local names, covariance, slopes = found.names, found.covariance, found.beta_slopes
    if not covariance then
        return nil
    end
    local m, se, lines, added, quantile = #names, {}, {}, 0, found.quantile or LEVEL_Z
    for i, name in ipairs(names) do
        local error = math.sqrt(covariance[(i - 1) * m + i])
        local is_positive = families.parameter(process, name).is_positive
        se[name] = is_positive and error * process[name] or error
        lines[i] = interval(name, process[name], quantile * error, is_positive)
        for j = 1, slopes and m or 0 do
            added = added + covariance[(i - 1) * m + j] * core.array.product(slopes[i], slopes[j], 1)
        end
    end
    table.insert(lines, range_interval(process, names, covariance, quantile))
    return { se = se, added = added, intervals = marginal.as_rows(lines) }
end

return marginal
