-- Lengths and places are right, or the user is told.
local lc = require "lincox"
local G = require "geofiles"
local T = require "helpers"

local streets = G.geojson(G.STREETS)
local net = lc.network.read(streets)

local function lines(text, options)
    return lc.network.read(T.file("l.csv", text), options)
end

describe("a coordinate system", function()
    it("is measured: kept if true, doubted if a little off, and replaced if far off", function()
        local function read(code) return T.told(lc.network.read, G.converted(streets, "s.gpkg", "-t_srs " .. code)) end
        local told, found = read("EPSG:32632")
        assert.same({ "", "WGS 84 / UTM zone 32N" }, { told, found.crs })
        told, found = read("EPSG:32635")
        T.contains(told, "off by up to 1.7%")
        assert.is_true(found.length > 1.015 * net.length)
        for _, code in ipairs { "EPSG:4087", "ESRI:54009", "EPSG:6933" } do
            told, found = read(code)
            T.contains(told, "projected to local metres")
            T.close(found.length, net.length, 1e-6)
        end
        T.fails("geocentric", read, "EPSG:4978")
    end)

    it("that cannot be understood asks for crs, and gives way to it", function()
        local unknown = G.geojson(G.STREETS, '"crs":{"type":"name","properties":{"name":"EPSG:987654"}},')
        local broken = G.converted(streets, "s.shp")
        G.run(G.folder_of(broken), "echo 'GEOGCS[\"x\",DATUM[' > s.prj")
        for _, path in ipairs { unknown, broken } do
            T.fails("give crs", lc.network.read, path)
            T.close(lc.network.read(path, { crs = 4326 }).length, net.length)
        end
    end)

    it("on another datum reads back from all that is written", function()
        for _, code in ipairs { "-a_srs EPSG:4230", "-t_srs EPSG:23032" } do
            local old = lc.network.read(G.converted(streets, "s.gpkg", code))
            for _, ending in ipairs { "csv", "geojson", "gpkg" } do
                local path = T.folder() .. "/e." .. ending
                lc.write(T.points(old, { 2, 0.25 }), path)
                local told, X = T.told(old.read_points, old, path)
                assert.equal("", told)
                T.close(X.tp, { 0.25 }, 1e-4)
            end
        end
    end)

    it("brings heights to the unit of x and y, for events too, and back", function()
        local ramp = lines('WKT\n"LINESTRING Z (990000 210000 0, 990400 210000 91.44)"\n',
            { crs = "EPSG:2263+5703", dimension = 3 })
        T.close(ramp.length, 500, 1e-5)
        local X, path = ramp:read_points(T.file("e.csv", "x,y,z\n990200,210000,45.72\n")), T.folder() .. "/e.csv"
        T.close(X.distance[1], 0, 0, 1e-6)
        lc.write(X, path)
        T.close(tonumber(T.read(path):match("\n[^,]*,[^,]*,([^,]*)")), 45.72, 1e-9)
    end)

    it("in feet is doubted if the coordinates are plainly degrees", function()
        T.contains(T.told(lc.network.read, streets, { crs = 2263 }), "looks like degrees")
    end)

    it("is not relabelled by unit", function()
        local told, same = T.told(lc.network.read, streets, { unit = "feet" })
        T.contains(told, "was ignored")
        assert.same({ "m", "metres" }, { same.unit, lc.network.read(streets, { unit = "metres" }).unit })
    end)
end)

describe("lines that overlap", function()
    it("are kept once, wholly or in part, and in degrees too", function()
        local told, twice = T.told(lines, 'WKT\n"LINESTRING (0 0, 30 40)"\n"LINESTRING (45 60, 18 24, 6 8)"\n')
        T.contains(told, "overlap")
        assert.same({ 75, true }, { twice.length, twice.is_tree })
        local _, again = T.told(lc.network.read, G.geojson { G.STREETS[1], G.STREETS[2],
            { "LineString", "[[5.31,60.4],[5.304,60.4],[5.3,60.4]]" } })
        T.close(again.length, net.length, 1e-8)
    end)

    it("are not those that meet at a sharp angle, or end to end", function()
        local fan = lines('WKT\n"LINESTRING (0 0, 1000 0)"\n"LINESTRING (0 0, 2 0.01)"\n'
            .. '"LINESTRING (1000 0, 2000 0)"\n')
        assert.same({ 3, 0 }, { fan.nsegments, fan.report.overlaps })
    end)
end)

describe("geometry in a list of edges", function()
    local VERTICES = "id,x,y\na,0,0\nb,6,0\nc,6,-5\n"
    local function read(edges, options)
        return select(2, T.told(lc.network.read, T.folder { ["vertices.csv"] = VERTICES, ["edges.csv"] = edges },
            options))
    end
    local EDGES = 'from,to,kind,geometry\na,b,up,"LINESTRING (0 0, 3 4, 6 0)"\nb,c,plain,\n'
        .. 'a,b,down,"LINESTRING (6 0, 3 -4, 0 0)"\nb,a,back,"LINESTRING (6 0, 3 4, 0 0)"\n'

    it("gives the streets their shapes, whichever way they are drawn, and both directions once", function()
        assert.same({ 25, 1 }, { read(EDGES).length, read(EDGES).ncomponents })
        assert.equal(10, read(EDGES, { where = { kind = "down" } }).length)
    end)

    it("leaves references to edges and to nodes right", function()
        local bent = read(EDGES)
        local X = bent:points { seg = { 1, 2, 3, 4 }, tp = { 0.25, 0.4, 0.25, 0.25 } }
        T.close(X.x, { 1.5, 6, 1.5, 4.5 })
        T.close(X.y, { 2, -2, -2, 2 })
        assert.equal(-5, bent:points { { node = "c" } }[1].y)
    end)

    it("must run between its vertices", function()
        T.fails("line 2: the line does not run", read, 'from,to,geometry\na,b,"LINESTRING (50 50, 60 60)"\n')
    end)
end)

