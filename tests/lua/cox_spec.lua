local lc = require "lincox"
local T = require "helpers"

local function process(sigma2)
    return lc.gp.exponential { s = 3, sigma2 = sigma2 }
end

local MODELS = {
    poisson = lc.cox.poisson { rho = 12 },
    lgcp = lc.cox.lgcp { rho = 12, gp = process(0.7) },
    icp = lc.cox.icp { rho = 12, gp = process(1), h = 2 },
    pcpp = lc.cox.pcpp { rho = 12, gp = process(1), h = 2 },
}

describe("a model", function()
    it("has the cluster index of its formula", function()
        T.close(MODELS.lgcp:cluster_index(), math.exp(0.7) - 1)
        T.close(lc.cox.icp { rho = 1, gp = process(5) }:cluster_index(), 11 / math.sqrt(21) - 1)
        T.close(MODELS.pcpp:cluster_index(), 1)
        assert.equal(0, MODELS.poisson:cluster_index())
    end)

    it("has the K of its closed form, however narrow its peak", function()
        for _, s in ipairs { 1e-3, 3, 1e7 } do
            local r = lc.array { 0, 0.5, 40, 2 }
            local model = lc.cox.pcpp { rho = 1, gp = lc.gp.exponential { s = s } }
            T.close(model:k(r) - r, (1 - (r * (-2 * s)):map("exp")) / s, 1e-7)
        end
    end)

    it("refuses senseless parameters", function()
        T.fails("rho must be", lc.cox.poisson, { rho = -1 })
        T.fails("sigma2 must be a positive number", process, 0)
        T.fails("h must be a whole number", lc.cox.icp, { rho = 1, gp = process(1), h = 1.5 })
        T.fails("sigma2 = 1", lc.cox.pcpp, { rho = 1, gp = process(2) })
        T.fails("0 or more", MODELS.lgcp.pcf, MODELS.lgcp, { -1 })
    end)
end)

describe("simulation", function()
    local net, r = lc.data.simplenet(), { 0.05, 0.15, 0.3 }

    local function simulate(model)
        local sampler = model:sampler(net, { seed = 1, grid = { spacing = 0.01 } })
        local counts, k = {}, { {}, {}, {} }
        for i = 1, 3000 do
            local X = sampler:draw(i)
            counts[i] = #X
            for j, value in ipairs(lc.summary.k(X, { r = r, intensity = 12 }).value) do
                k[j][i] = value
            end
        end
        return counts, k
    end

    for name, model in pairs(MODELS) do
        it("has the count and the K of theory: " .. name, function()
            local counts, k = simulate(model)
            T.unbiased(counts, 12 * net.length)
            for j = 1, #r do
                T.unbiased(k[j], model:k(r[j]))
            end
        end)
    end

    it("refutes the ICP's pair correlation as the paper prints it", function()
        local _, k = simulate(MODELS.icp)
        local t = lc.linspace(0, r[2], 2001)
        local printed = (4 / (4 - process(1):correlation(t) ^ 2)):mean() * r[2]
        assert.is_true(T.z(k[2], printed) > 8)
    end)

    it("puts points where its intensity says", function()
        local X = lc.cox.lgcp { rho = 3000, gp = process(1) }:simulate(net, { seed = 2, grid = { spacing = 0.1 } })
        local expected = X.intensity:integral()
        assert.is_true(math.abs(#X - expected) < 4 * math.sqrt(expected))
        T.unbiased(1 / X.intensity:at(X), net.length / expected)
    end)

    it("is decided by the seed, or else by the script's stream", function()
        local function draw(seed) return MODELS.lgcp:simulate(net, { seed = seed }) end
        assert.same(draw(5).tp:totable(), draw(5).tp:totable())
        assert.are_not.same(draw(5).tp:totable(), draw(6).tp:totable())
        lc.seed(7)
        local first, second = draw(), draw()
        lc.seed(7)
        assert.equal(first.seed, draw().seed)
        assert.are_not.equal(first.seed, second.seed)
        assert.same(second.tp:totable(), draw(second.seed).tp:totable())
    end)

    it("refuses the geodesic metric just where it is not valid", function()
        local model = lc.cox.lgcp { rho = 0.01, gp = lc.gp.exponential { s = 0.005, metric = "geodesic" } }
        T.fails('use metric = "resistance"', model.simulate, model, T.chicago.network)
        T.fails("three separate paths", model.simulate, model, T.lattice(3))
        local bow_tie = lc.network.new { vertices = { { 0, 0 }, { 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 } },
            edges = { { 1, 2 }, { 2, 3 }, { 3, 1 }, { 1, 4 }, { 4, 5 }, { 5, 1 } } }
        assert.is_true(model:simulate(bow_tie, { seed = 1 }).exact)
    end)

    it("may be empty, and refuses to be enormous", function()
        assert.equal(0, #lc.cox.poisson { rho = 0 }:simulate(net))
        local model = lc.cox.poisson { rho = 1e12 }
        T.fails("lower rho", model.simulate, model, net)
    end)
end)
