-- Events on vertices, events that coincide, and covariates that jump.
local lc = require "lincox"
local T = require "helpers"

-- A straight road of n segments, with the attributes that a function of their numbers gives.
local function road(n, length, attributes)
    return lc.network.new {
        vertices = T.list(n + 1, function(i) return { (i - 1) * length, 0 } end),
        edges = T.list(n, function(i)
            local edge = attributes and attributes(i) or {}
            edge[1], edge[2] = i, i + 1
            return edge
        end),
    }
end

describe("an event on a junction", function()
    local ARMS = { { 1, 2, class = "main", flow = 4 }, { 3, 2, class = "main", flow = 2 },
        { 2, 4, class = "side", flow = 0.5 } }

    -- Six events on the junction, one on the main road and two on the side road; for each order of the segments.
    local function for_each_order(check)
        for _, order in ipairs { { 1, 2, 3 }, { 2, 3, 1 }, { 3, 1, 2 }, { 3, 2, 1 } } do
            local net = lc.network.new { vertices = { { -10, 0 }, { 0, 0 }, { 10, 0 }, { 0, 10 } },
                edges = T.list(3, function(k) return ARMS[order[k]] end) }
            check(net:points { x = { 0, 0, 0, 0, 0, 0, 4, 0, 0 }, y = { 0, 0, 0, 0, 0, 0, 0, 3, 8 } }, net)
        end
    end

    it("is in every subset that has one of its arms", function()
        for_each_order(function(X, net)
            assert.equal(7, #X:on(net:where { class = "main" }))
            assert.equal(8, #X:on(net:where { class = "side" }))
            assert.equal(7, #X:clip { 0, -1, 10, 1 })
            assert.equal(4, X:on(net:where { class = "main" })[1].flow)
            assert.equal(2, X:on(net:where { flow = { 2, 0.5 } }:where { class = "main" })[1].flow)
        end)
    end)

    it("has the same attributes and field values in any order", function()
        for_each_order(function(X, net)
            assert.same({ 4, 4 }, { X[1].flow, net:field("flow"):at(X)[1] })
        end)
    end)

    it("is shared among its arms in a fit", function()
        for_each_order(function(X)
            T.close(lc.estimate.poisson(X, { covariates = { "class" } }).coefficients,
                { math.log(5 / 20), math.log((4 / 10) / (5 / 20)) }, 1e-8)
            local vanishing = { covariates = { "class" }, fixed = { sigma2 = 1e-9, s = 0.1 } }
            local fit = lc.estimate.laplace(X, vanishing)
            T.close(fit.coefficients[2], math.log(1.6), 1e-4)
            local streets = fit.posterior:riskiest { by = "class" }
            T.close({ streets[1].events, streets[2].events }, { 4, 5 })
        end)
    end)

    it("is shared only among the arms that have exposure", function()
        for_each_order(function(X)
            local function open(place) return place.flow == 4 and 0 or 1 end
            T.close(lc.estimate.poisson(X, { covariates = { "class" }, exposure = open }).coefficients,
                { math.log(4 / 10), math.log(5 / 4) }, 1e-8)
        end)
    end)

    it("is found in a part of the network by a reference to an arm that is gone", function()
        local kept = road(2, 10, function(i) return { number = i } end):where { number = 2 }
        local X = kept:points { { seg = 1, tp = 1 } }
        assert.same({ 2, 0 }, { X[1].seg, X[1].tp })
    end)

    it("may have been left a few centimetres off by rounding", function()
        local net = lc.network.new { vertices = { { 0, 0 }, { 100, 0 }, { 100, 50 } }, unit = "m",
            edges = { { 1, 2, class = "main" }, { 2, 3, class = "side" } } }
        assert.equal(1, #net:points { x = { 99.97, 99.5 }, y = { 0, 0 } }:on(net:where { class = "side" }))
    end)

    it("costs little at a hub with thousands of arms", function()
        local vertices = T.list(3001, function(i) return i == 1 and { 0, 0 } or { i, 3000 } end)
        local hub = lc.network.new { vertices = vertices, edges = T.list(3000, function(i) return { 1, i + 1 } end) }
        assert.equal(1, #hub:points { x = { 0 }, y = { 0 } }:on(hub:where(function(s) return s.seg == 3000 end)))
    end)
end)

describe("coincident events", function()
    local function at_addresses(net, n, x, count)
        local events = {}
        for k = 1, n do
            for _ = 1, count(k) do
                events[#events + 1] = { x = x(k), y = 0 }
            end
        end
        return net:points(events)
    end

    it("make a peak in the default density, at the spacing of their places", function()
        local net = road(1, 600)
        local X = at_addresses(net, 30, function(k) return 20 * k - 10 end, function(k) return k == 12 and 150 or 1 end)
        local told, density = T.told(lc.estimate.density, X)
        T.contains(told, "150 of 179 events are coincident")
        T.close(density.bandwidth, 20, 1e-9)
        local values = density:at(net:points { x = { 230, 500 }, y = { 0, 0 } })
        assert.is_true(values[1] > 30 * values[2])
    end)

    it("hardly move the default bandwidth when they are few", function()
        local X = T.chicago
        local doubled = X:take(T.list(#X + 3, function(i) return (i - 1) % #X + 1 end))
        T.close(lc.estimate.density(doubled).bandwidth, lc.estimate.density(X).bandwidth, 0.3)
    end)

    it("are named by a likelihood fit, whose grid does not chase them", function()
        local X = at_addresses(road(30, 100), 30, function(k) return 97.3 * k end, function(k) return 1 + k % 7 end)
        local told, fit = T.told(lc.estimate.laplace, X)
        T.contains(told, "coincident")
        assert.is_true(fit.settings.sites <= 20030)
    end)
end)

describe("a covariate", function()
    it("may be a boolean attribute", function()
        local net = road(2, 5, function(i) return { paved = i == 2 } end)
        local X = net:points { x = { 1, 6, 7, 8, 9 }, y = { 0, 0, 0, 0, 0 } }
        T.close(lc.estimate.poisson(X, { covariates = { "paved" } }).coefficients[2], math.log(4), 1e-8)
    end)

    it("that jumps at vertices has its coefficient on a grid with sites there", function()
        local net = road(1500, 8, function(i) return { wide = i % 3 == 0 and 1 or 0 } end)
        local X = lc.cox.lgcp { rho = (net:field("wide") * 1.2):map("exp") * 0.25,
            gp = lc.gp.exponential { s = 0.02, sigma2 = 0.4 } }:simulate(net, { seed = 1 })
        local fit = lc.estimate.laplace(X, { covariates = { "wide" }, grid = { spacing = 8 } })
        T.close(fit.coefficients.wide, 1.2, 0, 4 * fit.se.wide)
    end)

    it("that does not jump leaves the grid as it was given", function()
        local sites = T.dendrite.network:grid { spacing = 5 }
        local fit = lc.estimate.laplace(T.dendrite, { covariates = { function(p) return p.y end }, grid = sites })
        assert.equal(#sites, fit.settings.sites)
    end)

    it("with a parameter's name does not take its error", function()
        local function fitted(name)
            return T.told(lc.estimate.laplace, T.dendrite, { covariates = { [name] = function(p) return p.y end } })
        end
        local _, plain = fitted("north")
        local told, clashing = fitted("sigma2")
        T.contains(told, "rename it")
        T.close({ clashing.se.sigma2, clashing.se[2], clashing.rate_ratios[1].upper },
            { plain.se.sigma2, plain.se.north, plain.rate_ratios[1].upper })
    end)

    -- For a PCPP with h = 1, g - 1 = 2 exp(-2 s t), whose mean over pairs in a segment of length l is about
    -- 2 / (s l) - 1 / (s l)^2.
    it("has its true error at a level that one segment in thousands has", function()
        for _, rare in ipairs { 700, 701 } do
            local net = road(2500, 40, function(i) return { kind = i == rare and "rare" or "common" } end)
            local X = T.poisson(net, 50000, 1)
            local fit = lc.estimate.min_contrast(X, { model = "pcpp", fixed = { h = 1, s = 0.2 }, rmax = 5,
                intensity = lc.estimate.poisson(X, { covariates = { "kind" } }) })
            local n = #X:on(net:where { kind = "rare" })
            T.close(fit.se[2], math.sqrt(1 / n + 2 / 8 - 1 / 64), 0.05)
        end
    end)
end)

describe("a field made from another", function()
    it("has, between its sites, the values that follow from the other's", function()
        local X = T.chicago
        for _, f in ipairs { lc.estimate.density(X, { bandwidth = 60 }),
            lc.estimate.poisson(X, { degree = 1 }).intensity,
            X.network:distance_to(X:take { 1, 2 }) + 1 } do
            T.close((3 * f):at(X), 3 * f:at(X))
            T.close((f + f):at(X), 2 * f:at(X))
            T.close(f:map("sqrt"):at(X), f:at(X):map("sqrt"))
        end
    end)
end)
