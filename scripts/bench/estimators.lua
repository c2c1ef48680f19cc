-- Bias and error of the estimators, the pilot on matched smoothing, and the coverage of bootstrap
-- intervals. Several minutes: `make bench ONLY=estimators`. Prints the tables of docs/choosing.md.
local lc = require "lincox"
local bench = require "bench"

local PATTERNS = 200
local net = lc.data.dendrite().network

local function with(options, more)
    for key, value in pairs(options) do
        more[key] = more[key] == nil and value or more[key]
    end
    return more
end

-- A wide kernel and an unsmoothed model. The kernel is renormalized near 0, which favours the method:
-- with edge = "none" and distances from 0, its ICP fits find next to no clustering.
local function papers_method(X, options)
    local g = lc.summary.pcf(X, { rmax = options.rmax, bandwidth = "all_pairs" })
    return lc.estimate.min_contrast(g, with(options, { match_smoothing = false, q = 1 }))
end

local ESTIMATORS = {
    { "contrast on g (default)", lc.estimate.min_contrast },
    { "contrast on K", function(X, options) return lc.estimate.min_contrast(X, with(options, { summary = "k" })) end },
    { "composite likelihood", lc.estimate.composite_likelihood },
    { "Palm likelihood", lc.estimate.palm_likelihood },
    { "Laplace likelihood", function(X) return lc.estimate.laplace(X) end, only = "lgcp" },
    { "the paper's contrast", papers_method },
}

local function draws(model, seed)
    local sampler, patterns = model:sampler(net, { seed = seed }), {}
    for i = 1, PATTERNS do
        patterns[i] = sampler:draw(i)
    end
    return patterns
end

-- Medians, since an estimate that runs to a bound would swamp a mean.
local function bias_and_error(fits, name, truth)
    if not fits[1].parameters[name] then
        return "| | "
    end
    local errors = {}
    for i, fit in ipairs(fits) do
        errors[i] = 100 * (fit.parameters[name] / truth - 1)
    end
    errors = lc.array(errors)
    return ("| %+.0f%% | %.0f%% "):format(errors:quantile(0.5), errors:map("abs"):quantile(0.5))
end

local function fit_all(patterns, estimator, options)
    local fits, unconverged = {}, 0
    for i, X in ipairs(patterns) do
        fits[i] = estimator(X, with(options, {}))
        unconverged = unconverged + (fits[i].converged and 0 or 1)
    end
    return fits, unconverged
end

bench.heading(PATTERNS .. " patterns on the dendrite: rho = 0.4, exponential covariance with s = 0.1, rmax = 50")
print("| Model | Estimator | sigma2: bias | error | s: bias | error | Not converged |\n|---|---|--:|--:|--:|--:|--:|")
for seed, case in ipairs { { "lgcp", 1 }, { "icp", 2, 1 }, { "pcpp", 1, 1 } } do
    local kind, process = case[1], lc.gp.exponential { s = 0.1, sigma2 = case[2] }
    local patterns = draws(lc.cox[kind] { rho = 0.4, gp = process, h = case[3] }, seed)
    for _, estimator in ipairs(ESTIMATORS) do
        if kind == (estimator.only or kind) then
            local fits, unconverged = fit_all(patterns, estimator[2],
                { model = kind, rmax = 50, fixed = { h = case[3] } })
            print(("| %s | %s %s%s| %d |"):format(kind:upper(), estimator[1], bias_and_error(fits, "sigma2", case[2]),
                bias_and_error(fits, "s", 0.1), unconverged))
        end
    end
end

bench.heading("ICP, h = 1, inverse gamma with tau = 2 and phi = 0.02, sigma2 = 10, rho = 0.4, rmax = 50")
print("| Estimator | Median sigma2 | Quartiles |\n|---|--:|--:|")
local pilot = draws(lc.cox.icp { rho = 0.4, gp = lc.gp.inverse_gamma { tau = 2, phi = 0.02, sigma2 = 10 } }, 4)
for _, estimator in ipairs(ESTIMATORS) do
    if not estimator.only then
        local found = fit_all(pilot, estimator[2],
            { model = "icp", covariance = "inverse_gamma", fixed = { h = 1, tau = 2 }, rmax = 50 })
        for i, fit in ipairs(found) do
            found[i] = fit.parameters.sigma2
        end
        found = lc.array(found)
        print(("| %s | %.1f | %.1f to %.1f |"):format(estimator[1], found:quantile(0.5), found:quantile(0.25),
            found:quantile(0.75)))
    end
