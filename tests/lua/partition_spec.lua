local lc = require "lincox"
local T = require "helpers"

-- A road from x = -100 to 100 that two side streets cross, `gap` apart, as the halves of a divided road do.
local function divided_road(gap)
    return lc.network.new {
        vertices = { { -100, 0 }, { 0, 0 }, { gap, 0 }, { 100, 0 }, { 0, 50 }, { 0, -50 }, { gap, 50 }, { gap, -50 } },
        edges = { { 1, 2, name = "Main", aadt = 9 }, { 2, 3, name = "Main", aadt = 9 },
            { 3, 4, name = "Main", aadt = 8 },
            { 2, 5, name = "Oak", aadt = 1 }, { 2, 6, name = "Oak", aadt = 1 }, { 3, 7, name = "Oak", aadt = 2 },
            { 3, 8, name = "Oak", aadt = 2 } },
    }
end

describe("a partition", function()
    it("has junctions of all within reach, and equal stretches of the rest", function()
        local P = divided_road(30):partition { length = 30, junction = 10 }
        assert.same({ 2, 4, 4, 0 }, { P.njunctions, P.degree[1], P.degree[2], P.degree[3] })
        local lengths = P.length:totable()
        table.sort(lengths)
        T.close(lengths, { 10, 30, 30, 30, 30, 30, 40, 40, 40, 40, 40, 40 })
    end)

    it("merges the junctions of a divided road", function()
        local P = divided_road(15):partition { length = 30, junction = 10 }
        assert.same({ 1, 6, "junction", "Main & Oak", 9 },
            { P.njunctions, P[1].degree, P[1].kind, P[1].name, P[1].aadt })
        assert.same({ 1, 2, 3, 4, 5, 6, 7 }, P[1].segments)
        T.close({ P[1].length, P[1].x, P[1].y }, { 75, 7.5, 0 })
    end)

    it("does not let a dense web become one junction", function()
        local P = T.lattice(20):partition { length = 5, junction = 1 }
        T.close(P.length:sum(), 760)
        assert.is_true(P.njunctions > 20 and P.length:max() < 40)
    end)

    it("follows a street through its bends, round a ring, and into a neuron", function()
        T.close(T.path(10, 7):partition { length = 2 }.length, { 2, 2, 2, 2, 2 })
        T.close(T.loop():partition { length = 1.3 }.length, { 4 / 3, 4 / 3, 4 / 3 })
        T.close(T.loop():partition { length = 100 }.length, { 4 })
        assert.equal(50, #T.loop():partition())
        for _, net in ipairs { T.dendrite.network, T.two_components(), T.tree() } do
            local P = net:partition()
            T.close(P.length:sum(), net.length)
            assert.is_true(P.length:min() > 0 and #P > 40)
        end
    end)

    it("does not depend on the numbering, on extra vertices or on the unit", function()
        local net = T.chicago.network
        local on_vertices = net:grid { spacing = 30 } -- which also meet the ends of parts
        for _, options in ipairs { { length = 40, junction = 12 }, { length = 40, junction = 0 } } do
            local P = net:partition(options)
            for _, how in ipairs { { seed = 1 }, { seed = 2, scale = 1000 } } do
                local X, scale = T.redrawn(on_vertices, how), how.scale or 1
                local Q = X.network:partition { length = scale * options.length, junction = scale * options.junction }
                T.close(Q.length / scale, P.length, 1e-9)
                T.close(Q:count(X), P:count(on_vertices), 0)
            end
            local cut = T.redrawn(T.chicago, { cuts = { 0.3, 0.5 } }).network:partition(options)
            T.close({ #cut, (cut.length ^ 2):sum() }, { #P, (P.length ^ 2):sum() }, 1e-9)
        end
    end)

    it("takes its default sizes from the streets, in whatever unit", function()
        local function sizes(side, unit)
            local vertices, edges = {}, {}
            local lattice = T.lattice(12, function(i) return side * i end)
            for s = 1, lattice.nsegments do
                local segment = lattice:segment(s)
                vertices[segment.from], vertices[segment.to] = { segment.x0, segment.y0 }, { segment.x1, segment.y1 }
                edges[s] = { segment.from, segment.to }
            end
            local settings = lc.network.new { vertices = vertices, edges = edges, unit = unit }:partition().settings
            return { settings.length, settings.junction }
        end
        T.close(sizes(80, "m"), { 100, 15 })
        T.close(sizes(80 / 0.3048, "feet"), { 100 / 0.3048, 15 / 0.3048 })
        T.close(sizes(20, "km"), { 0.5, 0.03 })
        T.close(sizes(8, "microns"), { 8, 1.2 })
    end)

    it("takes a user's sections", function()
        local net = divided_road(30)
        T.close(net:partition { by = "name" }.length, { 200, 200 })
        assert.equal("Main", net:partition { by = "name" }[1].name)
        T.close(net:partition { by = "name", junction = 10 }.length, { 40, 40, 160, 160 })
        assert.equal(5 + 4, #net:partition { by = "name", length = 45 })
    end)

    it("counts and integrates exactly", function()
        local net = T.path(10, 3)
        local P = net:partition { length = 2.5 }
        T.close(P:count(net:points { x = { 0, 2.4, 2.5, 2.6, 10 }, y = { 0, 0, 0, 0, 0 } }), { 3, 1, 0, 1 })
        T.close(P:integrate(function(place) return place.x end), { 3.125, 9.375, 15.625, 21.875 }, 1e-7)
        T.close(P:integrate(P:field { 1, 2, 3, 4 }), { 2.5, 5, 7.5, 10 })
        T.close(T.chicago.network:partition():integrate(lc.estimate.density(T.chicago, { bandwidth = 50 })):sum(), 116,
            1e-9)
    end)

    it("knows longitude and latitude, and is written, saved and drawn", function()
        local town = lc.network.read(lc.data.path("town") .. "/streets.geojson")
        local P, folder = town:partition(), T.folder()
        local last = P[#P]
        T.close(P:count(town:points { { lon = last.lon, lat = last.lat } })[#P], 1)
        for _, name in ipairs { "p.csv", "p.gpkg", "p.json" } do
            lc.write(P, folder .. "/" .. name)
        end
        T.close(lc.read(folder .. "/p.csv"):column("length"), P.length, 0)
        T.close(lc.read(folder .. "/p.gpkg").length, town.length, 1e-9)
        assert.same(last, lc.read(folder .. "/p.json")[#P])
        lc.plot(P, folder .. "/p.svg")
    end)

    it("refuses too many parts", function()
        T.fails("use a greater length", T.loop().partition, T.loop(), { length = 1e-9 })
    end)
end)
