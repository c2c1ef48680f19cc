-- Are Chicago's crimes clustered, or merely commoner in some districts? One pattern cannot prove
-- either, but it can be checked against both: a log-quadratic Poisson model, and an LGCP.
--
--     scripts/run examples/trend_or_clustering.lua [folder for the figures]
local lc = require "lincox"

local crimes = lc.data.chicago()
local trend = lc.estimate.poisson(crimes, { degree = 2, origin = { 600, 700 } })
local lgcp = lc.estimate.min_contrast(crimes, { rmin = 20, rmax = 100 })
local both = lc.estimate.min_contrast(crimes, { rmin = 20, rmax = 100, intensity = trend })

print(trend)
print(("AIC %.1f, against %.1f with no trend\n"):format(trend.aic, lc.estimate.poisson(crimes).aic))
print(lgcp)
print(lgcp:bootstrap { seed = 1 })
print()
print(both)

-- The same statistics for both models, without reweighting, so that the two tests can be compared.
local tests = {}
for k, fit in ipairs { trend, lgcp } do
    tests[k] = lc.envelope.test(crimes, fit, { summary = { "k", "g" }, rmax = 100, intensity = false, seed = 1 })
    print(("\n%s: %s"):format(fit.model.kind, tests[k]))
end

local folder = lc.folder(arg[1] or "out/trend_or_clustering")
lc.plot({ { trend, crimes }, { lc.estimate.density(crimes), crimes } }, folder .. "/intensity.png",
    { titles = { "log-quadratic trend", "kernel density" } })
lc.plot(tests, folder .. "/envelopes.png", { titles = {
    ("Poisson with trend: p = %.3f"):format(tests[1].p), "", ("LGCP: p = %.3f"):format(tests[2].p),
} })
print("\nfigures are in " .. folder)
