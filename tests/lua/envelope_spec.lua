local lc = require "lincox"
local T = require "helpers"

local NAN = 0 / 0

describe("ranking curves", function()
    local columns, bounds = T.reference("envelope_curves"), T.reference("envelope_bounds_get")
    local curves = T.list(#columns[1], function(i)
        return T.list(#columns, function(j) return columns[j][i] end)
    end)
    local observed = table.remove(curves, 1)

    for type, p in pairs { erl = 0.365, area = 0.36 } do
        it("matches GET: " .. type, function()
            local test = lc.envelope.rank(observed, curves, { type = type })
            assert.equal(p, test.p)
            assert.same(bounds[type .. "_lower"], test.lower:totable())
            assert.same(bounds[type .. "_upper"], test.upper:totable())
        end)
    end

    it("keeps a column in which a simulation is undefined", function()
        local simulated = T.list(19, function(i) return { i == 1 and NAN or i } end)
        local test = lc.envelope.rank({ 100 }, simulated)
        assert.same({ 0.1, 1 }, { test.p, test.undefined })
    end)

    it("gives p = 1 when all curves are equal", function()
        assert.equal(1, lc.envelope.rank({ 1, 2 }, T.list(19, function() return { 1, 2 } end)).p)
    end)

    it("refuses curves that do not match, and warns of too few", function()
        T.fails("must agree", lc.envelope.rank, { 1, 2 }, { { 1 } })
        T.fails("undefined at every distance", lc.envelope.rank, { NAN }, { { 1 } })
        T.contains(T.told(lc.envelope.rank, { 1 }, { { 2 } }), "use at least 19")
    end)
end)

describe("an envelope test", function()
    local X = T.chicago
    local rho = #X / X.network.length
    local lgcp = lc.cox.lgcp { rho = rho, gp = lc.gp.exponential { sigma2 = 1.708, s = 0.0214 } }
    local function test(model, nsim)
        return lc.envelope.test(X, model, { nsim = nsim, seed = 1, r = lc.linspace(0, 100, 50),
            grid = { density = 0.02 } })
    end

    it("accepts the LGCP for Chicago, and rejects the ICP and Poisson", function()
        local icp = lc.cox.icp { rho = rho, gp = lc.gp.exponential { sigma2 = 12.16, s = 0.00754 }, h = 2 }
        assert.is_false(test(lgcp).rejected)
        assert.is_true(test(icp).rejected)
        assert.is_true(test(lc.cox.poisson { rho = rho }).rejected)
    end)

    it("is the ranking of the summaries of the sampler's draws", function()
        local options = { rmax = 80, metric = "geodesic" }
        local sampler = lgcp:sampler(X.network, { seed = 3, grid = { density = 0.02 } })
        local plain = lc.envelope.rank(lc.summary.k(X, options).value,
            T.list(39, function(i) return lc.summary.k(sampler:draw(i), options).value end))
        local fast = lc.envelope.test(X, lgcp, { summary = "k", rmax = 80, metric = "geodesic", nsim = 39,
            seed = 3, grid = { density = 0.02 } })
        assert.equal(plain.p, fast.p)
        T.close(fast.upper, plain.upper, 1e-9)
    end)

    it("rejects a true model about 5% of the time", function()
        local net = lc.data.simplenet()
        local model = lc.cox.lgcp { rho = 10, gp = lc.gp.exponential { s = 4 } }
        local grid = net:grid { spacing = 0.05 }
        local truth = model:sampler(net, { seed = 0, grid = grid })
        local p = T.list(600, function(i)
            return lc.envelope.test(truth:draw(i), model, { nsim = 39, seed = i, grid = grid,
                r = lc.linspace(0, 0.15, 11) }).p
        end)
        T.unbiased(T.list(#p, function(i) return p[i] <= 0.05 and 1 or 0 end), 0.05)
        T.unbiased(p, 41 / 80)
    end)

    it("gives the same bits with any number of threads", function()
        local before, results = lc.threads(), {}
        for threads = 1, 3 do
            lc.threads(threads)
            local result = test(lgcp, 99)
            results[threads] = { result.p, result.central:totable(), lc.summary.pcf(T.dendrite).value:totable() }
        end
        lc.threads(before)
        assert.same(results[1], results[2])
        assert.same(results[1], results[3])
    end)

    it("survives empty simulations", function()
        local net = T.loop()
        local result = lc.envelope.test(T.poisson(net, 5, 1), lc.cox.poisson { rho = 0.5 },
            { nsim = 99, seed = 1, rmax = 0.4, summary = { "k", "g" } })
        assert.is_true(result.undefined > 0)
        assert.is_true(result.upper:max() < math.huge)
    end)
end)

describe("other envelopes", function()
    local X = T.chicago
    local poisson = lc.cox.poisson { rho = #X / X.network.length }

    it("test one side only", function()
        local simulated = T.list(19, function(i) return { i } end)
        local greater = lc.envelope.rank({ 20 }, simulated, { alternative = "greater" })
        assert.same({ 0.05, -math.huge, 19 }, { greater.p, greater.lower[1], greater.upper[1] })
        assert.equal(1, lc.envelope.rank({ 20 }, simulated, { alternative = "less", type = "area" }).p)
    end)

    it("take summaries in Lua, which see the same patterns as those in C", function()
        local function k(Y, r) return lc.summary.k(Y, { r = r }) end
        local test = lc.envelope.test(X, poisson, { summary = { k, "g", "k", function(Y) return #Y end },
            nsim = 19, seed = 1, rmax = 50 })
        T.close(test.parts[1].central, test.parts.k.central)
        assert.same({ 116 }, test.parts[4].observed:totable())
        T.fails("values for the data", lc.envelope.test, X, poisson, { summary = function(Y) return Y.x end })
    end)

    it("carry a fit's intensity through", function()
        local trend = lc.estimate.poisson(X, { degree = 1 })
        local test = lc.envelope.test(X, trend, { summary = "k", r = { 60 }, nsim = 400, seed = 1 })
        T.close(test.observed, lc.summary.k(X, { r = { 60 }, intensity = trend }).value, 1e-3)
        T.close(test.central[1], 60, 0, 4 * (test.upper[1] - test.lower[1]) / 3.92 / math.sqrt(400))
    end)

    it("shuffle marks alike in C and in Lua", function()
        local function cross(Y, r)
            return lc.summary.k(Y:where { mark = "theft" }, { to = Y:where { mark = "damage" }, r = r })
        end
        local test = lc.envelope.labelling(X, { from = "theft", to = "damage", summary = { "k", cross },
            nsim = 39, seed = 1, rmax = 80 })
        T.close(test.parts[2].upper, test.parts[1].upper)
        T.fails("did you mean 'theft'", lc.envelope.labelling, X, { from = "thief" })
    end)

    it("reject marks that depend on the place", function()
        local Y = X.network:points { seg = X.seg, tp = X.tp, west = X.x:map(function(x) return x // 500 end) }
        assert.is_true(lc.envelope.labelling(Y, { from = 0, to = 1, nsim = 99, seed = 1,
            alternative = "less" }).rejected)
    end)

    it("warn that coincident events distort G", function()
        T.contains(T.told(lc.envelope.test, T.dendrite, lc.cox.poisson { rho = 0.3 }, { nsim = 19 }), "coincide")
    end)
end)