end

bench.heading("Shrinkage on cluster scale: LGCP, rho = 0.4, exponential covariance, rmax = 50")
print("| sigma2 | s | shrink | sigma2: bias | error | s: bias | error | s off by a factor of 3 |")
print("|--:|--:|---|--:|--:|--:|--:|--:|")
for seed, case in ipairs { { 0.1, 0.1 }, { 1, 0.1 }, { 1, 0.5 } } do
    local patterns = draws(lc.cox.lgcp { rho = 0.4, gp = lc.gp.exponential { sigma2 = case[1], s = case[2] } },
        20 + seed)
    for _, shrink in ipairs { false, true } do
        local fits, far = fit_all(patterns, lc.estimate.min_contrast, { rmax = 50, shrink = shrink }), 0
        for _, fit in ipairs(fits) do
            far = far + (math.abs(math.log(fit.parameters.s / case[2])) > math.log(3) and 1 or 0)
        end
        print(("| %g | %g | %s %s%s| %.0f%% |"):format(case[1], case[2], shrink,
            bias_and_error(fits, "sigma2", case[1]),
            bias_and_error(fits, "s", case[2]), 100 * far / PATTERNS))
    end
end

bench.heading("Coverage of 95% bootstrap intervals: LGCP, rho = 0.4, sigma2 = 1, s = 0.2, rmax = 25")
local truth, covered = { rho = 0.4, sigma2 = 1, s = 0.2 }, { rho = 0, sigma2 = 0, s = 0 }
for i, X in ipairs(draws(lc.cox.lgcp { rho = 0.4, gp = lc.gp.exponential { s = 0.2 } }, 5)) do
    local intervals = lc.estimate.min_contrast(X, { rmax = 25 }):bootstrap { seed = 1000 + i }
    for name, value in pairs(truth) do
        covered[name] = covered[name] + (intervals[name].lower <= value and value <= intervals[name].upper and 1 or 0)
    end
end
for _, name in ipairs { "rho", "sigma2", "s" } do
    local share = covered[name] / PATTERNS
    bench.row(name, ("%.1f%%"):format(100 * share),
        ("standard error %.1f%%"):format(100 * math.sqrt(share * (1 - share) / PATTERNS)), "90%")
end

bench.heading("Maps of the intensity: LGCP, rho = 0.4, sigma2 = 1, s = 0.1, at 2,000 places")
local places, inside, errors = net:grid { spacing = net.length / 2000, centred = true }, {}, { {}, {} }
for i, X in ipairs(draws(lc.cox.lgcp { rho = 0.4, gp = lc.gp.exponential { s = 0.1 } }, 6)) do
    local posterior, actual = lc.estimate.laplace(X).posterior, X.intensity:at(places)
    local margin = (actual - posterior:quantile(0.05):at(places)) * (posterior:quantile(0.95):at(places) - actual)
    inside[i] = margin:map(function(m) return m > 0 and 1 or 0 end):mean()
    for k, map in ipairs { posterior.mean, lc.estimate.density(X) } do
        errors[k][i] = math.sqrt(((map:at(places) - actual) ^ 2):mean())
    end
end
local function mean_row(work, values, target)
    values = lc.array(values)
    bench.row(work, ("%.3f"):format(values:mean()), ("standard error %.3f"):format(values:sd() / math.sqrt(#values)),
        target)
end
mean_row("Share of true intensities within pointwise 90% intervals", inside, "0.85 to 0.95")
mean_row("Root mean square error of the posterior mean", errors[1])
mean_row("... of the cross-validated kernel density", errors[2])
mean_row("... the first over the second", lc.array(errors[1]) / lc.array(errors[2]), "under 1")
