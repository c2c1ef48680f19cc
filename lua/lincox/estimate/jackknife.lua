-- Errors from the variation between independent units, by leaving out each in turn. Square matrices here are arrays,
-- row after row.
local core = require "lincox.core"
local families = require "lincox.gp.families"
local marginal = require "lincox.estimate.marginal"
local ratios = require "lincox.replicates.ratios"

local jackknife = {}

local product = core.array.product

-- The covariance of some estimates, from a list of how far they move without each unit.
local function covariance_of(shifts)
    local n, mean, sum = #shifts, 0, 0
    for _, shift in ipairs(shifts) do
        mean = mean + shift / n
    end
    for _, shift in ipairs(shifts) do
        sum = sum + product(shift - mean, shift - mean, 1)
    end
    return sum * ((n - 1) / n)
end

-- The same for the top of a sum of log likelihoods, by one step of Newton's from each unit's `score` and `information`.
-- A few units can agree by chance, so no variance is less than the likelihood's own. Nil if the top is not round
-- without one of them.
function jackknife.of_scores(units)
    local total, score, shifts = 0, 0, {}
    for _, unit in ipairs(units) do
        total, score = total + unit.information, score + unit.score
    end
    for k, unit in ipairs(units) do
        local inverse = #units > 1 and core.array.inverse(total - unit.information, #unit.score)
        if not inverse then
            return nil
        end
        shifts[k] = product(inverse, score - unit.score, #score)
    end
    local covariance, m = covariance_of(shifts), #score
    local is_diagonal = (core.array.range(0, m * m - 1, m * m) % (m + 1)):_with("==", 0)
    return covariance + is_diagonal * ((core.array.inverse(total, m) or covariance) - covariance):_with("max", 0)
end

-- Adds up the `score` and the `information` of some patterns by their units.
function jackknife.by_unit(patterns, unit_of)
    local units, position = {}, {}
    for i, own in ipairs(patterns) do
        position[unit_of[i]] = position[unit_of[i]] or #units + 1
        local sum = units[position[unit_of[i]]] or { score = 0, information = 0 }
        units[position[unit_of[i]]] = { score = sum.score + own.score, information = sum.information + own.information }
    end
    return units
end

-- The covariance of the named parameters of a process, or of their logarithms if they are positive, by fitting again:
-- `refit(unit)` gives C's result without that one, or nil. Nil if any is.
function jackknife.of_refits(process, names, nunits, refit)
    local shifts = {}
    for unit = 1, nunits do
        core.runtime.progress("leaving one out", (unit - 1) / nunits)
        local found, values = refit(unit), {}
        for k, name in ipairs(found and names or {}) do
            values[k] = families.parameter(process, name).is_positive and math.log(found.values[name])
                or found.values[name]
        end
        shifts[#shifts + 1] = found and core.array.from(values) or nil
    end
    core.runtime.progress("leaving one out", 1)
    if #shifts == nunits and nunits > 1 then
        return covariance_of(shifts)
    end
end

-- The `se` and the `intervals` of marginal.errors, for a process whose named parameters have such a covariance.
function jackknife.errors(process, names, covariance, nunits)
    return marginal.errors(process, { names = names, covariance = covariance, quantile = ratios.quantile(nunits - 1) })
end

return jackknife
