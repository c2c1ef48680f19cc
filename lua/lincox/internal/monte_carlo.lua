-- What every Monte Carlo test asks of its options.
local core = require "lincox.core"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local monte_carlo = {}

-- Gives the options their default alpha.
function monte_carlo.check(options, nsim)
    options.alpha = options.alpha or 0.05
    if nsim > core.limits.simulations then
        report.fail("nsim must be at most a million, got %d", nsim)
    elseif options.alpha >= 1 then
        report.fail("alpha must be below 1, got %g", options.alpha)
    elseif (nsim + 1) * options.alpha < 1 - 1e-9 then
        report.warn("with %s no p-value can reach alpha = %g; use at least %s",
            format.count(nsim, "simulation"), options.alpha, format.number(-(-1 // options.alpha) - 1))
    end
end

return monte_carlo
