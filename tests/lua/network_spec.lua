local lc = require "lincox"
local T = require "helpers"

describe("a network", function()
    it("knows its size and shape", function()
        local net = T.chicago.network
        T.close(net.length, 31150.21, 0, 0.005)
        assert.same({ 338, 503, 1, false }, { net.nvertices, net.nsegments, net.ncomponents, net.is_tree })
        assert.is_true(T.dendrite.network.is_tree)
        assert.equal(2, T.two_components().ncomponents)
        assert.equal(10, lc.data.simplenet().nsegments)
    end)

    it("measures lengths in 3D", function()
        local net = lc.network.new { vertices = { { 0, 0, 0 }, { 2, 3, 6 } }, edges = { { 1, 2 } } }
        assert.same({ 7, 3 }, { net.length, net.dimension })
        assert.equal(3, T.points(net, { 1, 0.5 })[1].z)
    end)

    it("refuses what is no network", function()
        local function new(vertices, edges)
            return lc.network.new { vertices = vertices, edges = edges }
        end
        T.fails("at least one segment", new, {}, {})
        T.fails("vertex 2 must be a finite number, got NaN", new, { { 0, 0 }, { 0 / 0, 1 } }, { { 1, 2 } })
        T.fails("names vertex 3", new, { { 0, 0 }, { 0, 1 } }, { { 1, 3 } })
        T.fails("like all the others", new, { { 0, 0 }, { 0, 1, 2 } }, { { 1, 2 } })
        T.fails("rescale", new, { { 0, 0 }, { 0, 1e200 } }, { { 1, 2 } })
    end)
end)

describe("a pattern", function()
    local X = T.chicago

    it("gives its points with coordinates and marks", function()
        assert.same({ 116, 54, "assault" }, { #X, X[2].seg, X[2].mark })
        T.close({ X[2].x, X[2].y }, { 139.695461761828, 1134.64453252809 }, 1e-9)
        assert.is_nil(X[117])
    end)

    it("is filtered by marks or by a function", function()
        local thefts = X:where { mark = "theft" }
        assert.equal(38, #thefts)
        assert.equal(38, #X:where(function(point) return point.mark == "theft" end))
        assert.equal(38 + 35, #X:where { mark = { "theft", "damage" } })
        assert.equal("theft", thefts[38].mark)
        T.fails("did you mean 'mark'", X.where, X, { marc = "theft" })
    end)

    it("refuses places off the network", function()
        T.fails("no segment 504", T.points, X.network, { 504, 0.5 })
        T.fails("tp must be from 0 to 1", T.points, X.network, { 1, 1.5 })
        T.fails("tp must be from 0 to 1", T.points, X.network, { 1, 0 / 0 })
        T.fails("another network", X.distances, X, { to = T.dendrite })
    end)
end)

describe("a grid", function()
    local net = T.chicago.network

    it("has the paper's sites, and cells that tile the network", function()
        assert.equal(730, #net:grid { density = 0.02 })
        for _, options in ipairs { { density = 0.02 }, { spacing = 7 }, { spacing = 30, centred = true } } do
            T.close(net:grid(options).cell:sum(), net.length)
        end
    end)

    it("keeps to its spacing", function()
        T.close(T.path(1):grid { spacing = 0.25 }.x, { 0, 1, 0.25, 0.5, 0.75 })
        T.close(T.path(1):grid { spacing = 0.6, centred = true }.x, { 0.25, 0.75 })
    end)

    it("is refused at once past the limit", function()
        T.fails("wider spacing", net.grid, net, { spacing = 1e-9 })
        T.fails("either density or spacing", net.grid, net, {})
    end)
end)

describe("a field", function()
    local net = T.path(1)

    it("takes the value of the nearest site, on a grid or not", function()
        local probes = T.points(net, { 1, 0.1, 1, 0.3, 1, 0.9 })
        local function x(place) return place.x end
        T.close(net:field(x, { grid = { spacing = 0.5 } }):at(probes), { 0, 0.5, 1 })
        T.close(net:field(x, { grid = T.points(net, { 1, 0.15, 1, 0.4 }) }):at(probes), { 0.15, 0.4, 0.4 })
    end)

    it("integrates and does arithmetic", function()
        local f = net:field(function(place) return place.x end)
        T.close((3 * f * f + 1):integral(), 2, 1e-8)
    end)
end)
