-- The law of a posterior whose log intensity is Gaussian; see model/posterior.lua.
--
-- Its parts are the `weight` that the events add at each site, and the `shifts` of src/latent/model.h.
local core = require "lincox.core"
local latent = require "lincox.model.latent"

local log_normal = {}

-- The variance of the intensity over its squared mean, if its logarithm has the variance v. It is exp(v) - 1 where
-- the prior rules, and v where the counts do and the posterior is a gamma. For one cell, the blend is right to v^2.
local function relative_variance(v, prior)
    local share = core.array.choose(v:_with("<", prior), v / prior, 1)
    return v + share ^ 2 * (v:map("exp") - 1 - v)
end

function log_normal.moments(parts)
    local variance = parts.log_sd ^ 2
    local mean = (parts.log_mean + variance / 2):map("exp")
    return mean, mean * relative_variance(variance, parts.gp:variance(parts.sites)):map("sqrt")
end

function log_normal.above(parts, log_levels)
    local z = (parts.log_mean - log_levels) / parts.log_sd
    return core.array.choose(z:_with("==", z), core.array.apply(z, "normal_cdf"), 0)
end

function log_normal.log_quantile(parts, p)
    return parts.log_mean + core.array.apply(core.array.from { p }, "normal_quantile")[1] * parts.log_sd
end

-- A draw from the prior, less what data like ours would reveal of it, has the posterior's covariance.
function log_normal.log_draws(parts, seed)
    local process, sites, weight, shifts = parts.gp, parts.sites, parts.weight, parts.shifts
    local n, net = #sites, sites.network
    local problem = latent.open(sites:take {}, sites, process, {}, {})
    core.latent.condition(problem, process, weight)
    local is_sparse = latent.algebra(net, process, {}) == "sparse"
    local prior, method = core.gp.sampler(net._handle, sites._places, process,
        { method = is_sparse and "auto" or "dense" })
    local nshifts = #shifts // n
    return function(i)
        local y, noise = core.gp.draw(prior, seed, i), core.array.random("normal", seed, i, n + nshifts)
        y = y - core.latent.solve(problem, weight * y + weight:map("sqrt") * core.array.slice(noise, 1, n))
        if nshifts > 0 then
            y = y + core.array.product(core.array.slice(noise, n + 1, nshifts), shifts, nshifts)
        end
        return parts.log_mean + y
    end, method
end

return log_normal
