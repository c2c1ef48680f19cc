-- Adaptive densities and relative risk: the figures of docs/smoothing.md. `make bench ONLY=smoothers REAL=folder`
local lc = require "lincox"
local bench = require "bench"
local real = require "real"

local TRIALS = 1000
local FLOOR = 1e-3 -- of the mean intensity, which is added to a map so that no held-out event is impossible

bench.heading(("How often relative risk finds some place when the types are random, in %d maps"):format(TRIALS))
local net = lc.data.chicago().network
local X = lc.cox.lgcp { rho = 1000 / net.length, gp = lc.gp.whittle_matern { kappa = 0.01 } }:simulate(net,
    { seed = 1 })
for _, chance in ipairs { 0.3, 0.02 } do
    local found = { 0, 0 }
    for i = 1, TRIALS do
        math.randomseed(i)
        local labelled = X:with { fatal = function() return math.random() < chance end }
        for k, options in ipairs { { bandwidth = 100 }, {} } do
            options.case, options.nsim, options.seed = true, 99, i
            found[k] = found[k] + lc.estimate.relative_risk(labelled, options).significant.value:map("abs"):max()
        end
    end
    bench.row(("%g%% of %d events are cases"):format(100 * chance, #X),
        ("given: %.1f%%"):format(100 * found[1] / TRIALS),
        ("bandwidth chosen: %.1f%%"):format(100 * found[2] / TRIALS), "5%")
end

if not real.is_given then
    return
end

bench.heading("Vancouver: densities from January to June, scored on July to December")
local thefts, notes = real.vancouver(), {}
local function density(name, options)
    return function(known)
        local start = lc.clock()
        local map = lc.estimate.density(known, options)
        notes[name] = ("bandwidth %.0f m, %s, mass off by %.0e"):format(map.bandwidth,
            bench.seconds(lc.clock() - start),
            math.abs(map:integral() / #known - 1))
        return map + FLOOR * #known / known.network.length
    end
end
local methods = { fixed = density("fixed", {}), adaptive = density("adaptive", { adaptive = true }) }
for _, row in ipairs(lc.estimate.validate(thefts, { before = "2020-07", methods = methods })) do
    bench.row(row.method, ("%.3f +- %.3f"):format(row.log_score, row.log_score_se), notes[row.method])
end
bench.row("Relative risk of bicycle thefts", bench.seconds(bench.time(function()
    lc.estimate.relative_risk(thefts, { case = "Theft of Bicycle", seed = 1 })
end)))
