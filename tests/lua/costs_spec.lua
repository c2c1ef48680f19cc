-- The least-cost metric, nearest neighbours, and tests against fixed places.
local lc = require "lincox"
local T = require "helpers"

-- Chicago, where a foot takes from 1 to 5 seconds.
local function timed()
    return T.chicago:on(T.chicago.network:with { seconds = function(s) return s.length * (1 + s.seg * 7 % 5) end })
end

-- By Floyd and Warshall, on the vertices and the events.
local function plain_costs(X)
    local net, d = X.network, {}
    local n = net.nvertices + #X
    for i = 1, n do
        d[i] = T.list(n, function(j) return i == j and 0 or math.huge end)
    end
    local function link(a, b, cost) d[a][b], d[b][a] = math.min(d[a][b], cost), math.min(d[a][b], cost) end
    for s = 1, net.nsegments do
        link(net:segment(s).from, net:segment(s).to, net:segment(s).seconds)
    end
    for i, event in ipairs(X) do
        local segment = net:segment(event.seg)
        link(net.nvertices + i, segment.from, event.tp * segment.seconds)
        link(net.nvertices + i, segment.to, (1 - event.tp) * segment.seconds)
        for j = 1, i - 1 do
            link(net.nvertices + i, net.nvertices + j,
                X[j].seg == event.seg and math.abs(event.tp - X[j].tp) * segment.seconds or math.huge)
        end
    end
    for k = 1, n do
        for i = 1, n do
            for j = 1, n do
                d[i][j] = math.min(d[i][j], d[i][k] + d[k][j])
            end
        end
    end
    return T.list(#X * #X, function(k)
        return d[net.nvertices + (k - 1) // #X + 1][net.nvertices + (k - 1) % #X + 1]
    end)
end

describe("the least-cost metric", function()
    it("gives the cheapest paths, also where those leave a slow segment and come back", function()
        local X = T.poisson(T.lattice(4):with { seconds = function(s) return s.seg % 4 == 0 and 30 or s.seg / 10 end },
            60, 1)
        T.close(X:distances { cost = "seconds" }:flatten(), plain_costs(X), 1e-12, 1e-12)
        local first = X:take { 1 }
        T.close(X.network:distance_to(first, { cost = "seconds" }):at(X), X:distances { cost = "seconds" }:row(1),
            1e-12, 1e-12)
    end)

    it("weighs a pair by the length that the ball gains for a unit of cost", function()
        local net = lc.network.new { vertices = { { 0, 0 }, { 10, 0 }, { 20, 0 }, { 10, 10 } },
            edges = { { 1, 2, t = 10 }, { 2, 3, t = 20 }, { 2, 4, t = 40 } } }
        -- They are 2 + 4 apart. From the first the ball then has the slopes 1, 2 and 4; from the second 1, 4 and 2.
        local k = lc.summary.k(T.points(net, { 1, 0.8, 2, 0.2 }), { r = { 5.9, 6.1 }, cost = "t" })
        T.close(k.value, { 0, 30 / 2 * 2 / (1 + 1 / 2 + 1 / 4) })
        T.contains(tostring(k), "least-cost metric")
    end)

    it("is the geodesic one in other units where all is equally slow", function()
        local X = T.chicago:on(T.chicago.network:with { minutes = function(s) return s.length / 250 end })
        for _, kind in ipairs { "k", "g", "pcf" } do
            local plain = lc.summary[kind](X, { rmax = 300, metric = "geodesic" })
            T.close(lc.summary[kind](X, { rmax = 300 / 250, cost = "minutes" }).value,
                plain.value / (kind == "k" and 250 or 1), 1e-7)
        end
    end)

    it("gives a Poisson process K(r) = r and g = 1", function()
        local net, k, g = timed().network, {}, {}
        for i = 1, 200 do
            local X = T.poisson(net, 150, i)
            k[i] = lc.summary.k(X, { r = { 600 }, cost = "seconds" }).value[1]
            g[i] = lc.summary.pcf(X, { r = { 300 }, bandwidth = 30, cost = "seconds" }).value[1]
        end
        T.unbiased(k, 600)
        T.unbiased(g, 1)
        local test = lc.envelope.test(timed(), lc.cox.poisson { rho = 0.004 }, { summary = "k", cost = "seconds",
            nsim = 19, seed = 1 })
        T.close(test.observed, lc.summary.k(timed(), { cost = "seconds" }).value)
    end)

    it("spreads a line's cost along it, through cuts, new attributes and saving", function()
        local net = lc.network.read(T.file("lines.csv",
            'wkt,seconds\n"LINESTRING (0 0, 100 0, 400 0)",40\n"LINESTRING (400 0, 500 0)",50\n'))
        local function across(on, cost, from, to)
            return on:points { x = { from, to }, y = { 0, 0 } }:distances { cost = cost }:get(1, 2)
        end
        net = net:with { minutes = function(s) return s.seconds / 60 end, walk = function(s) return s.length / 2 end }
        local path = T.folder() .. "/field.json"
        lc.write(net:clip { 50, -1, 450, 1 }:field(1), path)
        for _, on in ipairs { net, net:clip { 50, -1, 450, 1 }, lc.read(path).network } do
            T.close({ across(on, "seconds", 60, 440), across(on, "minutes", 60, 440), across(on, "walk", 60, 440) },
                { 54, 0.9, 190 })
        end
    end)

    it("follows what each new attribute was made of, and warns of lines that were split", function()
        local net = lc.network.read(T.file("lines.csv",
            'wkt,minutes,speed\n"LINESTRING (0 0, 100 0, 400 0, 1000 0)",10,100\n'
                .. '"LINESTRING (1000 0, 1500 0, 2000 0)",20,50\n'))
        local function across(on, cost)
            return on:points { x = { 0, 2000 }, y = { 0, 0 } }:distances { cost = cost }:get(1, 2)
        end
        for _, known in ipairs { 50, 100 } do
            local filled = net:with { own = function(s)
                return s.speed == known and s.minutes or s.length / s.speed
            end }
            T.close({ across(filled, "own"), across(filled:with { hours = function(s) return s.own / 60 end },
                "hours") }, { 30, 0.5 })
        end
        local path = T.folder() .. "/split.csv"
        lc.write(net, path)
        assert.equal("", (T.told(across, net, "minutes")))
        T.contains(T.told(across, lc.network.read(path), "minutes"), "pieces of longer lines")
    end)

    it("refuses what is no cost, and what it cannot go with", function()
        local X = T.chicago:on(T.chicago.network:with { free = 0, word = "a" })
        T.fails("above 0 everywhere, but free is 0 on segment 1", X.distances, X, { cost = "free" })
        T.fails("must be numeric", lc.summary.k, X, { cost = "word" })
        T.fails("does not go with the resistance metric", lc.summary.k, timed(),
            { cost = "seconds", metric = "resistance" })
        T.fails("no covariance is known", lc.estimate.min_contrast, lc.summary.k(timed(), { cost = "seconds" }))
    end)
end)

describe("nearest neighbours", function()
    it("are those of the matrix of distances, in every metric", function()
        local X = timed()
        X = X:take(T.list(#X + 3, function(i) return (i - 1) % #X + 1 end))
        for _, how in ipairs { { metric = "geodesic" }, { metric = "resistance" }, { cost = "seconds" } } do
            for _, case in ipairs { { 1 }, { 4 }, { 1, X:where { mark = "robbery" } },
                { 3, X:where { mark = "theft" } } } do
                local k, to = case[1], case[2]
                local matrix = X:distances { to = to, metric = how.metric, cost = how.cost }
                local distances, which = X:nearest { k = k, to = to, metric = how.metric, cost = how.cost }
                for i = 1, #X do
                    local row = matrix:row(i):totable()
                    table.sort(row)
                    T.close({ distances[i], matrix:get(i, which[i]) },
                        { row[to and k or k + 1], row[to and k or k + 1] }, 1e-9, 1e-9)
                    assert.is_true(to ~= nil or which[i] ~= i)
                end
            end
        end
    end)

    it("are infinitely far where a component has too few", function()
        local X = T.points(T.two_components(), { 1, 0, 1, 0.5, 2, 0.5, 4, 0.5 })
        local distances, which = X:nearest { k = 2 }
        assert.same({ { 5, 3.5, 5, math.huge }, { 3, 3, 1, 0 } }, { distances:totable(), which:totable() })
        assert.same({ math.huge, 0 }, { X:nearest()[4], #X:take {}:nearest() })
    end)
end)

describe("an envelope against fixed places", function()
    local net = T.chicago.network
    local schools, poisson = T.poisson(net, 8, 1), lc.cox.poisson { rho = 100 / net.length }

    it("compares the cross K of the data with those of the model's simulations", function()
        local test = lc.envelope.test(T.chicago, poisson, { to = schools, nsim = 39, seed = 3, rmax = 100 })
        local by_hand = lc.envelope.test(T.chicago, poisson, { nsim = 39, seed = 3, rmax = 100,
            summary = function(X, r) return lc.summary.k(X, { to = schools, r = r }) end })
        T.close({ test.p, table.unpack(test.upper:totable()) }, { by_hand.p, table.unpack(by_hand.upper:totable()) })
        T.close(test.observed, by_hand.observed)
        T.fails("only K and the pair correlation", lc.envelope.test, T.chicago, poisson,
            { to = schools, summary = "g" })
    end)

    it("counts events at the very places as it does those beside them", function()
        local X = T.poisson(net, 100, 2)
        local function test(shift, metric)
            local seg, tp = X.seg:totable(), X.tp:totable()
            for k = 1, 30 do
                seg[#seg + 1], tp[#tp + 1] = schools.seg[k % 3 + 1], schools.tp[k % 3 + 1] + shift
            end
            return lc.envelope.test(net:points { seg = seg, tp = tp }, poisson, { to = schools, r = { 5, 50 },
                nsim = 39, seed = 1, metric = metric })
        end
        for _, metric in ipairs(T.METRICS) do
            T.close(test(0, metric).observed, test(1e-7, metric).observed, 1e-5)
        end
    end)

    it("warns when the events' own clustering may be all that rejects a model", function()
        local X = lc.cox.lgcp { rho = 0.05, gp = lc.gp.whittle_matern { sigma2 = 3, kappa = 0.01 } }:simulate(net,
            { seed = 1 })
        T.contains(T.told(lc.envelope.test, X, lc.estimate.poisson(X), { to = schools, nsim = 39, seed = 1 }),
            "whatever the places")
    end)

    it("finds events that gather there, but not once a trend allows for that", function()
        local near = net:distance_to(schools):map(function(d) return 0.002 + 0.02 * math.exp(-d / 50) end)
        local X, options = lc.cox.poisson { rho = near }:simulate(net, { seed = 1 }),
            { to = schools, nsim = 199, seed = 1 }
        assert.equal(0.005, lc.envelope.test(X, lc.estimate.poisson(X), options).p)
        local test = lc.envelope.test(X, lc.cox.poisson { rho = near }, options)
        T.close(test.observed, lc.summary.k(X, { to = schools, r = test.r, intensity = near,
            to_intensity = #schools / net.length }).value, 0.02)
        assert.is_true(test.p > 0.005)
    end)
end)
