local lc = require "lincox"
local T = require "helpers"

local function wkt(lines, options)
    return lc.network.read(T.file("lines.csv", 'WKT\n"' .. table.concat(lines, '"\n"') .. '"\n'), options)
end

local function shape(net)
    return { net.nvertices, net.nsegments, net.ncomponents }
end

describe("repair", function()
    local CORNER = { { 0, 0 }, { 1, 0 }, { 1, 2 } }

    it("drops an edge that repeats another backwards, says so, and keeps references right", function()
        local said, net = T.told(lc.network.new, { vertices = CORNER, edges = { { 1, 2 }, { 2, 1 }, { 2, 3 } } })
        T.contains(said, "dropped 1 duplicate segment")
        assert.same({ 2, 3, 1 }, { net.nsegments, net.length, net.report.duplicates })
        local X = T.points(net, { 2, 0.25, 3, 0.5 })
        assert.same({ { 0.75, 1 }, { 0, 1 }, { 1, 3 } }, { X.x:totable(), X.y:totable(), X.seg:totable() })
        assert.same(X.y:totable(), net:points { X[1], X[2] }.y:totable())
    end)

    it("contracts an edge of no length, and moves its events to the vertex", function()
        local net = lc.network.new { vertices = { { 0, 0 }, { 1, 0 }, { 1, 0 }, { 2, 0 }, { 9, 9 } },
            edges = { { 1, 2 }, { 2, 3 }, { 3, 4, lanes = 2 }, { 4, 4 } } }
        assert.same({ 3, 2, 1 }, shape(net))
        assert.same({ 2, 1 }, { net.report.zero_length, net.report.isolated })
        local X = T.points(net, { 2, 0.5, 3, 0.5, 4, 0.5 })
        assert.same({ { 1, 1.5, 2 }, 2 }, { X.x:totable(), X[2].lanes })
    end)

    it("drops a repeated point of a line", function()
        local net = wkt { "LINESTRING(0 0,1 0,1 0,2 0)" }
        assert.same({ { 3, 2, 1 }, 2, 1 }, { shape(net), net.length, net.report.zero_length })
    end)

    it("joins near misses only within tolerance, and otherwise points them out", function()
        local lines = { "LINESTRING(0 0,1 0)", "LINESTRING(1.00005 0,2 0)" }
        local said, apart = T.told(wkt, lines)
        T.contains(said, "tolerance would join them")
        assert.equal(2, apart.ncomponents)
        assert.equal(2, wkt(lines, { tolerance = 4e-5 }).ncomponents)
        local joined = wkt(lines, { tolerance = 1e-4 })
        assert.same({ { 3, 2, 1 }, 1 }, { shape(joined), joined.report.joined })
    end)

    it("joins a stem that stops short of a line, or overshoots it", function()
        for _, y in ipairs { 0.01, -0.01 } do
            local net = wkt({ "LINESTRING(0 0,2 0)", ("LINESTRING(1 1,1 %g)"):format(y) }, { tolerance = 0.05 })
            assert.same({ { 4, 3, 1 }, 3 }, { shape(net), net.length })
        end
    end)

    it("joins a T at an interior vertex", function()
        assert.same({ 4, 3, 1 }, shape(wkt { "LINESTRING(0 0,1 0,2 0)", "LINESTRING(1 0,1 1)" }))
    end)

    it("keeps an X apart unless told to split it", function()
        local lines = { "LINESTRING(0 0,2 2)", "LINESTRING(0 2,2 0)" }
        assert.same({ 4, 2, 2 }, shape(wkt(lines)))
        assert.same({ 5, 4, 1 }, shape(wkt(lines, { split_crossings = true })))
        lines[3], lines[4] = "LINESTRING(1 0,1 2)", "LINESTRING(0.5 0.5,3 3)"
        assert.same({ 9, 8, 1 }, shape(wkt(lines, { split_crossings = true })))
    end)

    it("keeps references right through splitting, for random segments", function()
        math.randomseed(1)
        local vertices = T.list(60, function() return { math.random(), math.random() } end)
        local edges = T.list(30, function(i) return { 2 * i - 1, 2 * i } end)
        local plain = lc.network.new { vertices = vertices, edges = edges }
        local split = lc.network.new { vertices = vertices, edges = edges, split_crossings = true }
        assert.equal(30 + 2 * split.report.crossings, split.nsegments)
        assert.is_true(split.report.crossings > 50)
        T.close(split.length, plain.length)
        local X = T.poisson(plain, 200, 1)
        local Y = split:points { seg = X.seg, tp = X.tp }
        T.close(Y.x, X.x, 0, 1e-12)
        T.close(split:points { seg = Y.seg, tp = Y.tp }.y, X.y, 0, 1e-12)
    end)

    it("keeps a lone triangle, and two streets between the same junctions", function()
        assert.same({ 3, 3, 1 }, shape(wkt { "LINESTRING(0 0,3 0,3 4,0 0)" }))
        assert.same({ 4, 4, 1 }, shape(wkt { "LINESTRING(0 0,1 1,2 0)", "LINESTRING(0 0,1 -1,2 0)" }))
    end)
end)

describe("a part of a network", function()
    local X = T.chicago

    it("is clipped to a box with just the events inside", function()
        local function inside(p) return p.x >= 100 and p.x <= 700 and p.y >= 800 and p.y <= 1200 end
        local clipped, expected = X:clip { 100, 800, 700, 1200 }, X:where(inside)
        T.close(clipped.x, expected.x, 1e-12)
        assert.same(expected:mark("mark"), clipped:mark("mark"))
        local fine = X.network:grid { spacing = 0.05, centred = true }
        T.close(clipped.network.length, X.network:field(inside, { grid = { spacing = 0.5 } }):integral(), 1e-3)
        T.close(#fine:on(clipped.network) / #fine, clipped.network.length / X.network.length, 1e-2)
    end)

    it("adds up to the whole", function()
        T.close(X.network:clip { -1, 0, 500, 2000 }.length + X.network:clip { 500, 0, 2000, 2000 }.length,
            X.network.length)
        T.fails("holds none of the network", X.clip, X, { 5000, 5000, 6000, 6000 })
    end)

    it("can be the longest component, whether or not the others have events", function()
        local net = T.two_components()
        local Y = T.points(net, { 5, 0.5, 2, 0.5, 3, 0.5 }):largest_component()
        assert.same({ 12, { 2, 3 } }, { Y.network.length, Y.seg:totable() })
        local k = lc.summary.k(T.points(net, { 1, 0.25, 1, 0.75 }), { r = { 1.5 }, metric = "geodesic" })
        T.close(k.value[1], 20 / 2)
    end)

    it("still understands the references of a file written for the whole", function()
        local part = X.network:clip { 100, 800, 700, 1200 }:largest_component()
        local read = part:read_points(T.file("p.csv", "seg,tp\n" .. table.concat(T.list(#X, function(i)
            return ("%d,%.17g"):format(X[i].seg, X[i].tp)
        end), "\n")))
        T.close(read.y, X:on(part).y)
        assert.same({ #X - #read, "outside the network" }, { read.report.outside, read.left_out[1].reason })
    end)

    it("is chosen by attribute", function()
        local net = lc.network.read(lc.data.path("town") .. "/streets.geojson")
        local east = net:where { runs = "east-west" }
        T.close(east.length + net:where { runs = "north-south" }.length, net.length)
        assert.equal("east-west", east:segment(east.nsegments).runs)
        T.fails("leaves no segment", net.where, net, { runs = "up" })
        T.fails("no part of the pattern's network", X.on, X, east)
    end)
end)
