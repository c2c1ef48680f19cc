-- Relative risk, adaptive densities, curves against a covariate, and smooth terms.
local lc = require "lincox"
local T = require "helpers"

local function at_x(curve, name, x)
    local xs, ys = curve:column(curve.columns[1]), curve:column(name)
    local position = (x - xs[1]) / (xs[2] - xs[1])
    local k = math.floor(position) + 1
    return ys[k] + (position + 1 - k) * (ys[k + 1] - ys[k])
end

local function labelled(X, chance, seed)
    math.randomseed(seed)
    return X:with { fatal = function(event) return math.random() < chance(event) end }
end

describe("relative risk", function()
    it("agrees with spatstat on Chicago", function()
        local share = lc.estimate.relative_risk(T.chicago, { case = "theft", bandwidth = 200, nsim = 19 })
        T.close(share:at(T.chicago), T.reference("chicago_relrisk_spatstat").share, 0, 0.01)
        assert.equal(38 / 116, share.overall)
    end)

    it("marks the stretch where the share is higher, and no other", function()
        local X = labelled(T.poisson(T.path(1000), 3000, 1), function(e)
            return math.abs(e.x - 300) < 50 and 0.4 or 0.05
        end, 1)
        local share = lc.estimate.relative_risk(X, { nsim = 199, seed = 1 })
        local probes = X.network:points { x = { 300, 600, 900 }, y = { 0, 0, 0 } }
        assert.same({ 1, 0, 0 }, share.significant:at(probes):map(function(s) return math.max(s, 0) end):totable())
        T.close(share:at(probes), { 0.4, 0.05, 0.05 }, 0, 0.1)
        local folder = T.folder()
        lc.write(share, folder .. "/share.json")
        assert.equal(tostring(share), tostring(lc.read(folder .. "/share.json")))
        lc.write(share, folder .. "/share.csv")
        T.close(lc.read(folder .. "/share.csv"):column("p"), share.p.value)
        lc.plot(share, folder .. "/share.png")
    end)

    it("finds something in about one map of twenty where there is nothing, with its bandwidth chosen #long", function()
        local n, found = 300, 0
        local X = lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.05 } }:simulate(T.path(500), { seed = 1 })
        for i = 1, n do
            local share = lc.estimate.relative_risk(labelled(X, function() return 0.1 end, i), { nsim = 99, seed = i })
            found = found + (share.p.value:min() <= 0.05 + 1e-12 and 1 or 0)
        end
        assert(math.abs(found - 0.05 * n) < 4 * math.sqrt(n * 0.05 * 0.95), found)
    end)

    it("warns when events at one place share their type", function()
        local once = labelled(T.poisson(T.path(100), 100, 1), function() return 0.3 end, 1)
        local twice, options = once:take(T.list(2 * #once, function(i) return (i + 1) // 2 end)),
            { bandwidth = 10, nsim = 19,
            case = "true" }
        T.contains(T.told(lc.estimate.relative_risk, twice, options), "a single address")
        assert.equal("", (T.told(lc.estimate.relative_risk, labelled(twice, function() return 0.3 end, 2), options)))
    end)

    it("says what it needs to know", function()
        T.fails("say which is the case", lc.estimate.relative_risk, T.chicago)
        T.fails("did you mean 'theft'", lc.estimate.relative_risk, T.chicago, { case = "thefts" })
        T.fails("every event is a case", lc.estimate.relative_risk, T.chicago:where { mark = "theft" },
            { case = "theft" })
        T.fails("say which mark", lc.estimate.relative_risk, T.chicago:with { other = 1 })
    end)
end)

describe("an adaptive density", function()
    it("is the sum of normal kernels with Abramson's bandwidths on a line", function()
        local X = lc.cox.poisson { rho = function(p) return math.exp(-math.abs(p.x - 500) / 30) end }
            :simulate(T.path(1000), { seed = 1 })
        local function sum(x, bandwidths)
            return ((-((X.x - x) / bandwidths) ^ 2 / 2):map("exp") / bandwidths):sum() / math.sqrt(2 * math.pi)
        end
        local logs = X.x:map(function(x) return math.log(sum(x, 10)) end)
        local own, density = 10 * ((logs:mean() - logs) / 2):map("exp"),
            lc.estimate.density(X, { bandwidth = 10, adaptive = true })
        T.close(density.bandwidths, own, 0.005)
        T.close(density:at(X), X.x:map(function(x) return sum(x, own) end), 0.02)
        T.close(density.leave_one_out, density:at(X) - 1 / (own * math.sqrt(2 * math.pi)), 0.02, 5e-4)
    end)

    it("conserves mass and weight, and is restored whole", function()
        local density, path = lc.estimate.density(T.chicago, { adaptive = true }), T.folder() .. "/density.json"
        T.close(density:integral(), 116, 1e-10)
        assert.is_true(density.value:min() >= 0)
        local weights = lc.linspace(0, 2, 116)
        T.close(lc.estimate.density(T.chicago, { adaptive = true, bandwidth = 60, weights = weights }):integral(), 116,
            1e-10)
        lc.write(density, path)
        T.close(lc.read(path).leave_one_out, density.leave_one_out, 0)
        assert.equal(0, lc.estimate.density(T.chicago:take {}, { adaptive = true, bandwidth = 50 }):integral())
    end)
end)

describe("the intensity against a covariate", function()
    it("agrees with spatstat on Chicago, and its band is no narrower", function()
        local curve, expected = lc.estimate.intensity_against(T.chicago, "y", { bandwidth = 85 }),
            T.reference("chicago_rhohat_spatstat")
        for i, y in ipairs(expected.y) do
            T.close(at_x(curve, "intensity", y), expected.rho[i], 0.005)
            assert.is_true(at_x(curve, "upper", y) - at_x(curve, "lower", y) > 0.95 * (expected.hi[i] - expected.lo[i]))
        end
    end)

    it("does not depend on how the streets are drawn", function()
        local plain = lc.estimate.intensity_against(T.chicago, "x")
        local redrawn = lc.estimate.intensity_against(T.redrawn(T.chicago, { cuts = { 0.3 }, seed = 1, scale = 2 }),
            "x")
        for _, name in ipairs { "intensity", "upper" } do
            T.close(2 * redrawn:column(name), plain:column(name), 0.02)
        end
    end)

    it("has a band that covers under clustering #long", function()
        local net, n, covered = T.lattice(12), 200, 0
        local model = lc.cox.lgcp { rho = 4, gp = lc.gp.whittle_matern { kappa = 2, stationary = true } }
        for i = 1, n do
            local curve = lc.estimate.intensity_against(model:simulate(net, { seed = i }), "x")
            covered = covered + (at_x(curve, "lower", 5.5) <= 4 and 4 <= at_x(curve, "upper", 5.5) and 1 or 0)
        end
        assert(math.abs(covered - 0.95 * n) < 4 * math.sqrt(n * 0.05 * 0.95), covered)
    end)

    it("pools replicates, divides by exposure, and says what it leaves out", function()
        local X = T.poisson(T.path(100), 300, 1)
        local own = lc.estimate.intensity_against(X, "x", { bandwidth = 5 }):column("intensity")
        T.close(lc.estimate.intensity_against({ X, X:take {} }, "x",
            { bandwidth = 5, exposure = 4 }):column("intensity"), own / 8, 0.005)
        local holed = T.chicago:on(T.chicago.network:with { width = function(s) return s.seg > 100 and s.seg
            or nil end })
        T.contains(T.told(lc.estimate.intensity_against, holed, "width"), "of the length where width is missing")
        T.fails("takes just 1 value", lc.estimate.intensity_against, X, function() return 1 end)
        local gapped = lc.estimate.intensity_against(X, function(p) return p.x + (p.x > 50 and 900 or 0) end,
            { bandwidth = 20 })
        assert.is_true(gapped[10].intensity > 0 and gapped[50].intensity == nil)
        T.fails("is text", lc.estimate.intensity_against, X, function() return "a" end)
    end)
end)

describe("a smooth term", function()
    local function log_rate(x) return math.sin(x / 200) end
    local X = lc.cox.poisson { rho = function(p) return 3 * math.exp(log_rate(p.x)) end }:simulate(T.path(1000),
        { seed = 1 })

    it("gives the fit of a natural cubic spline in its truncated powers", function()
        local fit = lc.estimate.poisson(X, { smooth = { x = 4 } })
        local knots = fit.intensity._trend.design.recipe.covariates[1].knots
        T.close({ knots[1], knots[4] }, { X.x:quantile(0.05), X.x:quantile(0.95) })
        local function power(k, x)
            return (math.max(x - knots[k], 0) ^ 3 - math.max(x - knots[4], 0) ^ 3) / (knots[4] - knots[k])
        end
        local plain = lc.estimate.poisson(X,
            { covariates = { "x", a = function(p) return power(1, p.x) - power(3, p.x) end,
            b = function(p) return power(2, p.x) - power(3, p.x) end } })
        T.close(fit.intensity.value, plain.intensity.value, 1e-6)
        local at = fit.intensity:at(X.network:points { x = knots, y = { 0, 0, 0, 0 } })
        T.close(fit.rate_ratios:column("ratio"), at:take { 2, 3, 4 } / at[1], 1e-4)
    end)

    it("has a curve whose band holds the truth, also when it is restored", function()
        local fit, path = lc.estimate.poisson(X, { smooth = { x = 6 } }), T.folder() .. "/fit.json"
        lc.write(fit, path)
        local curve = lc.read(path):effect("x")
        local mean = (1 - math.cos(5)) / 5
        for _, x in ipairs { 100, 500, 800 } do
            local error = math.log(at_x(curve, "upper", x) / at_x(curve, "ratio", x)) / 1.96
            assert.is_true(math.abs(math.log(at_x(curve, "ratio", x)) - log_rate(x) + mean) < 4 * error)
        end
        lc.plot(curve, T.folder() .. "/curve.png")
    end)

    it("serves the other fits too, and refuses what cannot be smooth", function()
        assert.equal(5, #lc.estimate.laplace(T.dendrite, { smooth = { "x" } }).terms)
        assert.equal(2, #lc.estimate.risk(T.chicago,
            { smooth = { y = 3 } }).rate_ratios:where(function(row) return row.term:find("^y=") end))
        T.fails("too few values", lc.estimate.poisson, X, { covariates = { far = function(p) return p.x > 500 end },
            smooth = { "far" } })
        T.fails("has categories", lc.estimate.poisson, X,
            { covariates = { a = function(p) return p.x > 500 and "a" or "b" end }, smooth = { "a" } })
        local plain = lc.estimate.poisson(X)
        T.fails("no smooth term", plain.effect, plain)
    end)
end)
