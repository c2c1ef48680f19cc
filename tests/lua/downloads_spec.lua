-- Files as they are downloaded: whole, cut short, and ill-meant.
local lc = require "lincox"
local G = require "geofiles"
local T = require "helpers"

local streets = G.geojson(G.STREETS)
local net = lc.network.read(streets)

local function quietly(path, options)
    return select(2, T.told(lc.network.read, path, options))
end

local NODES = '<node id="7" lat="60.4" lon="5.3"/><node id="3" lat="60.4" lon="5.31"/>'
    .. '<node id="5" lat="60.41" lon="5.31"/>'
local WAY = '<way id="2"><nd ref="7"/><nd ref="3"/><nd ref="5"/><tag k="highway" v="service"/></way>'

describe("an ordinary download", function()
    local shapefile = G.folder_of(G.converted(streets, "roads.shp"))

    it("opens as a Shapefile's folder, or zipped with folders and other layers", function()
        local points = G.folder_of(G.converted(G.geojson { { "Point", "[5.305,60.4]" } }, "stops.shp"))
        local zip = G.run(T.folder(), ("mkdir -p a/b __MACOSX && cp %s/* %s/* a/b && echo > __MACOSX/._roads.shp "
            .. "&& zip -qr all.zip a __MACOSX"):format(T.quote(shapefile), T.quote(points))) .. "/all.zip"
        T.close({ lc.network.read(shapefile).length, lc.network.read(zip).length }, { net.length, net.length })
        T.close(net:read_points(zip).tp, { 0.5 }, 1e-6)
        T.fails("holds no Shapefile", lc.network.read, T.folder { ["notes.txt"] = "" })
    end)

    it("opens through links, with its other files beside the link or beside the target", function()
        local all = G.run(T.folder(), ("for e in shp shx dbf prj; do cp %s/roads.$e blob$e; ln -s blob$e r.$e; done")
            :format(T.quote(shapefile)))
        local one = G.run(T.folder(), ("ln -s %s/roads.shp r.shp"):format(T.quote(shapefile)))
        T.close({ lc.network.read(all .. "/r.shp").length, lc.network.read(one .. "/r.shp").length },
            { net.length, net.length })
    end)

    it("opens as OSM with ids in any order, and compressed", function()
        for _, body in ipairs { NODES .. WAY, WAY .. NODES,
            ((NODES .. WAY):gsub(' id="', ' id="-'):gsub('ref="', 'ref="-')) } do
            local path = G.osm(body)
            G.run(G.folder_of(path), "gzip -k m.osm && bzip2 -k m.osm")
            for _, ending in ipairs { "", ".gz", ".bz2" } do
                T.close(lc.network.read(path .. ending).length, net.length, 1e-9)
            end
        end
    end)

    it("opens as large OSM where the working folder cannot be written to", function()
        local nodes = T.list(6000, function(i) return ('<node id="%d" lat="60" lon="5.%04d"/>'):format(1000 * i, i) end)
        local path = G.osm(table.concat(nodes)
            .. '<way id="1"><nd ref="1000"/><nd ref="9000"/><tag k="highway" v="a"/></way>')
        assert.same({ "1\n", 0 }, { T.shell(("cd /proc && env -u TMPDIR OSM_MAX_TMPFILE_SIZE=1 %s -e %s"):format(
            T.quote(T.PROGRAM), T.quote(("print(lc.network.read(%q).nsegments)"):format(path)))) })
    end)

    it("opens as GraphML, with bends, both directions and attributes", function()
        local graph = quietly(T.file("g.graphml", [[<?xml version='1.0' encoding='utf-8'?>
            <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
            <key id="d0" for="graph" attr.name="crs"/><key id="d1" for="node" attr.name="y"/>
            <key id="d2" for="node" attr.name="x"/><key id="d3" for="edge" attr.name="geometry"/>
            <key id="d4" for="edge" attr.name="name"/><key id="d5" for="edge" attr.name="oneway"/>
            <graph edgedefault="directed"><data key="d0">epsg:4326</data>
            <node id="8123456789"><data key="d1">60.4</data><data key="d2">5.3</data></node>
            <node id="9"><data key="d1">60.41</data><data key="d2">5.31</data></node>
            <edge source="8123456789" target="9" id="0"><data key="d4">Bed &amp; "Board", Ø</data>
            <data key="d5">False</data><data key="d3">LINESTRING (5.3 60.4, 5.31 60.4, 5.31 60.41)</data></edge>
            <edge source="9" target="8123456789" id="0"><data key="d5">False</data>
            <data key="d3">LINESTRING (5.31 60.41, 5.31 60.4, 5.3 60.4)</data></edge></graph></graphml>]]))
        T.close(graph.length, net.length, 1e-9)
        assert.same({ 'Bed & "Board", Ø', false }, { graph:segment(1).name, graph:segment(1).oneway })
        T.fails("as GraphML", lc.network.read, T.file("g.graphml", "<graphml><graph><node"))
    end)

    it("opens as events in a workbook under a title, or in compressed text", function()
        local text = T.file("e.csv", "a,b,c\nCrashes of 2021,,\n,,\nLongitude,Latitude,code\n5.305,60.4,007\n")
        G.run(G.folder_of(text), "gzip -k e.csv")
        for _, path in ipairs { G.converted(text, "e.xlsx"), G.converted(text, "e.ods"), text .. ".gz" } do
            local X = net:read_points(path)
            assert.same({ 1, "007" }, { #X, X[1].code })
            T.close(X.tp, { 0.5 }, 1e-6)
        end
    end)
end)

describe("the same streets", function()
    math.randomseed(1)
    local features = {}
    for k = 1, 40 do
        local i, j = math.random(0, 5), math.random(0, 5)
        local corner, across = { 5 + i / 500, 60 + j / 1000 }, k % 2
        local far = { corner[1] + across / 500, corner[2] + (1 - across) / 1000 }
        features[k] = { corner, { (corner[1] + far[1]) / 2 + k * 1e-5, (corner[2] + far[2]) / 2 + k * 5e-6 }, far,
            properties = ('"road":"Ø %d","flow":%s,"code":"0%d"'):format(k % 7, k % 9 == 0 and "null" or k / 4, k) }
    end

    local function file(order, is_reversed)
        return G.geojson(T.list(#order, function(k)
            local f, turned = features[order[k]], is_reversed()
            local points = T.list(3, function(i) return ("[%.6f,%.6f]"):format(table.unpack(f[turned and 4 - i
                or i])) end)
            return { "LineString", "[" .. table.concat(points, ",") .. "]", f.properties }
        end))
    end

    local function summary(found)
        local segments = T.list(found.nsegments, function(i)
            local s = found:segment(i)
            return ("%.3f %s %s %s"):format(s.length, s.road, tonumber(s.flow), s.code)
        end)
        table.sort(segments)
        return { segments, found.nvertices, found.ncomponents }
    end

    local order = T.list(#features, function(i) return i end)
    local plain = file(order, function() return false end)
    local expected = summary(quietly(plain))

    it("do not change when features are shuffled and lines reversed", function()
        for _ = 1, 3 do
            for i = #order, 2, -1 do
                local j = math.random(i)
                order[i], order[j] = order[j], order[i]
            end
            assert.same(expected, summary(quietly(file(order, function() return math.random() < 0.5 end))))
        end
    end)

    it("do not change from one format to another", function()
        for name, options in pairs { ["s.shp"] = "-lco ENCODING=UTF-8", ["s.gpkg"] = "", ["s.fgb"] = "",
            ["s.geojsonl"] = "",
            ["s.kml"] = "-f LIBKML", ["s.kmz"] = "-f LIBKML", ["s.gdb"] = "-f OpenFileGDB", ["s.shp.zip"] = "",
            ["s.csv"] = "-lco GEOMETRY=AS_WKT" } do
            assert.same(expected, summary(quietly(G.converted(plain, name, options), { crs = 4326 })), name)
        end
        for _, name in ipairs { "s.gpkg", "s.geojson", "s.csv", "s" } do
            local path = T.folder() .. "/" .. name
            lc.write(quietly(plain), path)
            assert.same(expected, summary(quietly(path, { crs = 4326 })), name)
        end
    end)
end)

describe("a file that cannot be read whole", function()
    it("is an error if it is cut short, compressed or not", function()
        local records = table.concat(G.features(G.STREETS), "\n")
        T.fails("cut short", lc.network.read, T.file("s.geojsonl", records .. '\n{"type":"Feature","pro'))
        local folder = G.run(T.folder { ["e.csv"] = "lon,lat\n" .. ("5.305,60.4\n"):rep(99) },
            "gzip -c e.csv | head -c -9 > e.csv.gz && bzip2 -c e.csv | head -c -9 > e.csv.bz2 "
            .. "&& zip -q - e.csv | head -c 60 > e.zip")
        for _, name in ipairs { "e.csv.gz", "e.csv.bz2", "e.zip" } do
            T.fails("cut short", net.read_points, net, folder .. "/" .. name)
        end
    end)

    it("is an error if a Shapefile's table is another's", function()
        local path, shorter = G.converted(streets, "s.shp"), G.converted(streets, "s.shp", "-limit 1")
        G.run(G.folder_of(path), ("cp %s/s.dbf ."):format(T.quote(G.folder_of(shorter))))
        T.fails("has 2 shapes, but its .dbf has 1 records", lc.network.read, path)
    end)

    it("is an error if some of its GeoJSON is no feature, whose values would be cut to fit the rest", function()
        local path = T.file("s.geojson", (T.read(streets):gsub('"Feature"', '"FEATURE"', 1)))
        T.fails('is not "Feature"', lc.network.read, path)
    end)

    it("is not what a mistake in where is called", function()
        T.fails('where = "nam = 1" does not suit', lc.network.read, G.converted(streets, "s.gpkg"),
            { where = "nam = 1" })
        assert.equal(1, lc.network.read(G.converted(streets, "s.gpkg"), { where = "id = 42" }).nsegments)
    end)

    it("is refused if it says that it unpacks to more than the limit", function()
        local bytes = T.read(G.converted(streets, "s.shp.zip"))
        local at = bytes:find("PK\1\2", 1, true) + 24
        T.fails("more than the limit", lc.network.read,
            T.file("s.zip", bytes:sub(1, at - 1) .. ("<I4"):pack(0xF0000000) .. bytes:sub(at + 4)))
    end)
end)

describe("a data file", function()
    it("cannot use SpatiaLite's functions in a view, some of which open other files", function()
        local function viewing(expression)
            local path = G.converted(streets, "s.gpkg", "-nln roads")
            G.run(G.folder_of(path), "sqlite3 s.gpkg "
                .. T.quote(("CREATE VIEW shown AS SELECT id, geom, %s AS n FROM roads;"
                .. "UPDATE gpkg_contents SET table_name = 'shown';"
                .. "UPDATE gpkg_geometry_columns SET table_name = 'shown'")
                :format(expression)))
            return path
        end
        assert.equal(2, lc.network.read(viewing("1")).nsegments)
        assert.has_error(function() lc.network.read(viewing("length(XB_Create(CAST('<a/>' AS BLOB)))")) end)
    end)

    it("cannot name another file as its coordinate system, or as a grid of shifts", function()
        local other = T.file("system.txt", "EPSG:4326")
        for _, text in ipairs { other, "+proj=longlat +ellps=intl +nadgrids=" .. other } do
            T.fails("names another file", lc.network.read, T.file("g.graphml",
                ('<graphml><key id="c" for="graph" attr.name="crs"/><graph><data key="c">%s</data></graph>'
                    .. "</graphml>"):format(text)))
        end
    end)
end)
