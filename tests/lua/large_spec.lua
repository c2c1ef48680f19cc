-- The paths that large networks take, against the exact ones.
local lc = require "lincox"
local T = require "helpers"

describe("on large jobs", function()
    -- Lines whose gaps run from 1e-3 to 1e3.
    local uneven = T.lattice(36, function(i)
        local position = 0
        for k = 1, i do
            position = position + 10 ^ (k * 5 % 7 - 3)
        end
        return position
    end)

    it("shell weights give the exact curves to 1%", function()
        for X, rmax in pairs { [T.poisson(T.lattice(45), 400, 1)] = 1.6, [T.poisson(uneven, 400, 1)] = 600 } do
            local function curve(kind, weights)
                return lc.summary[kind](X, { rmax = rmax, weights = weights, bandwidth = kind == "pcf" and rmax / 40
                    or nil }).value
            end
            T.close(curve("k", "shells"), curve("k", "exact"), 0.01)
            T.close(curve("pcf", "shells"), curve("pcf", "exact"), 0.01)
            assert.are_not.equal(curve("k", "shells")[101], curve("k", "exact")[101])
        end
    end)

    it("solves give the distances of a ladder's closed form, across nine orders of magnitude", function()
        -- Loops in series, each a long way round and a short one; their resistances add.
        local vertices, edges, expected, x = { { 0, 0 } }, {}, 0, 0
        for k = 1, 800 do
            local short, height, a = 2 ^ (k * 7 % 31 - 15), 2 ^ (k * 11 % 31 - 15), #vertices
            vertices[a + 1], vertices[a + 2], vertices[a + 3] = { x, height }, { x + short, height }, { x + short, 0 }
            table.move({ { a, a + 1 }, { a + 1, a + 2 }, { a + 2, a + 3 }, { a, a + 3 } }, 1, 4, #edges + 1, edges)
            expected, x = expected + 1 / (1 / short + 1 / (short + 2 * height)), x + short
        end
        local net = lc.network.new { vertices = vertices, edges = edges }
        T.close(T.points(net, { 1, 0, #edges, 1 }):distances():get(1, 2), expected, 1e-12)
    end)

    it("distances do not depend on the order of elimination, with lengths over six orders", function()
        local X = T.poisson(uneven, 60, 2)
        T.close(T.redrawn(X, { seed = 1 }):distances():flatten(), X:distances():flatten(), 1e-8)
    end)

    it("a weight does not depend on how many others are found with it", function()
        local X, Y = T.chicago:take { 1, 50 }, T.poisson(T.chicago.network, 900, 1)
        local function k(to)
            return lc.summary.k(X, { to = to, rmax = 1500, metric = "geodesic" }).value * #to
        end
        local sum = 0
        for first = 1, #Y, 100 do
            local last = math.min(first + 99, #Y)
            sum = sum + k(Y:take(lc.linspace(first, last, last - first + 1)))
        end
        T.close(k(Y), sum)
    end)

    describe("geodesic K by the segment", function()
        -- A few hundred centres at a time are too few for it, and go by the pair.
        local function by_pairs(X, options)
            local sum = 0
            for first = 1, #X, 500 do
                local chosen = lc.linspace(first, math.min(first + 499, #X), math.min(500, #X - first + 1))
                local own = { metric = "geodesic", r = options.r, to = options.to or X,
                    intensity = options.intensity, to_intensity = options.intensity }
                sum = sum + lc.summary.k(X:take(chosen), own).value * (options.intensity and 1 or #chosen / #X)
            end
            return (options.to or options.intensity) and sum or sum * #X / (#X - 1)
        end

        local function stacked(net, n)
            math.randomseed(n)
            return net:points(T.list(n, function(i)
                return { seg = math.random(net.nsegments), tp = i % 2 == 0 and math.random(0, 4) / 4 or math.random() }
            end))
        end

        -- A ring road with a short cut, so that the way round can beat the way along.
        local ring = lc.network.new { vertices = { { 0, 0 }, { 1, 0 }, { 1, 5 }, { 0, 5 }, { -1, 0 }, { 2, 0 } },
            edges = { { 1, 2 }, { 2, 3 }, { 3, 4 }, { 4, 1 }, { 5, 1 }, { 2, 6 } } }
        local cases = {
            { "a lattice, whose distances tie", T.lattice(6), 4 }, { "a ring road", ring, 7 },
            { "two components", T.two_components(), 9 }, { "a line far longer than r", T.path(100), 0.5 },
            { "Chicago", T.chicago.network, 300 },
        }
        for _, case in ipairs(cases) do
            it("is that by the pair on " .. case[1], function()
                local X, r = stacked(case[2], 2500), lc.linspace(0, case[3], 17)
                for _, options in ipairs { { r = r }, { r = r ^ 3 / case[3] ^ 2, to = stacked(case[2], 300) },
                    { r = { case[3] }, intensity = function(p) return 1 + p.tp + p.seg % 3 end } } do
                    options.metric = "geodesic"
                    T.close(lc.summary.k(X, options).value, by_pairs(X, options), 1e-10)
                end
            end)
        end

        it("tells of coincident pairs and of a range beyond the network", function()
            local X = T.path(1):points(T.list(3000, function(i) return { seg = 1, tp = (i - 1) // 2 / 1500 } end))
            local told = T.told(lc.summary.k, X, { rmax = 0.75 })
            T.contains(told, "left out 1,500 pairs")
            T.contains(told, "beyond the reach of about 50%")
        end)
    end)

    for _, metric in ipairs(T.METRICS) do
        it("nearest neighbours are the least of the distances: " .. metric, function()
            local X = T.poisson(uneven, 150, 3)
            local d, r = X:distances { metric = metric }, lc.linspace(0, 400, 21)
            local nearest = lc.array(T.list(#X, function(i) return d:row(i):quantile(1 / (#X - 1)) end))
            T.close(lc.summary.g(X, { r = r, metric = metric }).value, r:map(function(t)
                return nearest:map(function(x) return x <= t and 1 or 0 end):mean()
            end))
        end)
    end

    it("the default range shrinks where a town would make it dear", function()
        local town = T.lattice(60, function(i) return i < 50 and i or 1000 * (i - 49) end)
        local all = lc.cox.poisson { rho = function(p) return math.max(p.x, p.y) < 49 and 1 or 0.008 end }
            :simulate(town, { seed = 1 })
        assert.is_true(lc.summary.k(all, { metric = "geodesic" }).r[101] < 30)
    end)

    it("a bandwidth from a sample of the events is that from all, within 2%", function()
        local X = T.poisson(T.loop(), 3000, 1)
        local spread = 1 / math.sqrt(12) -- geodesic distances up to 1 are uniform
        T.close(lc.summary.pcf(X, { rmax = 1, metric = "geodesic" }).bandwidth,
            0.9 * spread * (#X * (#X - 1) / 2) ^ -0.2, 0.02)
    end)
end)
