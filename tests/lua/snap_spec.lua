local lc = require "lincox"
local T = require "helpers"

describe("snapping", function()
    local net = T.chicago.network

    it("finds what a search of every segment finds", function()
        math.randomseed(1)
        local points = T.list(200, function() return { x = 1400 * math.random() - 100, y = 1400 * math.random() } end)
        local segments = T.list(net.nsegments, function(i) return net:segment(i) end)
        T.close(net:points(points).distance, T.list(#points, function(i)
            local p, least = points[i], math.huge
            for _, s in ipairs(segments) do
                local dx, dy = s.x1 - s.x0, s.y1 - s.y0
                local t = math.max(0, math.min(1, ((p.x - s.x0) * dx + (p.y - s.y0) * dy) / s.length ^ 2))
                least = math.min(least, math.sqrt((s.x0 + t * dx - p.x) ^ 2 + (s.y0 + t * dy - p.y) ^ 2))
            end
            return least
        end), 1e-9)
    end)

    it("breaks a tie between parallel lines alike in any order and units", function()
        local rails = lc.network.new { vertices = { { 0, 0 }, { 3, 0 }, { 0, 2 }, { 3, 2 } },
            edges = { { 1, 2 }, { 3, 4 } } }
        for seed = 1, 6 do
            local scale = 0.1 * seed
            local X = T.redrawn(T.points(rails, {}), { seed = seed, scale = scale }).network:points { { x = scale,
                y = scale } }
            T.close({ X[1].x, X[1].y, X.distance[1] }, { scale, 0, scale })
        end
    end)

    it("leaves out, counts and keeps events that are too far or have no coordinates", function()
        local line = T.path(10)
        local said, X = T.told(line.read_points, line, T.file("e.csv", "x,y,who\n5,100,a\n5,1,b\nNA,,c\n"),
            { max_distance = 1 })
        T.contains(said, "left out 2 of 3 events")
        assert.same({ 1, "b", 1, 1 }, { #X, X[1].who, X.report.too_far, X.report.missing })
        assert.same({ row = 1, line = 2, reason = "too far", distance = 100, x = 5, y = 100, who = "a" }, X.left_out[1])
        assert.equal("no coordinates", X.left_out[2].reason)
    end)

    it("warns of a far event, and refuses when nearly all are far", function()
        local X = T.chicago
        T.contains(T.told(net.points, net, { x = { 500, 500, 9000 }, y = { 900, 800, 900 } }), "1 event is more than")
        T.fails("swapped, or is the crs wrong", net.points, net, { x = X.x + 5e5, y = X.y })
        local strip = X:clip { 0, 1000, 700, 1300 }
        T.fails("swapped", net.points, strip.network, { x = strip.y, y = strip.x })
    end)

    it("works in 3D", function()
        local space = lc.network.new { vertices = { { 0, 0, 0 }, { 10, 0, 0 }, { 0, 0, 1 }, { 10, 0, 1 } },
            edges = { { 1, 2 }, { 3, 4 } } }
        assert.equal(2, space:points { { x = 5, y = 0, z = 0.9 } }[1].seg)
        T.fails("z as well", space.points, space, { { x = 5, y = 0 } })
    end)

    it("gives one pattern in metres and in kilometres, with K scaling exactly", function()
        local function k(scale, metric)
            local X = T.chicago
            local Y = T.redrawn(X, { scale = scale }).network:points { x = (X.x + 2) * scale, y = (X.y - 3) * scale }
            return lc.summary.k(Y, { rmax = 200 * scale, metric = metric }).value / scale
        end
        for _, metric in ipairs(T.METRICS) do
            T.close(k(1e-3, metric), k(1, metric), 1e-9)
        end
    end)
end)

describe("jitter", function()
    it("moves only coincident events, within the radius, evenly among the streets of a junction", function()
        local net = T.tree()
        local X = net:points(T.list(2001, function(i) return { seg = 1, tp = i > 2000 and 0.5 or 0, id = i } end))
        local Y = X:jitter { radius = 0.4, seed = 1 }
        assert.same({ 0.5, 2001 }, { Y[2001].tp, Y[2001].id })
        local moved = Y:take(lc.linspace(1, 2000, 2000))
        local distance = X:take { 1 }:distances { to = moved }:row(1)
        assert.is_true(distance:max() <= 0.4 and distance:min() > 0)
        T.unbiased(distance, 0.2)
        for seg = 1, 4 do
            T.unbiased(moved.seg:map(function(s) return s == seg and 1 or 0 end), 1 / 4)
        end
    end)

    it("keeps a uniform pattern uniform", function()
        local net = T.tree()
        local Y = T.poisson(net, 20000, 1):jitter { radius = 2, all = true, seed = 2 }
        T.unbiased(Y.seg:map(function(s) return s == 4 and 1 or 0 end), 0.5 / net.length)
    end)
end)

describe("events in degrees", function()
    it("are refused by a network with no coordinate system that happens to lie near them", function()
        local net = T.lattice(8, function(i) return 100 * i end)
        T.fails("is the crs wrong", net.read_points, net, lc.data.path("town") .. "/crimes.csv")
    end)
end)
