-- From Chicago's crimes to a map of where the risk is high, and how sure we are of it.
--
--     scripts/run examples/risk_map.lua [folder for the results]
local lc = require "lincox"

local crimes = lc.data.chicago()
local fit = lc.estimate.laplace(crimes, { covariance = "whittle_matern" })
print(fit)
print(("AIC %.1f, against %.1f for a Poisson process\n"):format(fit.aic, lc.estimate.poisson(crimes).aic))

local twice_average = 2 * #crimes / crimes.network.length
local posterior = fit.posterior
local hot = posterior:exceeds(twice_average)
print(posterior:riskiest { n = 5, level = twice_average })

local folder = lc.folder(arg[1] or "out/risk_map")
lc.plot({ hot, crimes }, folder .. "/exceedance.png", { limits = { 0, 1 },
    title = "Is the risk over twice the average?" })
lc.plot({ posterior.mean, posterior.sd, posterior:simulate { seed = 1 }, posterior:simulate { seed = 2 } },
    folder .. "/posterior.png", { log = true, limits = { 2e-4, 0.03 },
    titles = { "mean", "standard deviation", "a draw", "another" } })
lc.write(hot, folder .. "/exceedance.csv")
print("\nresults are in " .. folder)
