local lc = require "lincox"
local T = require "helpers"

local geojson = require "geofiles".geojson

-- The WGS 84 radii of curvature give the metres in a degree north, and east.
local function metres_per_degree(latitude)
    local e2, phi = 0.00669437999014, math.rad(latitude)
    local w = 1 - e2 * math.sin(phi) ^ 2
    return math.rad(6378137 * (1 - e2) / w ^ 1.5), math.rad(6378137 * math.cos(phi) / math.sqrt(w))
end

describe("GIS files", function()
    local STREETS = {
        { "MultiLineString", "[[[10,60],[10.01,60]],[[10.01,60],[10.01,60.01]]]", '"kind":"main","lanes":4' },
        { "LineString", "[[10.01,60],[10.02,60]]", '"kind":"side","lanes":null' },
        { "Point", "[10,60]" },
    }
    local path = geojson(STREETS)
    local net = lc.network.read(path)

    it("are projected from longitude and latitude to true metres", function()
        T.close(net.length, 0.02 * select(2, metres_per_degree(60)) + 0.01 * metres_per_degree(60.005), 1e-7)
        assert.same({ "m", 1, 1 }, { net.unit, net.ncomponents, net.report.skipped })
        assert.same({ "main", "main", "side" }, net:attribute("kind"))
        T.close(lc.network.read(geojson { { "LineString", "[[179.99,0],[-179.99,0]]" } }).length,
            0.02 * select(2, metres_per_degree(0)), 1e-7)
    end)

    it("are projected out of Web Mercator too", function()
        local y = 6378137 * math.log(math.tan(math.rad(75)))
        local mercator = geojson { { "LineString", ("[[0,%.6f],[1000,%.6f]]"):format(y, y) } }
        T.close(lc.network.read(mercator, { crs = 3857 }).length, 501.26, 1e-4)
    end)

    it("are filtered by SQL or by a table", function()
        assert.equal(2, lc.network.read(path, { where = "lanes > 2" }).nsegments)
        assert.equal(1, lc.network.read(path, { where = { kind = "side" } }).nsegments)
        T.fails("does not suit", lc.network.read, path, { where = "width > 2" })
    end)

    it("take events in any system to the network's", function()
        local X = net:read_points(T.file("e.csv", "Latitude,Longitude\n60.0001,10.005\n"))
        T.close({ X.tp[1], X.distance[1] }, { 0.5, 0.0001 * metres_per_degree(60) }, 2e-3)
        local utm = net:read_points(T.file("e.csv", "x,y\n556055,6651837\n"), { crs = "EPSG:32632" })
        T.close(utm.tp[1], 0.5, 0.01)
        local Y = net:read_points(geojson { { "MultiPoint", "[[10.005,60],[10.015,60]]", '"n":1' } })
        assert.same({ { 1, 3 }, { 1, 1 } }, { Y.seg:totable(), Y:mark("n"):totable() })
        assert.equal(3, net:read_points(T.file("e.csv", "WKT\nPOINT(10.015 60)\n"))[1].seg)
        T.fails("swapped", net.read_points, net, T.file("e.csv", "lon,lat\n60,10.005\n"))
        T.fails("Give their own with the option crs", net.read_points, net, T.file("e.csv", "x,y\n556000,6651000\n"))
    end)

    it("give OSM's highways by default", function()
        local osm = T.file("m.osm", [[<?xml version="1.0"?><osm version="0.6">
            <node id="1" lat="60" lon="10"/><node id="2" lat="60" lon="10.01"/><node id="3" lat="60.01" lon="10"/>
            <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="9"/><tag k="highway" v="primary"/></way>
            <way id="2"><nd ref="1"/><nd ref="3"/><tag k="railway" v="rail"/></way></osm>]])
        local roads = lc.network.read(osm)
        assert.same({ { "primary" }, 1 }, { roads:attribute("highway"), roads.report.cut_ways })
        assert.same({ "rail" }, lc.network.read(osm, { where = { railway = "rail" } }):attribute("railway"))
    end)

    it("are read from a Shapefile, unless it is cut short", function()
        local shape = ("<i4ddddi4i4i4dddd"):pack(3, 0, 0, 3, 4, 1, 2, 0, 0, 0, 3, 4)
        local function header(bytes)
            return (">i4"):pack(9994) .. ("\0"):rep(20) .. (">i4<i4i4dddd"):pack(bytes // 2, 1000, 3, 0, 0, 3, 4)
                .. ("\0"):rep(32)
        end
        local function read(cut)
            local shp = header(108 + #shape) .. (">i4i4"):pack(1, #shape // 2) .. shape
            return lc.network.read(T.folder { ["s.shp"] = shp:sub(1, -1 - cut),
                ["s.shx"] = header(108) .. (">i4i4"):pack(50, #shape // 2) } .. "/s.shp")
        end
        assert.equal(5, read(0).length)
        T.fails("cut short", read, 10)
    end)

    it("list their layers when there are several", function()
        local file = T.folder() .. "/two.gpkg"
        lc.write({ all = net, main = net:where { kind = "main" }, events = T.poisson(net, 5, 1) }, file)
        T.fails("set layer to one of all, main", lc.network.read, file)
        T.fails("choose from all, main", lc.network.read, file, { layer = "events" })
        assert.equal(2, lc.network.read(file, { layer = "main" }).nsegments)
    end)

    it("are not believed when their coordinates and their system disagree", function()
        local degrees = T.file("s.csv", "x0,y0,x1,y1\n10,60,10.01,60\n")
        T.contains(T.told(lc.network.read, degrees), 'crs = "EPSG:4326"')
        assert.equal("", (T.told(lc.network.read, degrees, { crs = "none" })))
        assert.equal("m", lc.network.read(degrees, { crs = 4326 }).unit)
        T.fails("give its true crs", lc.network.read, geojson { { "LineString", "[[5e5,6e6],[5e5,7e6]]" } })
        T.fails("unknown crs", lc.network.read, degrees, { crs = "nonsense" })
    end)

    it("are local, and whole", function()
        T.fails("local files only", lc.network.read, "http://127.0.0.1:1/f.geojson")
        local linked = geojson(STREETS, '"crs":{"type":"link","properties":{"href":"http://127.0.0.1:1/crs"}},')
        T.fails("local files only", lc.network.read, linked)
        T.fails("cannot read", lc.network.read, T.file("f.geojson", T.read(path):sub(1, -40)))
        T.fails('line 2: "LINESTRING(0 0,1" is not valid WKT', lc.network.read,
            T.file("l.csv", 'WKT\n"LINESTRING(0 0,1"'))
    end)
end)
