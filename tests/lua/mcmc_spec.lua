local core = require "lincox.core"
local lc = require "lincox"
local T = require "helpers"

describe("Markov chains", function()
    -- Two cells hold 11 events and 2. With a flat prior on the intercept the total rate is a gamma, whatever else. The
    -- first cell's share of it is logistic(d), where d is normal with the variance 2 sigma2 (1 - r).
    local X = T.path(2):points(T.list(13, function(i) return { seg = 1, tp = i <= 11 and i / 30 or i / 14 } end))
    local exact = { mass = 0, log_variance = 0, below = 0, share = 0, square = 0 }
    for _, x in ipairs(lc.linspace(math.log(1e-6), math.log(50), 1200)) do
        local z = lc.linspace(-6, 6, 1200)
        local share = 1 / (1 + (-z * math.sqrt(2 * math.exp(x) * (1 - math.exp(-0.7)))):map("exp"))
        local prior = math.exp(x / 2 + math.log(0.05) / 3 * math.exp(x / 2))
        local weight = (-z ^ 2 / 2):map("exp") * share ^ 11 * (1 - share) ^ 2 * prior
        for name, value in pairs { mass = 1, log_variance = x, below = x < 0 and 1 or 0, share = share,
            square = share ^ 2 } do
            exact[name] = exact[name] + (weight * value):sum()
        end
    end

    for _, dense in ipairs { false, true } do
        it("#long give the posterior that quadrature does, by " .. (dense and "dense" or "sparse") .. " algebra",
            function()
            local _, fit = T.told(lc.estimate.mcmc, X,
                { fixed = { s = 0.7 }, grid = { spacing = 1, centred = true }, draws = 10000, dense = dense, seed = 1 })
            local logs, n = fit.draws:column("sigma2"):map("log"), fit.ess.sigma2
            T.close(logs:mean(), exact.log_variance / exact.mass, 0, 4 * logs:sd() / math.sqrt(n))
            T.close(#fit.draws:where(function(row) return row.sigma2 < 1 end) / #logs, exact.below / exact.mass, 0,
                2 / math.sqrt(n))
            local mean = 13 * exact.share / exact.mass
            local sd = math.sqrt(13 * 14 * exact.square / exact.mass - mean ^ 2)
            T.close(fit.posterior.mean.value[1], mean, 0, 4 * sd / math.sqrt(fit.ess.loglik))
            T.close(fit.posterior.sd.value[1], sd, 4 / math.sqrt(fit.ess.loglik))
        end)
    end

    it("#long give the range's prior where the events say nothing of it", function()
        local _, fit = T.told(lc.estimate.mcmc, X,
            { fixed = { sigma2 = 1e-9 }, grid = { spacing = 1, centred = true }, draws = 10000, seed = 1 })
        local function below(range) return #fit.draws:where(function(row) return row.s > 1 / range end) end
        local function prior(range) return 0.05 ^ (1 / math.sqrt(range)) - 0.05 ^ math.sqrt(2) end
        T.close(below(10) / below(1000), prior(10) / prior(1000), 0, 2 / math.sqrt(fit.ess.s))
    end)

    it("give a rate ratio the quantiles of its draws", function()
        local _, fit = T.told(lc.estimate.mcmc, X, { covariates = { east = function(p) return p.x > 1 end },
            fixed = { sigma2 = 0.01, s = 1 }, grid = { spacing = 1, centred = true }, seed = 1 })
        local ratios = fit.draws:column("east"):map("exp")
        T.close({ fit.rate_ratios[1].lower, fit.rate_ratios[1].upper },
            { ratios:quantile(0.025), ratios:quantile(0.975) }, 1e-3)
    end)

    local fit = lc.estimate.mcmc(T.dendrite, { degree = 1, seed = 1 })

    it("mix on a neuron, and agree with the Laplace fit", function()
        local laplace = lc.estimate.laplace(T.dendrite, { degree = 1 })
        assert.is_true(fit.converged and fit.rhat.sigma2 < 1.03 and fit.ess.s > 200)
        T.close(fit.coefficients.x, laplace.coefficients.x, 0, laplace.se.x / 2)
        T.close(fit.parameters.sigma2, laplace.parameters.sigma2, 0, laplace.se.sigma2)
        T.close(fit.posterior.mean:integral(), #T.dendrite, 0.01)
        local variances = fit.draws:column("sigma2")
        assert.same({ variances:quantile(0.5), variances:quantile(0.025), variances:quantile(0.975), variances:sd() },
            { fit.parameters.sigma2, fit.intervals[1].lower, fit.intervals[1].upper, fit.se.sigma2 })
        T.close(fit.se.y, fit.draws:column("y"):sd())
    end)

    it("map the intensity as the Laplace fit does, given the same covariance", function()
        local options = { degree = 1, fixed = { sigma2 = 0.25, s = 0.03 } }
        local expected = lc.estimate.laplace(T.dendrite, options).posterior
        options.seed = 1
        local found = lc.estimate.mcmc(T.dendrite, options)
        local z = (found.posterior.mean.value - expected.mean.value) / expected.sd.value * math.sqrt(found.ess.loglik)
        assert.is_true(z:map("abs"):max() < 5)
    end)

    it("describe one distribution by moments, quantiles, exceedance and draws", function()
        local posterior = fit.posterior
        local sampler, level = posterior:sampler { seed = 1 }, posterior:quantile(0.8)
        local draws = lc.array(T.list(1000, function(i) return sampler:draw(i).value[100] end))
        T.unbiased(draws, posterior.mean.value[100])
        T.close({ draws:sd(), draws:map("log"):sd() }, { posterior.sd.value[100], posterior.log_sd.value[100] }, 0.1)
        T.close(draws:quantile(0.8), level.value[100], 1e-4)
        T.close(posterior:exceeds(level).value[100], 0.2, 0, 0.002)
    end)

    it("allow for exposure", function()
        local function fitted(exposure) return lc.estimate.mcmc(T.dendrite, { exposure = exposure, seed = 1 }) end
        local one, five = fitted(1), fitted(5)
        T.close(five.coefficients[1], one.coefficients[1] - math.log(5), 0, 0.05)
        T.close({ five.posterior.mean:integral(), five.posterior:quantile(0.5):integral() },
            { one.posterior.mean:integral(), one.posterior:quantile(0.5):integral() }, 0.01)
    end)

    it("give the same on any number of threads, and warn when they are too short", function()
        local function sampled(threads)
            local before = lc.threads()
            lc.threads(threads)
            local told, short = T.told(lc.estimate.mcmc, T.chicago, { draws = 12, seed = 3 })
            lc.threads(before)
            T.contains(told, "have not mixed")
            assert.is_false(short.converged)
            return short.draws:column("kappa")
        end
        T.close(sampled(1), sampled(3), 0)
    end)

    it("are saved whole, and plotted", function()
        local folder, _, short = T.folder(), T.told(lc.estimate.mcmc, T.dendrite, { draws = 20, seed = 1 })
        lc.write(short, folder .. "/fit.json")
        local restored = lc.read(folder .. "/fit.json")
        assert.equal(tostring(short), tostring(restored))
        assert.same(short.rhat, restored.rhat)
        T.close(restored.posterior:quantile(0.9).value, short.posterior:quantile(0.9).value, 0)
        lc.plot(restored.draws, folder .. "/traces.svg")
        lc.plot(restored, folder .. "/map.svg")
    end)

    it("name what they cannot do", function()
        T.fails("draws must be from 10", lc.estimate.mcmc, T.dendrite, { draws = 3 })
        T.fails("fit.intervals", fit.bootstrap, fit)
    end)
end)

describe("the measures of mixing", function()
    -- Four autoregressive chains with the variance 1; the last is moved and stretched.
    local function chains(correlation, shift, stretch)
        local noise, x = core.array.random("normal", 1, 1, 40000), {}
        for i = 1, #noise do
            x[i] = i % 10000 == 1 and noise[i] or correlation * x[i - 1] + math.sqrt(1 - correlation ^ 2) * noise[i]
        end
        return lc.array(T.list(#x, function(i) return i > 30000 and shift + stretch * x[i] or x[i] end))
    end

    it("give the effective size of an autoregression", function()
        for _, r in ipairs { 0, 0.8 } do
            local rhat, ess = core.mcmc.mixing(chains(r, 0, 1), 4)
            T.close(ess, 40000 * (1 - r) / (1 + r), 0.1)
            T.close(rhat, 1, 0.003)
        end
    end)

    it("see a chain with another mean, or another spread", function()
        T.close(core.mcmc.mixing(chains(0, 1, 1), 4), math.sqrt(1 + 3 / 14), 0.01)
        assert.is_true(core.mcmc.mixing(chains(0, 0, 3), 4) > 1.1)
    end)
end)
