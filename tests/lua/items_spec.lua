-- Text columns, and the tables that stand for their rows.
local lc = require "lincox"
local T = require "helpers"

describe("items", function()
    local net = lc.network.read(T.folder {
        ["vertices.csv"] = "x,y\n0,0\n1,0\n2,0\n3,0\n",
        ["edges.csv"] = "id,from,to,Speed Limit,name\nc,1,2,30,Elm\na,2,3,50,\nb,3,4,,Oak\n" })
    local X = net:points { { seg = "a", tp = 0.5, Kind = "x", n = 2 }, { seg = "b", tp = 1, flag = false },
        { seg = "c", tp = 0, Kind = 7, n = 2.5 } }

    it("are tables of their own, which a function may keep or change", function()
        local kept = {}
        X:where(function(point) table.insert(kept, point) point.tp = nil end)
        assert.same({ { seg = "a", x = 1.5, y = 0, Kind = "x", n = 2 }, { seg = "b", x = 3, y = 0, flag = false },
            { seg = "c", x = 0, y = 0, Kind = 7, n = 2.5 } }, kept)
        assert.same({ 0.5, "integer", "float" }, { X[1].tp, math.type(X[1].n), math.type(X[2].x) })
        assert.same({ nil, nil }, { X[0], X[4] })
        assert.same({ "a", "b", "c" }, X.seg)
    end)

    it("answer to other spellings, and for their segment", function()
        assert.same({ "x", 50, nil, "Oak", nil }, { X[1].kind, X[1].speed_limit, X[1].name, X[2].name, X[2].other })
        assert.same({ 30, "c", 1 }, { net:segment(1).speedlimit, net:segment(1).seg, net:segment(1).x1 })
    end)

    it("show what `with` has changed", function()
        assert.same({ "x", "new" }, { X[1].Kind, X:with { kind = "new" }[1].Kind })
        assert.same({ "Elm", 1 }, { net:segment(1).name, net:with { name = 1 }:segment(1).name })
    end)

    it("of a subset have only their own values", function()
        local names = T.list(40, function(i) return ("n%02d"):format(41 - i) end)
        local Y = T.poisson(T.loop(), 100, 1):take(lc.linspace(1, 40, 40)):with { name = names }
        T.contains(tostring(Y), "name: 40 values")
        T.contains(tostring(Y:take { 3, 1, 3 }), "name: n38, n40")
        T.contains(tostring(Y:take(lc.linspace(1, 20, 20))), "name: 20 values")
        assert.same({ "n38", "n40" }, Y:take { 3, 1 }:mark("name"))
    end)

    it("leave the collector as it was, even if a function fails", function()
        local sites = T.path(1):grid { spacing = 4e-6 }
        local before = collectgarbage("incremental")
        T.close(sites.network:field(function(place) return place.x end, { grid = sites }):integral(), 0.5)
        T.fails("gave nil at x = 0", sites.network.field, sites.network, function() end, { grid = sites })
        assert.equal("incremental", collectgarbage(before))
    end)
end)
