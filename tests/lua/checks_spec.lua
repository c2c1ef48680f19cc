local lc = require "lincox"
local T = require "helpers"

local net, r = lc.data.simplenet(), { 0.05, 0.15, 0.3 }

-- For each r, the values of a statistic over simulations of a model.
local function simulated(model, n, statistic)
    local sampler, values = model:sampler(net, { seed = 1, grid = { spacing = 0.005 } }), { {}, {}, {} }
    for i = 1, n do
        for j, value in ipairs(statistic(sampler:draw(i)).value) do
            values[j][i] = value
        end
    end
    return values
end

describe("the third-order statistic", function()
    local process = lc.gp.exponential { s = 4, sigma2 = 0.6 }

    it("has mean 1 for an LGCP and for a Poisson process", function()
        for _, model in ipairs { lc.cox.lgcp { rho = 12, gp = process }, lc.cox.poisson { rho = 12 },
            lc.cox.lgcp { rho = function(p) return 6 + 12 * p.x end, gp = process } } do
            for _, z in ipairs(simulated(model, 2000, function(X) return lc.summary.third_order(X, model,
                { r = r }) end)) do
                T.unbiased(z, 1)
            end
        end
    end)

    it("tells a permanental process from an LGCP with its pair correlation", function()
        local model = lc.cox.pcpp { rho = 12, gp = lc.gp.exponential { s = 2 } }
        local z = simulated(model, 2000, function(X) return lc.summary.third_order(X, model, { r = r }) end)
        assert.is_true(T.z(z[1], 1) < -4)
    end)
end)

describe("global reweighting", function()
    local rho = net:field(function(p) return 3 + 30 * p.x ^ 2 end, { grid = { spacing = 0.005 } })
    local model = lc.cox.lgcp { rho = rho, gp = lc.gp.exponential { s = 4, sigma2 = 0.6 } }

    for _, metric in ipairs(T.METRICS) do
        it("is the usual estimate if the intensity is constant: " .. metric, function()
            T.close(lc.summary.k(T.chicago, { rmax = 50, intensity = 0.004, metric = metric,
                reweight = "global" }).value,
                lc.summary.k(T.chicago, { rmax = 50, intensity = 0.004, metric = metric }).value, 1e-6)
        end)
    end

    -- An envelope tabulates the weights once, so the means of envelopes are the cheap way to many simulations.
    local function means(truth)
        local X, k, g = truth:simulate(net, { seed = 1 }), { {}, {}, {} }, { {}, {}, {} }
        for batch = 1, 20 do
            local parts = lc.envelope.test(X, truth, { summary = { "k", "pcf" }, r = r, bandwidth = 0.01, nsim = 199,
                reweight = "global", seed = batch, grid = { spacing = 0.005 } }).parts
            for j = 1, #r do
                k[j][batch], g[j][batch] = parts.k.central[j], parts.pcf.central[j]
            end
        end
        return k, g
    end

    it("gives K and g their means", function()
        local k, g = means(model)
        for j = 1, #r do
            T.unbiased(k[j], model:k(r)[j])
            T.unbiased(g[j], model:pcf(r)[j])
        end
    end)

    it("is not swayed by a pair of events in a quiet street", function()
        local X = T.points(T.path(10), { 1, 0.01, 1, 0.02, 1, 0.8, 1, 0.81 })
        local function k(reweight)
            return lc.summary.k(X, { r = { 0.5 }, intensity = function(p) return p.x ^ 3 / 600 end,
                reweight = reweight })
        end
        assert.is_true(k("global").value[1] < 1 and k("local").value[1] > 1e6)
    end)
end)
