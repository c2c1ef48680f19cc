local lc = require "lincox"
local T = require "helpers"

local function cosh(x) return (math.exp(x) + math.exp(-x)) / 2 end
local function sinh(x) return (math.exp(x) - math.exp(-x)) / 2 end

describe("a Whittle-Matern field", function()
    local process = lc.gp.whittle_matern { kappa = 0.7, sigma2 = 1.5 }

    it("has the variance 2 sigma2 / degree at a vertex, and sigma2 far from any", function()
        local star = lc.network.new { vertices = { { 0, 0 }, { 200, 0 }, { 0, 200 }, { -200, 0 } },
            edges = { { 1, 2 }, { 1, 3 }, { 1, 4 } } }
        T.close(process:variance(T.points(star, { 1, 0, 1, 1, 2, 0.5 })), { 1, 3, 1.5 }, 1e-10)
    end)

    it("has the covariance of the closed form on an interval", function()
        local at, products = { 0, 0.9, 1, 3 }, {}
        local sampler = process:sampler(T.points(T.path(3, 2), { 1, 0, 1, 0.6, 1, 2 / 3, 2, 1 }), { seed = 1 })
        local draws = T.list(5000, function(k) return sampler:draw(k).value:totable() end)
        for i = 1, 4 do
            for j = i, 4 do
                for k, y in ipairs(draws) do
                    products[k] = y[i] * y[j]
                end
                T.unbiased(products, 3 * cosh(0.7 * at[i]) * cosh(0.7 * (3 - at[j])) / sinh(0.7 * 3))
            end
        end
    end)

    it("does not depend on how the streets are drawn", function()
        local slow = lc.gp.whittle_matern { kappa = 0.01 }
        T.close(slow:variance(T.redrawn(T.chicago, { cuts = { 1e-9, 0.4 }, seed = 1 })), slow:variance(T.chicago), 1e-9)
    end)

    it("drives an LGCP with the intensity rho on every segment", function()
        local net = T.tree()
        local sampler = lc.cox.lgcp { rho = 4, gp = lc.gp.whittle_matern { kappa = 2, sigma2 = 0.6 } }
            :sampler(net, { seed = 1 })
        local patterns = T.list(3000, function(i) return sampler:draw(i) end)
        for s = 1, net.nsegments do
            T.unbiased(T.list(3000, function(i) return #patterns[i]:where(function(p) return p.seg == s end) end),
                4 * net:segment(s).length)
        end
    end)

    it("is refused where isotropy is needed", function()
        local model = lc.cox.lgcp { rho = 1, gp = process }
        T.fails("distance alone", process.correlation, process, { 1 })
        T.fails("distance alone", model.pcf, model, { 1 })
        T.fails("distance alone", lc.cox.icp, { rho = 1, gp = process })
        T.fails("distance alone", lc.estimate.min_contrast, T.chicago, { covariance = "whittle_matern" })
    end)
end)

local function cholesky(n, entry)
    local L = T.list(n, function() return {} end)
    for i = 1, n do
        for j = 1, i do
            local sum = entry(i, j)
            for k = 1, j - 1 do
                sum = sum - L[i][k] * L[j][k]
            end
            L[i][j] = i == j and math.sqrt(sum) or sum / L[j][j]
        end
    end
    return L
end

-- Metropolis, by Crank-Nicolson steps: the mean and the standard deviation of the intensity in each cell.
local function mcmc(counts, cell, rho, covariance)
    local STEPS, KEEP = 300000, 0.92
    local exp, log, sqrt, cos, random, pi = math.exp, math.log, math.sqrt, math.cos, math.random, math.pi
    local n, fresh, loglik = #counts, sqrt(1 - KEEP ^ 2), -math.huge
    local function zeros() return T.list(n, function() return 0 end) end
    local L, y, trial, z, sum, squares = cholesky(n, covariance), zeros(), zeros(), zeros(), zeros(), zeros()
    local scale = T.list(n, function(i) return rho * exp(-covariance(i, i) / 2) end)
    math.randomseed(1)
    for step = 1, STEPS do
        local value = 0
        for i = 1, n do
            local t, row = 0, L[i]
            z[i] = sqrt(-2 * log(1 - random())) * cos(2 * pi * random())
            for k = 1, i do
                t = t + row[k] * z[k]
            end
            trial[i] = KEEP * y[i] + fresh * t
            value = value + counts[i] * trial[i] - cell * scale[i] * exp(trial[i])
        end
        if log(random()) < value - loglik then
            y, trial, loglik = trial, y, value
        end
        for i = 1, step % 10 == 0 and n or 0 do
            local intensity = scale[i] * exp(y[i])
            sum[i], squares[i] = sum[i] + intensity, squares[i] + intensity ^ 2
        end
    end
    local mean = lc.array(sum) / (STEPS / 10)
    return mean, (lc.array(squares) / (STEPS / 10) - mean ^ 2):map("sqrt")
end

describe("the posterior", function()
    local counts = { 0, 1, 0, 2, 5, 7, 1, 0 }
    local function counted(net)
        local events = {}
        for i, count in ipairs(counts) do
            for k = 1, count do
                events[#events + 1] = { seg = (i + 1) // 2, tp = ((i - 1) % 2 + k / (count + 1)) / 2 }
            end
        end
        return net:points(events)
    end
    local CASES = {
        ["Whittle-Matern on an interval"] = { T.path(4, 4), lc.gp.whittle_matern { kappa = 0.8, sigma2 = 0.7 },
            function(i, j) return 1.4 * cosh(0.8 * (j - 0.5) / 2) * cosh(0.8 * (4 - (i - 0.5) / 2)) / sinh(3.2) end },
        ["a gamma covariance on a loop"] = { T.loop(), lc.gp.gamma { tau = 1, phi = 0.5 },
            function(i, j) return 1 / (1 + 2 * ((i - j) / 2) * (1 - (i - j) / 8)) end },
    }

    -- The chain's own error is about 1% in the mean and 2% in the deviation. The rest is the approximation's.
    for name, case in pairs(CASES) do
        it("#long agrees with a long Markov chain: " .. name, function()
            local found = lc.cox.lgcp { rho = 4, gp = case[2] }
                :posterior(counted(case[1]), { grid = { spacing = 0.5, centred = true } })
            local mean, sd = mcmc(counts, 0.5, 4, case[3])
            T.close(found.mean.value, mean, 0.03)
            T.close(found.sd.value, sd, 0.06)
        end)
    end

    local fit = lc.estimate.laplace(T.chicago, { covariance = "whittle_matern", degree = 1 })
    local posterior = fit.posterior

    it("is drawn from with its own moments and exceedance probabilities", function()
        local sampler, level = posterior:sampler { seed = 1 }, 0.004
        local draws, above = T.list(2000, function(i) return sampler:draw(i).value end), posterior:exceeds(level).value
        for site = 1, #above, #above // 7 do
            local mean, sd = posterior.log_mean.value[site], posterior.log_sd.value[site]
            T.unbiased(T.list(2000, function(i) return math.log(draws[i][site]) end), mean)
            T.unbiased(T.list(2000, function(i) return (math.log(draws[i][site]) - mean) ^ 2 end), sd ^ 2)
            local share = lc.array(T.list(2000, function(i) return draws[i][site] > level and 1 or 0 end)):mean()
            T.close(share, above[site], 0, 4 * math.sqrt(above[site] * (1 - above[site]) / 2000))
        end
    end)

    it("exceeds its 80% quantile with probability 0.2", function()
        local above = posterior:exceeds(posterior:quantile(0.8)).value
        T.close({ above:min(), above:max() }, { 0.2, 0.2 }, 1e-9)
    end)

    it("ranks streets, and accounts for all the length and all the events", function()
        local town = lc.network.read(lc.data.path("town") .. "/streets.geojson")
        local crimes = town:read_points(lc.data.path("town") .. "/crimes.csv")
        local map = lc.estimate.laplace(crimes, { covariance = "whittle_matern" }).posterior
        for _, by in ipairs { false, "runs" } do
            local streets = map:riskiest { n = 100000, by = by or nil }
            T.close(streets:column("length"):sum(), town.length)
            T.close(streets:column("expected"):sum(), #crimes, 1e-3)
            assert.equal(#crimes, streets:column("events"):sum())
            assert.equal(streets:column("intensity"):max(), streets[1].intensity)
        end
        local first = map:riskiest()[1]
        T.close(first.x, T.points(town, { first.seg, 0.5 })[1].x)
        lc.plot(map, T.folder() .. "/map.svg")
    end)

    it("is saved with its fit", function()
        local path = T.folder() .. "/fit.json"
        lc.write(fit, path)
        local restored = lc.read(path)
        assert.equal(tostring(fit), tostring(restored))
        T.close(restored.posterior:simulate { seed = 1 }.value, posterior:simulate { seed = 1 }.value, 0)
    end)
end)

describe("a Laplace fit", function()
    local coarse = { spacing = 8, centred = true }

    it("is the same by sparse and by dense algebra", function()
        local X = T.dendrite:clip { 0, 0, 120, 200 }
        local sparse, dense = lc.estimate.laplace(X, { grid = coarse, degree = 1 }),
            lc.estimate.laplace(X, { grid = coarse, degree = 1, dense = true })
        assert.same({ "sparse", "dense" }, { sparse.settings.algebra, dense.settings.algebra })
        T.close(sparse.loglik, dense.loglik, 1e-9)
        T.close({ sparse.parameters.s, sparse.se.sigma2, sparse.se.x },
            { dense.parameters.s, dense.se.sigma2, dense.se.x }, 1e-4)
        T.close(sparse.posterior.sd.value, dense.posterior.sd.value, 1e-4)
    end)

    it("is the Poisson fit when the field vanishes", function()
        local options = { degree = 1, grid = { spacing = 20, centred = true } }
        local poisson = lc.estimate.poisson(T.chicago, { degree = 1 })
        options.covariance, options.fixed = "whittle_matern", { sigma2 = 1e-9, kappa = 0.01 }
        local fit = lc.estimate.laplace(T.chicago, options)
        T.close({ fit.coefficients.y, fit.se.y }, { poisson.coefficients.y, poisson.se.y }, 0.01)
        T.close(fit.loglik, poisson.loglik, 1e-3)
    end)

    it("#long has standard errors that match the spread of its estimates", function()
        local net = T.dendrite.network
        local rho = net:field(function(p) return 0.3 * math.exp(0.003 * p.x) end, { grid = { spacing = 1 } })
        local sampler = lc.cox.lgcp { rho = rho, gp = lc.gp.exponential { s = 0.1, sigma2 = 0.8 } }
            :sampler(net, { seed = 1 })
        local fits = T.list(40, function(i) return lc.estimate.laplace(sampler:draw(i), { degree = 1 }) end)
        local z = T.list(40, function(i) return (fits[i].coefficients.x - 0.003) / fits[i].se.x end)
        T.unbiased(z, 0)
        T.unbiased(lc.array(z) ^ 2, 1)
        for _, name in ipairs { "s", "sigma2" } do
            local logs = lc.array(T.list(40, function(i) return math.log(fits[i].parameters[name]) end))
            local errors = lc.array(T.list(40, function(i) return fits[i].se[name] / fits[i].parameters[name] end))
            T.unbiased(((logs - logs:mean()) / errors) ^ 2, 1)
        end
    end)

    it("stays near the truth where events are few to a range, and the classical form runs off", function()
        local X = lc.cox.lgcp { rho = 0.1, gp = lc.gp.exponential { s = 0.5, sigma2 = 1.5 } }
            :simulate(T.path(5000), { seed = 1 })
        local fit = lc.estimate.laplace(X)
        assert.is_true(5000 / fit.settings.sites < 0.4 / fit.parameters.s)
        T.close(fit.parameters.rho, 0.1, 0, 4 * 0.1 * fit.se.intercept)
        assert.is_true(fit.converged and fit.parameters.sigma2 > 0.5 and fit.parameters.sigma2 < 2)
        local _, classical = T.told(lc.estimate.laplace, X, { approximation = "classical" })
        assert.is_true(classical.parameters.sigma2 > 10)
    end)

    it("has the likelihood of a single cell: nearly by default, less if variational, Laplace's if classical", function()
        local X, options = T.points(T.path(1), { 1, 0.2, 1, 0.5, 1, 0.7 }), { fixed = { sigma2 = 0.5, s = 1e-3 },
            grid = { spacing = 2, centred = true } }
        local y, exact, formula = lc.linspace(-8, 8, 16001), -math.huge, -math.huge
        for _, level in ipairs(lc.linspace(0.5, 1.5, 101)) do
            local joint = 3 * (level + y) - (level + y):map("exp") - y ^ 2
            local mode = 0
            for _ = 1, 20 do
                mode = mode + (3 - math.exp(level + mode) - 2 * mode) / (math.exp(level + mode) + 2)
            end
            exact = math.max(exact, math.log(joint:map("exp"):sum() * 1e-3 / math.sqrt(math.pi)))
            formula = math.max(formula, joint:max() - math.log(1 + math.exp(level + mode) / 2) / 2)
        end
        local corrected = lc.estimate.laplace(X, options).loglik
        options.approximation = "variational"
        local bound = lc.estimate.laplace(X, options).loglik
        assert.is_true(math.abs(corrected - exact) < (exact - bound) / 2)
        assert.is_true(bound < exact and bound > exact - 0.01)
        options.approximation = "classical"
        T.close(lc.estimate.laplace(X, options).loglik, formula, 0, 1e-4)
    end)

    it("follows a change of unit, and ignores the numbering", function()
        local function fitted(X, spacing)
            return lc.estimate.laplace(X, { covariance = "whittle_matern",
                grid = { spacing = spacing, centred = true } })
        end
        local feet, other = fitted(T.chicago, 21), fitted(T.redrawn(T.chicago, { scale = 1000, seed = 1 }), 21000)
        T.close({ 1000 * other.parameters.kappa, other.parameters.sigma2 },
            { feet.parameters.kappa, feet.parameters.sigma2 }, 1e-3)
    end)

    it("recovers from a leap to parameters far from the last", function()
        local net = T.path(100)
        local X, sites = T.poisson(net, 500, 1), net:grid { spacing = 0.5, centred = true }
        local problem = require "lincox.model.latent".open(X, sites, lc.gp.exponential { s = 1 },
            { terms = sites.cell * 0 + 1 }, { approximation = "variational" })
        local function at(sigma2)
            return require "lincox.core".latent.likelihood(problem,
                lc.gp.exponential { s = 0.01, sigma2 = sigma2 }).loglik
        end
        local first = at(1)
        at(50)
        T.close(at(1), first, 1e-8)
    end)

    it("can be bootstrapped", function()
        local fit = lc.estimate.laplace(T.dendrite, { grid = coarse })
        local s = fit:bootstrap { nsim = 40, seed = 1 }.s
        assert.is_true(s.lower < fit.parameters.s and fit.parameters.s < s.upper)
    end)

    it("names what it cannot do", function()
        T.fails("at least 2 events", lc.estimate.laplace, T.chicago:take { 1 })
        T.fails("whittle_matern", lc.estimate.laplace, T.chicago, { grid = { spacing = 2 } })
        T.fails("segments are too many", lc.estimate.laplace, T.poisson(T.lattice(50), 100, 1))
        local icp = lc.cox.icp { rho = 1, gp = lc.gp.exponential { s = 1 } }
        T.fails("cox.lgcp only", icp.posterior, icp, T.chicago)
    end)
end)
