-- The quick way to the top of a likelihood, against the search that needs nothing but values.
local lc = require "lincox"
local T = require "helpers"
local curvature = require "lincox.estimate.curvature"
local design = require "lincox.trend.design"
local latent = require "lincox.model.latent"

local function with_threads(n, f, ...)
    local before = lc.threads()
    lc.threads(n)
    local result = f(...)
    lc.threads(before)
    return result
end

describe("a likelihood fit", function()
    local net = T.lattice(5)
    local X = lc.cox.lgcp { rho = 6, gp = lc.gp.exponential { sigma2 = 1.2, s = 1.5 } }:simulate(net, { seed = 2 })

    for _, covariance in ipairs { "exponential", "whittle_matern" } do
        local options = { covariance = covariance, grid = { spacing = 0.15, centred = true } }

        it("by Newton's method comes as high as by quadratic models: " .. covariance, function()
            local climb, arrived = curvature.climb, false
            finally(function() curvature.climb = climb end)
            curvature.climb = function(...)
                local top, found, loglik = climb(...)
                arrived = top ~= nil
                return top, found, loglik
            end
            local quick = lc.estimate.laplace(X, options)
            curvature.climb = function() end
            assert.is_true(arrived)
            assert.is_true(quick.loglik > lc.estimate.laplace(X, options).loglik - 0.001)
            -- Held at that top, the other parameter is found again, and the errors are those of its neighbourhood.
            local scale = covariance == "exponential" and "s" or "kappa"
            local held = lc.estimate.laplace(X, { covariance = covariance, grid = options.grid,
                fixed = { [scale] = quick.parameters[scale] } })
            T.close(held.parameters.sigma2, quick.parameters.sigma2, 0.02)
            local plain = curvature.at({ latent.open(X, quick._design.sites, quick.model.gp, design.spec(quick._design),
                { approximation = "corrected" }) }, quick.model.gp, { "sigma2", scale })
            T.close(quick.se.sigma2 / quick.parameters.sigma2, math.sqrt(plain.covariance[1]), 0.03)
        end)

        it("and its bootstrap have the same bits on any number of threads: " .. covariance, function()
            local function figures()
                local fit = lc.estimate.laplace(X, options)
                return { fit.loglik, fit.intervals[1].upper,
                    fit:bootstrap { nsim = 9, seed = 1 }.refits:column("sigma2"):totable() }
            end
            assert.same(with_threads(1, figures), with_threads(3, figures))
        end)
    end
end)
