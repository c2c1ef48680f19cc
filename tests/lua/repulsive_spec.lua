local lc = require "lincox"
local T = require "helpers"

local net = lc.data.simplenet()

describe("a determinantal process", function()
    local process = lc.gp.exponential { s = 20 }

    it("exists up to the rho of the closed form on a circle", function()
        local geodesic = lc.gp.exponential { s = 2, metric = "geodesic" }
        T.close(lc.repulsive.largest_rho(geodesic, T.loop(), { grid = { spacing = 0.01 } }), 1 / (1 - math.exp(-4)),
            1e-3)
    end)

    it("names the largest valid rho when it does not exist", function()
        local most = lc.repulsive.largest_rho(process, net)
        local model = lc.repulsive.dpp { rho = 1.05 * most, gp = process }
        T.fails(("the largest valid rho is %.4g"):format(most), model.simulate, model, net)
    end)

    for _, kernel in ipairs { process, lc.gp.gamma { tau = 3, phi = 0.12 } } do
        it("has the count and the K of theory: " .. kernel.family, function()
            local rho, r = 0.95 * lc.repulsive.largest_rho(kernel, net), { 0.03, 0.08, 0.2 }
            local model = lc.repulsive.dpp { rho = rho, gp = kernel }
            local sampler, counts, k = model:sampler(net, { seed = 1, grid = { spacing = 0.004 } }), {}, { {}, {}, {} }
            for i = 1, 4000 do
                local X = sampler:draw(i)
                counts[i] = #X
                for j, value in ipairs(lc.summary.k(X, { r = r, intensity = rho }).value) do
                    k[j][i] = value
                end
            end
            T.close(model:pcf(r), 1 - kernel:correlation(r) ^ 2)
            T.unbiased(counts, rho * net.length)
            for j = 1, #r do
                T.unbiased(k[j], model:k(r)[j])
                assert.is_true(T.z(k[j], r[j]) < -4)
            end
        end)
    end

    it("follows an intensity that varies", function()
        local sampler = lc.repulsive.dpp { rho = function(p) return p.x end, gp = lc.gp.exponential { s = 10 } }
            :sampler(T.path(4), { seed = 1 })
        T.unbiased(T.list(2000, function(i) return #sampler:draw(i):where(function(p) return p.x > 2 end) end), 6)
    end)

    it("is fitted by minimum contrast, and tested by an envelope", function()
        local line = T.path(150)
        local sampler = lc.repulsive.dpp { rho = 0.7, gp = lc.gp.exponential { s = 2 } }
            :sampler(line, { seed = 1, grid = { spacing = 0.25 } })
        local fit = lc.estimate.min_contrast(sampler:draw(1), { model = "dpp", rmax = 2 })
        assert.is_true(fit.model.rho <= 1.001 * lc.repulsive.largest_rho(fit.model.gp, line))
        local options = { summary = "k", rmax = 1, nsim = 199, seed = 2, grid = { spacing = 0.25 } }
        local clustered = lc.cox.lgcp { rho = 0.7, gp = lc.gp.exponential { s = 1 } }:simulate(line, { seed = 1 })
        assert.is_true(lc.envelope.test(clustered, fit, options).rejected)
        assert.is_true(lc.envelope.test(sampler:draw(2), fit, options).p > 0.01)
    end)

    it("is fitted at the edge of existence to events that repel more", function()
        local X = lc.repulsive.ssi { distance = 0.08, n = 20 }:simulate(net, { seed = 1 })
        local told, fit = T.told(lc.estimate.min_contrast, X, { model = "dpp", rmax = 0.2 })
        T.contains(told, "repel more")
        T.close(lc.repulsive.largest_rho(fit.model.gp, net), fit.model.rho, 0.01)
    end)
end)

describe("sequential inhibition", function()
    for _, metric in ipairs(T.METRICS) do
        it("keeps its distance: " .. metric, function()
            local X = lc.repulsive.ssi { distance = 0.07, n = 22, metric = metric }:simulate(net, { seed = 1 })
            local d = X:distances { metric = metric }
            assert.equal(22, #X)
            for i = 2, #X do
                for j = 1, i - 1 do
                    assert.is_true(d:get(i, j) >= 0.07)
                end
            end
        end)
    end

    it("puts a second point evenly on what the first leaves of a circle", function()
        local sampler = lc.repulsive.ssi { distance = 1, n = 2, metric = "geodesic" }:sampler(T.loop(), { seed = 1 })
        T.unbiased(T.list(2000, function(i) return sampler:draw(i):distances { metric = "geodesic" }:get(1, 2) end),
            1.5)
    end)

    it("gives up when there is no room", function()
        local model = lc.repulsive.ssi { distance = 1, n = 50 }
        T.fails("room", model.simulate, model, net, { seed = 1 })
    end)
end)
