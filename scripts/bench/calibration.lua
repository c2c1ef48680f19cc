-- Whether intervals and p-values mean what they say. Several minutes: `make bench ONLY=calibration`. Prints the tables
-- of docs/choosing.md.
local lc = require "lincox"
local bench = require "bench"

local PATTERNS, TESTS, SIMULATIONS = 200, 300, 39
local streets, dendrite = lc.data.chicago().network, lc.data.dendrite().network

local function share(hits, n)
    return ("%.1f%%"):format(100 * hits / n)
end

local function covers(fit, name, truth)
    local row = fit.intervals and fit.intervals:where { parameter = name }[1]
    return row and row.lower <= truth and truth <= row.upper
end

bench.heading(("Laplace fits to %d patterns on Chicago's streets: Whittle-Matern, sigma2 = 2, range 100 feet")
    :format(PATTERNS))
print("| Events | Median sigma2 | Covered | Median range | Covered | No interval |\n|--:|--:|--:|--:|--:|--:|")
for seed, events in ipairs { 116, 2000 } do
    local truth = lc.gp.whittle_matern { sigma2 = 2, kappa = 0.01 }
    local sampler = lc.cox.lgcp { rho = events / streets.length, gp = truth }
        :sampler(streets, { seed = seed, grid = { spacing = 2, centred = true } })
    local variances, ranges, of_variance, of_range, none = {}, {}, 0, 0, 0
    for i = 1, PATTERNS do
        local fit = lc.estimate.laplace(sampler:draw(i), { covariance = "whittle_matern" })
        variances[i], ranges[i] = fit.parameters.sigma2, 1 / fit.parameters.kappa
        of_variance = of_variance + (covers(fit, "sigma2", 2) and 1 or 0)
        of_range = of_range + (covers(fit, "range", 100) and 1 or 0)
        none = none + (fit.intervals and 0 or 1)
    end
    print(("| %d | %.2f | %s | %.0f | %s | %d |"):format(events, lc.array(variances):quantile(0.5),
        share(of_variance, PATTERNS), lc.array(ranges):quantile(0.5), share(of_range, PATTERNS), none))
    io.stdout:flush()
end

local function lgcp(process)
    return lc.cox.lgcp { rho = 0.15, gp = process }
end

local function fit_lgcp(X)
    return lc.estimate.min_contrast(X, { summary = "k", rmax = 50 })
end

local CASES = {
    { "LGCP", lgcp(lc.gp.exponential { s = 0.1 }), "LGCP", fit_lgcp },
    { "Poisson", lc.cox.poisson { rho = 0.15 }, "Poisson", lc.estimate.poisson },
    { "LGCP with two scales", lgcp(lc.gp.cauchy { phi = 1, alpha = 1, tau = 0.5, sigma2 = 2 }), "LGCP", fit_lgcp },
    { "weak LGCP", lgcp(lc.gp.exponential { s = 0.1, sigma2 = 0.15 }), "Poisson", lc.estimate.poisson },
}

bench.heading(("K tests at 5%% of %d patterns on the dendrite, with %d simulations"):format(TESTS, SIMULATIONS))
print("| Truth | Fitted | The plain test rejects | The two-stage test |\n|---|---|--:|--:|")
for seed, case in ipairs(CASES) do
    local sampler, plain, two_stage = case[2]:sampler(dendrite, { seed = 10 + seed }), 0, 0
    for i = 1, TESTS do
        local X = sampler:draw(i)
        local test = lc.envelope.test(X, case[4](X),
            { refit = true, summary = "k", rmax = 50, nsim = SIMULATIONS, seed = 1000 * seed + i })
        plain, two_stage = plain + (test.plain_p <= 0.05 and 1 or 0), two_stage + (test.rejected and 1 or 0)
    end
    print(("| %s | %s | %s | %s |"):format(case[1], case[3], share(plain, TESTS), share(two_stage, TESTS)))
    io.stdout:flush()
end
