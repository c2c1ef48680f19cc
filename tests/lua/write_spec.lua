local lc = require "lincox"
local T = require "helpers"

describe("writing", function()
    local folder = T.folder()
    local town = lc.network.read(lc.data.path("town") .. "/streets.geojson")
    local crimes = town:read_points(lc.data.path("town") .. "/crimes.csv")
    local function written(object, name)
        lc.write(object, folder .. "/" .. name)
        return folder .. "/" .. name
    end

    for _, extension in ipairs { ".csv", ".geojson", ".gpkg" } do
        it("brings networks and events back from " .. extension, function()
            for X, mark in pairs { [crimes] = "Type", [T.chicago] = "mark" } do
                local crs = extension == ".csv" and X.network.crs and 4326 or nil
                local net = lc.network.read(written(X.network, "net" .. extension), { crs = crs })
                T.close(net.length, X.network.length, 1e-9)
                local Y = net:read_points(written(X, "events" .. extension))
                T.close(Y.x, X.x, 0, 1e-6)
                assert.same(X:mark(mark), Y:mark(mark))
            end
        end)
    end

    it("gives longitude and latitude back to those who brought them", function()
        local row = lc.read(written(crimes, "events.csv"))[1]
        local source = lc.read(lc.data.path("town") .. "/crimes.csv")[1]
        T.close({ row.lon, row.lat }, { source.Longitude, source.Latitude }, 0, 1e-5)
    end)

    it("keeps the numbering of a part of a network in a folder", function()
        local X = T.chicago:clip { 100, 800, 700, 1200 }
        local Y = lc.network.read(written(X.network, "part")):points { seg = X.seg, tp = X.tp }
        T.close(Y.x, X.x)
    end)

    it("writes a field as the lines of its cells", function()
        local f = town:field(function(p) return p.y end, { grid = { spacing = 20 } })
        T.close(lc.network.read(written(f, "field.gpkg")):field("value"):integral(), f:integral(), 1e-6)
        assert.same(f.value:totable(), lc.read(written(f, "field.csv")):column("value"):totable())
    end)

    it("writes curves and tests with every digit", function()
        local j = lc.summary.j(T.dendrite, { rmax = 200 })
        T.close(lc.read(written(j, "j.csv")):column("value"), j.value, 0)
        local test = lc.envelope.test(T.chicago, lc.cox.poisson { rho = 0.004 }, { nsim = 19, seed = 1 })
        assert.same(test.parts.g.upper:totable(),
            lc.read(written(test, "t.csv")):where { summary = "g" }:column("upper"):totable())
    end)

    it("keeps users' text from being a formula", function()
        local marks = { "=1+1", "-x", "'@a", 'a,"b"\nc', "#1" }
        local X = T.loop():points(T.list(#marks, function(i) return { seg = 1, tp = 0, ["=n"] = marks[i], v = -1 } end))
        local path = written(X, "marks.csv")
        T.contains(T.read(path), "tp,'=n,v\n0,0,1,0,'=1+1,-1\n")
        assert.same(marks, X.network:read_points(path):mark("=n"))
    end)

    it("fails on a full disk, and leaves the old file as it was", function()
        T.shell("ln -s /dev/full " .. T.quote(folder .. "/full.csv"))
        T.fails("No space left on device", written, T.chicago, "full.csv")
        local small = T.folder { ["k.csv"] = "old" }
        local output = T.shell(("cd %s; trap '' XFSZ; ulimit -f 1; %s -e 'lc.write(lc.data.chicago(), [[k.csv]])'")
            :format(T.quote(small), T.quote(T.PROGRAM)))
        T.contains(output, "cannot write k.csv")
        assert.same({ "old", "k.csv\n" }, { T.read(small .. "/k.csv"), (T.shell("ls " .. T.quote(small))) })
    end)

    it("refuses what a format cannot hold", function()
        T.fails("cannot hold a Model", written, lc.cox.poisson { rho = 1 }, "m.csv")
        T.fails("cannot tell the format", written, T.chicago, "x.shp")
        T.fails("net:field", written, lc.cox.poisson { rho = math.abs }, "m.json")
    end)

    it("restores saved objects exactly", function()
        local X = T.chicago
        local rho = X.network:field(function(p) return math.exp(-6.5 + 0.001 * p.y) end, { grid = { spacing = 50 } })
        local fit = lc.estimate.min_contrast(X, { model = "icp", intensity = rho })
        local test = lc.envelope.test(X, fit, { nsim = 19, seed = 1, alternative = "less", grid = { density = 0.02 } })
        for _, object in ipairs { fit, fit.model, fit.model.gp, lc.summary.j(T.dendrite, { rmax = 200 }), rho, test,
            lc.cox.pcpp { rho = 1 / 3, gp = lc.gp.exponential { s = math.pi, metric = "geodesic" }, h = 3 } } do
            local restored = lc.read(written(object, "first.json"))
            assert.equal(tostring(object), tostring(restored))
            assert.equal(T.read(folder .. "/first.json"), T.read(written(restored, "second.json")))
        end
        local function draw(model) return model:simulate(X.network, { seed = 1 }).tp:totable() end
        assert.same(draw(fit.model), draw(lc.read(written(fit, "fit.json")).model))
    end)

    it("refuses a saved file that is newer, foreign, damaged or cut short", function()
        local text = T.read(written(lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 2 } }, "m.json"))
        T.fails("format version 3", lc.read, T.file("m.json", (text:gsub('"version": 2', '"version": 3'))))
        T.fails("not written by lc.write", lc.read, T.file("m.json", "{}"))
        T.fails("is damaged: s must be", lc.read, T.file("m.json", (text:gsub('"s": 2', '"s": -2'))))
        T.fails("cut short", lc.read, T.file("m.json", text:sub(1, 50)))
    end)
end)
