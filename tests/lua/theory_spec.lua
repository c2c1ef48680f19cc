local lc = require "lincox"
local T = require "helpers"

describe("the theory of the models", function()
    local net = T.loop()
    local X = T.points(net, { 1, 0, 1, 0.5, 2, 0.25, 4, 0.6, 3, 0.5 })
    local function process(sigma2) return lc.gp.gamma { tau = 2, phi = 3, sigma2 = sigma2 } end
    local MODELS = {
        lc.cox.lgcp { rho = 2, gp = process(0.3) },
        lc.cox.icp { rho = 2, gp = process(0.8), h = 2 },
        lc.cox.pcpp { rho = 2, gp = process(1), h = 3 },
    }

    for _, model in ipairs(MODELS) do
        it("gives product densities that are moments of the random intensity: " .. model.kind, function()
            local sampler = model:sampler(net, { seed = 1, grid = { spacing = 0.25 } })
            local three = X:take { 1, 2, 3 }
            T.unbiased(T.list(10000, function(i)
                return math.exp(sampler:draw(i).intensity:at(three):map("log"):sum())
            end), model:product_density(three))
            T.close(model:product_density(X:take { 1, 2 }), 4 * model:pcf(0.5 - 0.5 ^ 2 / 4))
            assert.equal(1, model:product_density(X:take {}))
        end)

        it("takes an intensity that varies: " .. model.kind, function()
            local varying = lc.cox[model.kind] { rho = function(p) return 20 * p.x end, gp = model.gp, h = model.h }
            local sampler = varying:sampler(net, { seed = 2 })
            T.unbiased(T.list(1000, function(i) return sampler:draw(i).x:sum() end), 20 * (1 + 2 / 3))
        end)
    end

    it("gives the alpha-permanent that all permutations add up to", function()
        local r = lc.matrix(T.list(#X, function(i) return process(1):correlation(X:distances():row(i)) end))
        local function sum(image, free)
            if #free > 0 then
                local total = 0
                for k = 1, #free do
                    local rest = { table.unpack(free) }
                    total = total + sum({ table.remove(rest, k), table.unpack(image) }, rest)
                end
                return total
            end
            local term, seen = 1, {}
            for i = 1, #image do
                term = term * r:get(i, image[i]) * (seen[i] and 1 or 1.5)
                local j = i
                while not seen[j] do
                    seen[j], j = true, image[j]
                end
            end
            return term
        end
        T.close(MODELS[3]:product_density(X), (2 / 1.5) ^ 5 * sum({}, { 1, 2, 3, 4, 5 }))
        T.fails("limited to 18 points", MODELS[3].product_density, MODELS[3], T.chicago)
    end)

    it("gives logarithms where a density would underflow", function()
        local model = lc.cox.poisson { rho = 1e-3 }
        T.close(model:product_density(T.chicago, { log = true }), 116 * math.log(1e-3))
        T.fails("log = true", model.product_density, model, T.chicago)
    end)

    it("gives a Palm model whose densities are ratios of the LGCP's, also after saving", function()
        local model, path = MODELS[1], T.folder() .. "/palm.json"
        lc.write(model:palm(X:take { 1, 2 }), path)
        T.close(lc.read(path):product_density(X:take { 3, 4, 5 }),
            model:product_density(X) / model:product_density(X:take { 1, 2 }))
        T.fails("cox.lgcp only", MODELS[2].palm, MODELS[2], X)
    end)

    it("gives the ICP's share of parents, and the distance from Poisson", function()
        T.close(MODELS[2]:selection_probability(), 1 / 2.6)
        T.close(MODELS[3]:poisson_distance_bound(net), 8 * math.sqrt(2 / 3))
    end)

    for what, case in pairs { dense = { net, 12 }, tree = { T.tree(), 12 }, spectral = { net, 40 } } do
        it("is met by an ICP that is thinned with no grid: " .. what, function()
            local model = lc.cox.icp { rho = case[2], gp = lc.gp.exponential { s = 3, sigma2 = 2 }, h = 2 }
            local sampler = model:sampler(case[1], { seed = 1 })
            assert.same({ what }, { sampler.method, sampler.grid })
            local patterns = T.list(1000, function(i) return sampler:draw(i) end)
            T.unbiased(T.list(#patterns, function(i) return #patterns[i] end), case[2] * case[1].length)
            T.unbiased(T.list(#patterns, function(i)
                return lc.summary.k(patterns[i], { r = { 0.1 }, intensity = case[2] }).value[1]
            end), model:k(0.1))
        end)
    end

    it("draws an ICP on a grid when its parents would be too many", function()
        local model = lc.cox.icp { rho = 10, gp = lc.gp.exponential { s = 0.1, sigma2 = 30 }, h = 6 }
        assert.is_not_nil(model:sampler(T.tree()).grid)
    end)
end)
