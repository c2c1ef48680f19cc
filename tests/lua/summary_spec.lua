local lc = require "lincox"
local T = require "helpers"

local NAN = 0 / 0

describe("summaries", function()
    local X = T.chicago

    for _, metric in ipairs(T.METRICS) do
        local expected = T.reference("chicago_" .. metric)
        local function options(more)
            more.r, more.metric = more.r or expected.r, metric
            return more
        end

        it("match the reference: " .. metric, function()
            T.close(lc.summary.k(X, options {}).value, expected.k, 1e-8)
            T.close(lc.summary.pcf(X, options { bandwidth = 5 }).value, expected.pcf, 1e-3)
            T.close(lc.summary.pcf(X, options { bandwidth = 5, edge = "none" }).value, expected.pcf_edge_none, 1e-3)
            T.close(lc.summary.f(X, options { grid = { density = 0.02 } }).value, expected.f, 1e-8)
            T.close(lc.summary.g(X, options {}).value, expected.g, 1e-8)
            T.close(lc.summary.j(X, options { grid = { density = 0.02 } }).value, expected.j, 1e-8)
        end)

        it("use the reference's weights: " .. metric, function()
            local pairs = T.reference("chicago_pairs")
            T.close(T.list(#pairs.i, function(k)
                local one = options { to = X:take { pairs.j[k] }, r = { pairs[metric][k] + 1 } }
                return lc.summary.k(X:take { pairs.i[k] }, one).value[1] / X.network.length
            end), pairs["weight_" .. metric], 1e-8)
        end)

        it("ignore numbering and splitting, and scale with the units: " .. metric, function()
            local Y = T.redrawn(X, { seed = 1, cuts = { 0.4, 0.7 }, scale = 1e-3 })
            local r = lc.array(expected.r) * 1e-3
            T.close(lc.summary.k(Y, options { r = r }).value * 1e3, expected.k, 1e-8)
            T.close(lc.summary.g(Y, options { r = r }).value, expected.g, 1e-8)
        end)

        it("break ties on a lattice alike in any units: " .. metric, function()
            local Y = T.lattice(6):grid { spacing = 0.5 }
            local r = lc.linspace(0, metric == "geodesic" and 3 or 0.75, 7)
            local k = lc.summary.k(Y, options { r = r }).value
            for _, scale in ipairs { 0.1, 0.3048, 1e7 / 3 } do
                local Z = T.redrawn(Y, { scale = scale, seed = 2 })
                T.close(lc.summary.k(Z, options { r = r * scale }).value / scale, k, 1e-6)
            end
        end)

        it("have their Poisson means: " .. metric, function()
            local r = { 20, 60, 120 }
            local patterns = lc.cox.poisson { rho = 0.004 }:sampler(X.network, { seed = 1 })
            local grid = X.network:grid { density = 0.02 }
            for _, kind in ipairs { "k", "pcf", "f" } do
                local curves = T.list(200, function(i)
                    return lc.summary[kind](patterns:draw(i), options { r = r, intensity = kind ~= "f" and 0.004 or nil,
                        bandwidth = kind == "pcf" and 10 or nil, grid = kind == "f" and grid or nil })
                end)
                local theory = lc.summary[kind](X, options { r = r, intensity = 0.004,
                    grid = kind == "f" and grid or nil }).poisson
                for k = 1, #r do
                    T.unbiased(T.list(#curves, function(i) return curves[i].value[k] end), theory[k])
                end
            end
        end)

        it("handle a loop, which has no dead end: " .. metric, function()
            local Y = T.points(T.loop(), { 1, 0, 2, 0 })
            local d, w = 1, 1 / 2
            if metric == "resistance" then
                d, w = 3 / 4, 1 / 4
            end
            T.close(lc.summary.k(Y, options { r = { 0.99 * d, d } }).value, { 0, 4 * w })
            T.close(lc.summary.g(Y, options { r = { 0.99 * d, d } }).value, { 0, 1 })
        end)

        it("count no pair across components: " .. metric, function()
            local Y = T.points(T.two_components(), { 1, 0.5, 4, 0.5 })
            local said, k = T.told(lc.summary.k, Y, options { r = { 1, 100 } })
            T.close(k.value, { 0, 0 })
            T.contains(said, "biases K and g low")
            T.close(lc.summary.g(Y, options { r = { 1, 100 } }).value, { 0, 0 })
        end)
    end

    it("match spatstat's K", function()
        local dendrite, chicago = T.reference("dendrite_k_spatstat"), T.reference("chicago_k_spatstat")
        T.close(lc.summary.k(T.dendrite, { r = dendrite.r }).value, dendrite.k, 1e-8)
        local from_50 = lc.linspace(6, 51, 46)
        T.close(lc.summary.k(X, { r = chicago.r, metric = "geodesic" }).value:take(from_50),
            lc.array(chicago.k):take(from_50), 0.01)
    end)

    it("choose Silverman's bandwidth", function()
        T.close(lc.summary.pcf(X, { rmax = 100, bandwidth = "all_pairs" }).bandwidth, 5.026492, 1e-6)
        local d = {}
        for _, value in ipairs(X:distances():flatten()) do
            d[#d + 1] = value > 0 and value <= 100 and value or nil
        end
        d = lc.array(d)
        local spread = math.min(d:sd(), (d:quantile(0.75) - d:quantile(0.25)) / 1.34)
        T.close(lc.summary.pcf(X, { rmax = 100 }).bandwidth, 0.9 * spread * (#d) ^ -0.2)
    end)

    it("take the weight at a vertex from below", function()
        -- From the tip of an arm the centre is reached along one segment; from the centre, along four.
        local Y = T.points(T.tree(), { 5, 0, 3, 0 })
        local k = lc.summary.k(Y:take { 1 }, { to = Y:take { 2 }, r = { 2 } }).value
        T.close(k[1], Y.network.length)
    end)

    it("leave out coincident pairs, and say so", function()
        local Y = T.points(T.path(10, 2), { 1, 1, 2, 0, 2, 0.2 })
        local said, k = T.told(lc.summary.k, Y, { r = { 0, 2 } })
        T.contains(said, "left out 1 pair at distance 0")
        T.close(k.value, { 0, 10 / 6 * 4 / 2 })
        T.close(lc.summary.g(Y, { r = { 0 } }).value, { 2 / 3 })
    end)

    it("are defined, or clearly refused, for no event and for one", function()
        local none, one = T.points(T.path(10), {}), T.points(T.path(10), { 1, 0.5 })
        T.fails("at least 2 events", lc.summary.k, none)
        T.fails("at least 2 events", lc.summary.pcf, one)
        T.close(lc.summary.k(one, { r = { 1 }, intensity = 1 }).value, { 0 })
        T.close(lc.summary.f(none, { r = { 1, 6 } }).value, { 0, NAN })
        T.close(lc.summary.g(none, { r = { 1 } }).value, { NAN })
        T.close(lc.summary.g(one, { r = { 1, 5 } }).value, { 0, NAN })
        T.close(lc.summary.j(one, { r = { 0, 4 } }).value, { 1, NAN })
        assert.equal(101, #lc.summary.f(none).r)
    end)

    it("refuse senseless options", function()
        T.fails("rmax must be a positive number, got NaN", lc.summary.k, X, { rmax = NAN })
        T.fails("r[2] is NaN", lc.summary.k, X, { r = { 0, NAN } })
        T.fails("ascending", lc.summary.k, X, { r = { 2, 1 } })
        T.fails("not both", lc.summary.k, X, { r = { 1 }, rmax = 1 })
        T.fails("unknown option 'rmx'; did you mean 'rmax'?", lc.summary.k, X, { rmx = 1 })
        T.fails("did you mean 'geodesic'?", lc.summary.k, X, { metric = "geodesc" })
        T.fails("too narrow", lc.summary.pcf, X, { rmax = 100, bandwidth = 1e-9 })
        T.fails("too few pairs", lc.summary.pcf, X, { rmax = 0.01 })
    end)
end)
