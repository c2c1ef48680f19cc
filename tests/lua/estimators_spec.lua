local lc = require "lincox"
local T = require "helpers"

describe("the second-order estimators", function()
    local line = T.path(40000, 10)
    local ESTIMATORS = {
        { lc.estimate.min_contrast }, { lc.estimate.min_contrast, "k" },
        { lc.estimate.composite_likelihood }, { lc.estimate.palm_likelihood },
    }

    for kind, sigma2 in pairs { lgcp = 0.8, icp = 1.5, pcpp = 1 } do
        it("find the parameters of long patterns: " .. kind, function()
            local h = kind ~= "lgcp" and 1 or nil
            local model = lc.cox[kind] { rho = 0.5, gp = lc.gp.exponential { s = 0.2, sigma2 = sigma2 }, h = h }
            local sampler = model:sampler(line, { seed = 1, tolerance = kind ~= "icp" and 0.5 or nil })
            local patterns = T.list(12, function(i) return sampler:draw(i) end)
            for _, estimator in ipairs(ESTIMATORS) do
                local fits = T.list(#patterns, function(i)
                    return estimator[1](patterns[i], { model = kind, fixed = { h = h }, rmax = 15,
                        summary = estimator[2] })
                end)
                T.unbiased(T.list(#fits, function(i) return fits[i].model.gp.s end), 0.2)
                if kind ~= "pcpp" then
                    T.unbiased(T.list(#fits, function(i) return fits[i].parameters.sigma2 end), sigma2)
                end
            end
        end)
    end

    it("maximize the likelihoods that a sum over pairs gives", function()
        local X = T.poisson(T.loop(), 60, 1)
        local model = lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 2, sigma2 = 0.5 } }
        local logs, mass = 0, 0
        for _, d in ipairs(X:distances():flatten()) do
            local w = d > 0 and d <= 0.5 and math.sqrt(1 - d) / 2 * 4 / (#X * (#X - 1)) or 0
            logs, mass = logs + w * math.log(model:pcf(d)), mass + w
        end
        local options = { rmax = 0.5, fixed = { s = 2, sigma2 = 0.5 } }
        T.close(lc.estimate.palm_likelihood(X, options).objective, (model:k(0.5) - logs) / 0.5, 1e-5)
        T.close(lc.estimate.composite_likelihood(X, options).objective,
            (mass * (1 + math.log(model:k(0.5) / 0.5)) - logs) / 0.5, 1e-5)
    end)

    it("search h over the stated range, and say when it ends at the top", function()
        local X = lc.cox.pcpp { rho = 1, gp = lc.gp.exponential { s = 0.2 }, h = 3 }:simulate(line, { seed = 1 })
        assert.equal(3, lc.estimate.palm_likelihood(X, { model = "pcpp", rmax = 15 }).parameters.h)
        T.contains(T.told(lc.estimate.palm_likelihood, X, { model = "pcpp", rmax = 15, h = { 1, 2 } }),
            "h = 2 is the greatest")
    end)

    it("hold any parameter of any family fixed", function()
        for name, value in pairs { psi = 20, chi = 0.05, lambda = -1, sigma2 = 2 } do
            for _, estimator in ipairs { lc.estimate.composite_likelihood, lc.estimate.palm_likelihood } do
                local fit = estimator(T.chicago, { covariance = "gig", fixed = { [name] = value }, rmax = 100 })
                assert.equal(value, fit.parameters[name])
            end
        end
    end)

    it("warn of a collapse to the exponential, and of parameters that are not identified", function()
        local X = T.chicago
        T.contains(T.told(lc.estimate.min_contrast, X, { covariance = "gamma", rmin = 20, rmax = 100 }),
            "collapsed to the exponential")
        T.contains(T.told(lc.estimate.min_contrast, X, { rmin = 68, rmax = 70, bandwidth = 15,
            match_smoothing = false }), "not identified")
        assert.equal("", (T.told(lc.estimate.min_contrast, X, { rmin = 20, rmax = 100 })))
    end)

    it("refuse a pattern with no pairs", function()
        T.fails("nothing to fit", lc.estimate.palm_likelihood, T.chicago, { rmax = 1e-3 })
        T.fails("nothing to fit", lc.estimate.min_contrast, T.chicago, { rmax = 1e-3 })
    end)
end)

describe("the bootstrap", function()
    local X = T.chicago

    for _, method in ipairs { "min_contrast", "composite_likelihood", "palm_likelihood" } do
        it("repeats the estimator on the model's draws: " .. method, function()
            local options = { rmin = 10, rmax = 100, fixed = { s = 0.02 }, bandwidth = method == "min_contrast" and 6
                or nil }
            local fit, simulation = lc.estimate[method](X, options), { seed = 3, grid = { density = 0.02 } }
            local sampler = fit.model:sampler(X.network, simulation)
            simulation.nsim = 5
            T.close(fit:bootstrap(simulation).refits:column("sigma2"),
                T.list(5, function(i) return lc.estimate[method](sampler:draw(i), options).parameters.sigma2 end), 1e-4)
        end)
    end

    it("gives a Poisson count its Poisson interval", function()
        local intervals = lc.estimate.poisson(X):bootstrap { nsim = 999, seed = 1 }
        T.close({ intervals.rho.lower, intervals.rho.upper }, lc.array { 95, 138 } / X.network.length, 0.04)
    end)

    it("counts the refits that fail", function()
        local few = T.points(T.path(100), { 1, 0.5, 1, 0.51, 1, 0.2 })
        local fit = lc.estimate.palm_likelihood(few, { rmax = 5, fixed = { sigma2 = 1 } })
        local said, intervals = T.told(fit.bootstrap, fit, { nsim = 50, seed = 1 })
        T.contains(said, "refits failed")
        assert.equal(50, intervals.failed + #intervals.refits)
    end)
end)