describe("events", function()
    it("in degrees are known as such under x and y, and the network's metres still are not", function()
        local X = net:points { x = { 5.3025, 5.31 }, y = { 60.4, 60.405 } }
        T.close(X.tp, { 0.25, 0.5 }, 1e-4)
        T.close(net:points { x = X.x, y = X.y }.tp, X.tp, 1e-9)
        local utm = lc.network.read(G.converted(streets, "s.gpkg", "-t_srs EPSG:32632"))
        T.close(utm:read_points(T.file("e.csv", "x,y\n5.3025,60.4\n")).tp, { 0.25 }, 1e-4)
    end)

    it("at placeholders and impossible places are left out and counted, however many", function()
        local rows = "lon,lat\n5.301,60.4\n5.302,60.4\n-999,60.4\n5.3,0\n77.7777,77.7777\n5.3,95\n" .. ("0,0\n"):rep(50)
        local told, X = T.told(net.read_points, net, T.file("e.csv", rows))
        assert.same({ 2, 54 }, { #X, X.report.impossible })
        T.contains(told, "left out 54 of 56 events (54 impossible coordinates)")
        assert.equal(1, #T.path(5):points { x = { 0 }, y = { 0 } })
    end)

    it("without degrees are placed by their grid reference", function()
        local road = lines('WKT\n"LINESTRING (530000 180000, 530100 180000)"\n', { crs = 27700 })
        local X = road:read_points(T.file("e.csv",
            "osgr_easting,osgr_northing,longitude,latitude\n530040,180000,NULL,NULL\n"))
        T.close(X.tp, { 0.4 }, 1e-9)
    end)

    describe("by route and milepost", function()
        local routes = lines('Route_ID,Begin_MP,End_MP,WKT\nA1,0,2,"LINESTRING (0 0, 100 0, 100 300)"\n'
            .. 'A1,5,2,"LINESTRING (400 300, 100 300)"\n7,10,11,"LINESTRING (0 0, 0 -80)"\n')
        local path = T.file("e.csv", "route,mp\nA1,0.25\nA1,1\nA1,3\n7,11\nA1,6\nB2,1\n7,\n")

        it("follow bends and lines that run backwards, and the rest are counted", function()
            local _, X = T.told(routes.read_points, routes, path)
            T.close(X.x, { 50, 100, 200, 0 }, 0, 1e-9)
            T.close(X.y, { 0, 100, 300, -80 }, 0, 1e-9)
            assert.same({ 2, 1 }, { X.report.outside, X.report.missing })
        end)

        it("are doubted where two lines have the milepost, or the route is unknown", function()
            local twice = lines('route,WKT\nA1,"LINESTRING M (0 0 0, 9 0 2)"\nA1,"LINESTRING M (0 5 0, 9 5 1)"\n')
            local told = T.told(twice.read_points, twice, T.file("e.csv", "route,mp\nA1,0.5\nA1,1.5\na1,1\n"))
            T.contains(told, "1 event is at a milepost that several")
            T.contains(told, "no route a1")
        end)

        it("stay right on a part of the network", function()
            local part = routes:clip { 90, 50, 500, 400 }
            T.close(select(2, T.told(part.read_points, part, path)).y, { 100, 300 }, 1e-9)
        end)

        it("follow M values, and name what they lack", function()
            local measured = lc.network.read(G.converted(T.file("l.csv",
                'route,WKT\nA1,"LINESTRING M (0 0 0, 10 0 4, 20 0 5)"\n'),
                "l.shp", "-nlt LINESTRINGM"), { crs = "none" })
            local events = T.file("e.csv", "road,km\nA1,4.5\n")
            T.close(measured:read_points(events, { route = "road", milepost = "km" }).x, { 15 })
            T.fails("only on lines that have a route", net.read_points, net, path)
        end)
    end)
end)

describe("clipping", function()
    local east = net:segment(1).length

    it("to a box in degrees is clipping to its polygon", function()
        local area = G.geojson { { "Polygon", "[[[5.2,60.3],[5.304,60.3],[5.304,60.5],[5.2,60.5],[5.2,60.3]]]" } }
        for _, shape in ipairs { { 5.2, 60.3, 5.304, 60.5 }, area,
            G.converted(area, "a.shp", "-segmentize 0.001 -t_srs EPSG:3857") } do
            T.close(net:clip(shape).length, 0.4 * east, 1e-5)
        end
        assert.equal(1, #T.points(net, { 1, 0.3, 1, 0.5 }):clip(area))
    end)

    it("minds holes, polygons that overlap, and streets on the border", function()
        local area = G.geojson({
            { "Polygon", "[[[1,-3],[6,-3],[6,3],[1,3],[1,-3]],[[2,-1],[3,-1],[3,1],[2,1],[2,-1]]]", '"n":1' },
            { "Polygon", "[[[5,0],[8,0],[8,2],[5,2],[5,0]]]", '"n":2' } })
        local part = T.path(10):clip(area)
        assert.same({ 6, 2 }, { part.length, part.nsegments })
        assert.equal(3, T.path(10):clip(area, { where = "n = 2" }).length)
        T.fails("holds none of the network", net.clip, net, area)
        T.fails("has no layer of polygons", net.clip, net, streets)
    end)
end)
