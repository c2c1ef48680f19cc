-- Errors, intervals and p-values, each against a value that was reached another way.
local lc = require "lincox"
local T = require "helpers"

local function with(options, more)
    for key, value in pairs(options) do
        more[key] = more[key] == nil and value or more[key]
    end
    return more
end

-- The exact log likelihood of counts in cells along a line, by a filter on a lattice of the field's values.
local function by_filter(counts, cell, rho, sigma2, s)
    local z, r = lc.linspace(-5, 6.5, 70), math.exp(-s * cell)
    local function normalized(x) return x / x:sum() end
    local moves = T.list(#z, function(k) return normalized((-(z - r * z[k]) ^ 2 / (2 - 2 * r ^ 2)):map("exp")) end)
    local eta = z * math.sqrt(sigma2) + math.log(rho) - sigma2 / 2
    local belief, sum = normalized((-z ^ 2 / 2):map("exp")), 0
    for _, count in ipairs(counts) do
        local joint = belief * (count * eta - cell * eta:map("exp")):map("exp")
        sum, belief = sum + math.log(joint:sum()), 0
        for k, weight in ipairs(normalized(joint)) do
            belief = belief + weight * moves[k]
        end
    end
    return sum
end

describe("the corrected likelihood", function()
    it("#long makes up most of what the variational bound lacks, for few or many events and any variance", function()
        local line = T.path(150)
        local sites = line:grid { spacing = 0.125, centred = true }
        for _, case in ipairs { { 0.2, 1.5 }, { 0.3, 8 }, { 4, 3 } } do
            local X = lc.cox.lgcp { rho = case[1], gp = lc.gp.exponential { s = 1, sigma2 = case[2] } }
                :simulate(line, { seed = 1, grid = sites })
            local counts = T.list(#sites, function() return 0 end)
            for _, tp in ipairs(X.tp) do
                counts[math.ceil(tp * #sites)] = counts[math.ceil(tp * #sites)] + 1
            end
            local function lack(approximation)
                local _, fit = T.told(lc.estimate.laplace, X,
                    { grid = sites, fixed = { sigma2 = case[2], s = 1 }, approximation = approximation })
                return by_filter(counts, 0.125, fit.parameters.rho, case[2], 1) - fit.loglik
            end
            assert.is_true(math.abs(lack("corrected")) < 0.2 * lack("variational"))
        end
    end)

    it("#long recovers a strong field by default, on a grid that follows its range", function()
        local X = lc.cox.lgcp { rho = 0.2, gp = lc.gp.exponential { s = 1, sigma2 = 3 } }
            :simulate(T.path(5000), { seed = 1, grid = { spacing = 0.03 } })
        local told, fit = T.told(lc.estimate.laplace, X)
        assert.equal("", told)
        T.close(fit.parameters.sigma2, 3, 0, 3 * fit.se.sigma2)
        T.close(fit.parameters.s, 1, 0, 3 * fit.se.s)
        T.contains(T.told(lc.estimate.laplace, X, { grid = { spacing = 1.5, centred = true } }), "follows the grid")
    end)

    it("is at its greatest in the intercept, with the skew term's pull", function()
        local X = lc.cox.lgcp { rho = 0.1, gp = lc.gp.exponential { s = 1, sigma2 = 3 } }
            :simulate(T.path(4000), { seed = 1, grid = { spacing = 0.1 } })
        local sites = X.network:grid { spacing = 0.2, centred = true }
        local fit = lc.estimate.laplace(X, { grid = sites, fixed = { sigma2 = 3, s = 1 } })
        local function at(intercept)
            local problem <close> = require "lincox.model.latent".open(X, sites, fit.model.gp,
                { offset = sites.cell * 0 + intercept }, { approximation = "corrected" })
            return require "lincox.core".latent.likelihood(problem, fit.model.gp).loglik
        end
        local intercept, error = fit.coefficients[1], fit.se[1]
        T.close(fit.loglik, at(intercept), 0, 0.05)
        T.close(at(intercept + error), at(intercept - error), 0, 0.2)
    end)

    it("says so when its model expects far more events than there are", function()
        T.contains(T.told(lc.estimate.laplace, T.dendrite, { fixed = { sigma2 = 9, s = 0.001 } }),
            "events where there are 566")
    end)
end)

describe("the errors of a Laplace fit", function()
    local X = lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.1, sigma2 = 2 } }
        :simulate(T.path(600), { seed = 1, grid = { spacing = 0.2 } })
    local options = { grid = { spacing = 1, centred = true } }
    local fit = lc.estimate.laplace(X, options)

    -- Fits with a parameter held one error above its estimate, and one below.
    local function profile(name)
        local step = fit.se[name] / fit.parameters[name]
        return lc.estimate.laplace(X, with(options, { fixed = { [name] = fit.parameters[name] * math.exp(step) } })),
            lc.estimate.laplace(X, with(options, { fixed = { [name] = fit.parameters[name] * math.exp(-step) } }))
    end

    it("are where the profile likelihood has dropped by a half", function()
        for _, name in ipairs { "sigma2", "s" } do
            local above, below = profile(name)
            T.close(fit.loglik - (above.loglik + below.loglik) / 2, 0.5, 0.05)
        end
    end)

    it("make intervals of 1.96 errors in the logarithm, for the range as for the rate", function()
        local variance, rate, range = fit.intervals[1], fit.intervals[2], fit.intervals[3]
        local factor = math.exp(1.96 * fit.se.sigma2 / fit.parameters.sigma2)
        T.close({ variance.lower, variance.upper }, { fit.parameters.sigma2 / factor, fit.parameters.sigma2 * factor },
            1e-4)
        T.close({ range.lower, range.estimate, range.upper }, { 1 / rate.upper, 1 / rate.estimate, 1 / rate.lower },
            1e-6)
    end)

    it("add to a coefficient's variance what the covariance's uncertainty moves it by", function()
        local function held(fixed) return lc.estimate.laplace(X, with(options, { fixed = fixed })) end
        local known = held { sigma2 = fit.parameters.sigma2, s = fit.parameters.s }
        local above, below = profile("sigma2")
        local moved = (above.coefficients[1] - below.coefficients[1]) / 2
        assert.is_true(moved > 0.3 * known.se[1])
        T.close(fit.se[1] ^ 2 - known.se[1] ^ 2, moved ^ 2, 0.1)
    end)

    it("go with an AIC that counts each coefficient and each free parameter", function()
        T.close(fit.aic, 2 * 3 - 2 * fit.loglik)
        local other = lc.estimate.laplace(T.dendrite, { degree = 1, fixed = { s = 0.03 } })
        T.close(other.aic, 2 * 4 - 2 * other.loglik)
    end)
end)

describe("the deviation of a posterior", function()
    it("is that of quadrature in one cell, whether the prior or the count rules", function()
        for _, case in ipairs { { n = 0, rho = 0.02 }, { n = 1, rho = 0.5 }, { n = 4, rho = 3 } } do
            local X = T.path(1):points(T.list(case.n + 1, function(i) return { seg = 1, tp = i / 10 } end))
                :take(T.list(case.n, function(i) return i end))
            local y = lc.linspace(-8, 8, 4001)
            local rate = case.rho * (y - 0.3):map("exp")
            local weight = (-y ^ 2 / 1.2 - rate):map("exp") * rate ^ case.n
            local mean = (weight * rate):sum() / weight:sum()
            local found = lc.cox.lgcp { rho = case.rho, gp = lc.gp.exponential { s = 1e-3, sigma2 = 0.6 } }
                :posterior(X, { grid = { spacing = 2, centred = true } })
            T.close(found.mean.value[1], mean, 0.01)
            T.close(found.sd.value[1], math.sqrt((weight * (rate - mean) ^ 2):sum() / weight:sum()), 0.03)
        end
    end)
end)

describe("the draws of a posterior", function()
    it("have the uncertainty of the trend, where that is all there is", function()
        local fit = lc.estimate.laplace(T.dendrite, { fixed = { sigma2 = 1e-9, s = 0.1 } })
        local sampler = fit.posterior:sampler { seed = 1 }
        T.unbiased(T.list(1000, function(i) return (sampler:draw(i):integral() - #T.dendrite) ^ 2 end), #T.dendrite)
    end)
end)

describe("a bootstrap interval", function()
    it("has the quantiles of the Poisson distribution at its level", function()
        local fit = lc.estimate.poisson(T.chicago)
        local length = T.chicago.network.length
        for level, counts in pairs { [0.95] = { 95, 138 }, [0.8] = { 102, 130 } } do
            local rho = fit:bootstrap { nsim = 19999, seed = 1, level = level ~= 0.95 and level or nil }.rho
            T.close({ rho.lower * length, rho.upper * length }, counts, 0, 1.01)
            T.close(rho.se * length, math.sqrt(116), 4 / math.sqrt(2 * 19999))
        end
    end)

    it("runs from the 5th to the 195th of 199 refits", function()
        local intervals = lc.estimate.min_contrast(T.dendrite, { rmax = 30 }):bootstrap { seed = 1 }
        local refits = intervals.refits:column("s"):totable()
        table.sort(refits)
        T.close({ intervals.s.lower, intervals.s.upper }, { refits[5], refits[195] }, 1e-9)
    end)
end)

describe("the density of a determinantal process", function()
    it("is the determinant of its kernel", function()
        local model = lc.repulsive.dpp { rho = 0.3, gp = lc.gp.exponential { s = 1 } }
        local X = T.points(T.path(10), { 1, 0.1, 1, 0.15, 1, 0.25 })
        local expected = 0.3 ^ 3 * (1 - math.exp(-1)) * (1 - math.exp(-2))
        T.close({ model:product_density(X), model:product_density(X, { log = true }) },
            { expected, math.log(expected) })
    end)
end)

describe("the two-stage test", function()
    local line = T.path(100)

    local function count(X) return #X end

    -- A fit matches the count exactly, so the plain test of it could never reject.
    local function p_values(model, summary, n)
        local sampler = model:sampler(line, { seed = 1 })
        return T.list(n, function(i)
            local X = sampler:draw(i)
            return lc.envelope.test(X, lc.estimate.poisson(X), { refit = true, summary = summary, r = { 10, 20, 30 },
                nsim = 19, alpha = 0.2, seed = i })
        end)
    end

    it("#long has uniform p-values for a true model, where the plain test's are not", function()
        local tests = p_values(lc.cox.poisson { rho = 0.4 }, count, 150)
        T.unbiased(T.list(#tests, function(i) return tests[i].p end), 0.525)
        T.unbiased(T.list(#tests, function(i) return tests[i].rejected and 1 or 0 end), 0.2)
        assert.is_true(T.z(T.list(#tests, function(i) return tests[i].plain_p end), 0.525) > 10)
    end)

    it("has the envelope that the data leave just when it rejects", function()
        local rejected = 0
        for _, test in ipairs(p_values(lc.cox.lgcp { rho = 0.4, gp = lc.gp.exponential { s = 0.1, sigma2 = 0.2 } }, "k",
            30)) do
            assert.equal(test.rejected, ((test.observed - test.lower) * (test.upper - test.observed)):min() < 0)
            rejected = rejected + (test.rejected and 1 or 0)
        end
        assert.is_true(rejected > 5 and rejected < 30)
    end)

    it("does not leave it to chance when a refit ties with data that are far more extreme", function()
        local X = lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.1, sigma2 = 3 } }:simulate(line, { seed = 1 })
        for seed = 1, 10 do
            local test = lc.envelope.test(X, lc.estimate.poisson(X),
                { refit = true, summary = "k", r = { 1, 2, 3 }, nsim = 19, seed = seed })
            assert.equal(0.05, test.p)
        end
    end)

    it("repeats every kind of fit, reproducibly, and is saved", function()
        local X = T.dendrite:clip { 0, 0, 120, 200 }
        local trend = lc.estimate.poisson(X, { degree = 1 })
        for _, fit in ipairs { trend, lc.estimate.laplace(X), lc.estimate.palm_likelihood(X, { intensity = trend }),
            lc.estimate.min_contrast(X, { model = "icp", fixed = { h = 2 }, shrink = true }) } do
            local options = { refit = true, summary = "k", nsim = 9, alpha = 0.1, seed = 1 }
            local test, path = lc.envelope.test(X, fit, options), T.folder() .. "/test.json"
            assert.equal(lc.envelope.test(X, fit, with(options, { refit = false })).p, test.plain_p)
            lc.write(lc.envelope.test(X, fit, options), path)
            assert.equal(tostring(test), tostring(lc.read(path)))
        end
        T.fails("needs the fit itself", lc.envelope.test, X, trend.model, { refit = true })
    end)
end)

describe("shrinkage on cluster scale", function()
    it("adds its penalty to the contrast, and pulls the range towards a third of rmax", function()
        local g = lc.summary.pcf(T.dendrite, { rmax = 30 })
        local function fitted(options) return lc.estimate.min_contrast(g, options) end
        local fixed = { sigma2 = 0.3, s = 0.02 }
        T.close(fitted { fixed = fixed, shrink = true }.objective - fitted { fixed = fixed }.objective,
            0.01 * ((g.value ^ 0.25 - 1) ^ 2):mean() * (5 + 1 / 5 - 2), 1e-8)
        local plain, shrunk = fitted {}.parameters.s, fitted { shrink = true }.parameters.s
        assert.is_true((shrunk - plain) * (0.1 - shrunk) > 0)
    end)
end)
