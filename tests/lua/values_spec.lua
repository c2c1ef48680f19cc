-- Values keep their meaning on the way in and out.
local lc = require "lincox"
local G = require "geofiles"
local T = require "helpers"

local streets = G.geojson(G.STREETS)
local net, line = lc.network.read(streets), T.path(10)

local function events_with(...)
    local properties = { ... }
    return G.geojson(T.list(#properties, function(i) return { "Point", ("[5.30%d,60.4]"):format(i),
        properties[i] } end))
end

describe("booleans", function()
    local X = net:read_points(events_with('"hurt":true', '"hurt":false', '"hurt":null', '"hurt":true'))

    it("are booleans, and still answer to 1 and 0", function()
        assert.same({ true, false, nil, true }, X:mark("hurt"))
        assert.same({ 2, 2, 1 }, { #X:where { hurt = true }, #X:where { hurt = 1 }, #X:where { hurt = 0 } })
        T.close(lc.estimate.density(X:take { 1, 2, 4 }, { bandwidth = 50, weights = "hurt" }):integral(), 2, 1e-9)
    end)

    it("come back from every format", function()
        for _, ending in ipairs { "csv", "geojson", "gpkg" } do
            local path = T.folder() .. "/events." .. ending
            lc.write(X, path)
            assert.same(X:mark("hurt"), net:read_points(path):mark("hurt"))
        end
        assert.equal(1, #line:read_points(T.file("e.csv", "x,y,wet\n1,0,TRUE\n2,0,FALSE\n")):where { wet = "TRUE" })
    end)

    it("serve as a field and as a covariate by their plain name", function()
        local lit = lc.network.read(G.geojson { { "LineString", G.STREETS[1][2], '"lit":true' },
            { "LineString", G.STREETS[2][2], '"lit":false' } })
        T.close(lit:field("lit"):integral(), lit:segment(1).length)
        local fit = lc.estimate.poisson(T.points(lit, { 1, 0.5, 2, 0.5 }), { covariates = { "lit" } })
        T.close(fit.coefficients.lit, math.log(lit:segment(2).length / lit:segment(1).length), 1e-8)
    end)
end)

describe("attributes from GIS files", function()
    it("have dates and times in ISO form", function()
        local path = events_with('"day":"2021-03-04","at":"2021-03-04T05:06:07.250+05:30","clock":"23:10:00"',
            '"day":"2021-12-24","at":"2021-12-24T18:00:00Z","clock":"01:02:03"')
        local X = net:read_points(path)
        assert.same({ { "2021-03-04", "2021-12-24" }, { "2021-03-04T05:06:07.250+05:30", "2021-12-24T18:00:00Z" },
            { "23:10:00", "01:02:03" } }, { X:mark("day"), X:mark("at"), X:mark("clock") })
        local text = T.file("e.csv", "lon,lat,day\n5.301,60.4,2021-03-04\n")
        for _, copy in ipairs { G.converted(path, "e.shp", "-select day"), G.converted(path, "e.gpkg", "-select day"),
            G.converted(text, "e.xlsx", "-oo AUTODETECT_TYPE=YES") } do
            assert.equal("2021-03-04", net:read_points(copy)[1].day)
        end
    end)

    it("have the right dates from a workbook that counts from 1904", function()
        local path = G.converted(T.file("e.csv", "lon,lat,day\n5.301,60.4,2019-03-14\n"), "e.xlsx",
            "-oo AUTODETECT_TYPE=YES")
        G.run(G.folder_of(path), [[unzip -q e.xlsx xl/workbook.xml &&
            sed -i 's|<sheets>|<workbookPr date1904="1"/>&|' xl/workbook.xml && zip -q e.xlsx xl/workbook.xml]])
        assert.equal("2023-03-15", net:read_points(path)[1].day)
    end)

    it("keep their own values when one feature has a list", function()
        local X = net:read_points(events_with('"kind":"car","n":2', '"kind":["car","bus"],"n":[2,3]'))
        assert.same({ { "car", "car;bus" }, { "2", "2;3" } }, { X:mark("kind"), X:mark("n") })
        assert.equal(1, #X:where { n = 2 })
    end)

    it("include a GeoPackage's key, but not one that only numbers events", function()
        T.close(lc.network.read(G.converted(streets, "s.gpkg")):attribute("id"), { 17, 42 })
        assert.same({ "n" }, net:read_points(G.converted(events_with('"n":1'), "e.gpkg")).marks)
    end)

    it("include the usual tags of OSM", function()
        local ways = lc.network.read(G.osm [[<node id="1" lat="60" lon="5"/><node id="2" lat="60" lon="5.1"/>
            <node id="3" lat="61" lon="5"/><way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="trunk"/>
            <tag k="note" v="say &quot;lanes&quot;=>&quot;9&quot;"/><tag k="maxspeed" v="80"/><tag k="lanes" v="2"/>
            <tag k="oneway" v="yes"/><tag k="ref" v="039"/></way>
            <way id="2"><nd ref="1"/><nd ref="3"/><tag k="highway" v="path"/><tag k="lanes" v="1;2"/></way>]])
        local first = ways:segment(1)
        assert.same({ 80, "2", "yes", "039" }, { first.maxspeed, first.lanes, first.oneway, first.ref })
        T.contains(first.other_tags, "maxspeed")
    end)

    it("tell which line each segment came from, in subsets too", function()
        local bent = lc.network.read(T.file("l.csv", 'WKT\n"LINESTRING (0 0, 1 0, 1 1)"\n"LINESTRING (1 1, 5 5)"\n'))
        T.close(bent.feature, { 1, 1, 2 })
        assert.equal(2, bent:clip { 2, 2, 3, 3 }:segment(1).feature)
    end)
end)

describe("a table of events", function()
    local function read(text, options) return line:read_points(T.file("e.csv", text), options) end

    it("keeps codes that look like numbers with an exponent", function()
        local X = read("x,y,case,dose\n1,0,1804E22,1e3\n2,0,180422,2.5E2\n")
        assert.same({ "1804E22", 1000, 250 }, { X[1].case, X[1].dose, X[2].dose })
    end)

    it("does not have its data taken for the header", function()
        assert.equal(3, #read("x,y,a,b,c\n1,0,N,N,N\n2,0,Y,Y,Y\n3,0,X,Y,Z\n"))
        assert.equal(2, #read("shape,wet\nPOINT (1 0),Y\nPOINT (2 0),N\n"))
        assert.equal(1, #read("Counts by year\nx,y,2019,2020,2021\n1,0,4,5,6\n"))
    end)

    it("leaves out a row of totals, and counts it", function()
        for _, text in ipairs { "x,y,n\n1,0,2\n2,0,3\nTotal,,5\n", "id,x,y,n\n1,1,0,2\n2,2,0,3\nTOTAL,3,0,5\n\n",
            "place,x,y,n\na,1,0,2\nb,2,0,3\nGrand total\n" } do
            local _, X = T.told(read, text)
            assert.same({ 2, 1, "row of totals", 5 }, { #X, X.report.totals, X.left_out[1].reason, X[1].n + X[2].n })
        end
        assert.equal(2, #read("station,x,y\nShell,1,0\nTotal,2,0\n"))
    end)

    it("finds WKT, eastings and northings under other names", function()
        assert.equal(4, read("id,where\n1,POINT (4 0)\n")[1].x)
        assert.equal(4, read("GridRef_Easting,GridRef_Northing\n4,0\n")[1].x)
        T.fails("needs the columns", read, "start_easting,end_easting,start_northing,end_northing\n1,2,0,0\n")
        T.close(lc.network.read(T.file("l.csv", 'id,trace\n1,"LINESTRING Z (0 0 0, 6 8 0)"\n')).length, 10)
    end)

    it("takes heights from a column where its points are flat", function()
        local two = lc.network.new { vertices = { { 0, 0, 0 }, { 9, 0, 0 }, { 0, 1, 5 }, { 9, 1, 5 } },
            edges = { { 1, 2 }, { 3, 4 } } }
        assert.equal(5, two:read_points(T.file("e.csv", "WKT,depth\nPOINT (4 0),5\n"), { z = "depth" })[1].z)
        assert.equal(5, two:read_points(T.file("e.csv", "WKT,z\nPOINT (4 0),5\n"))[1].z)
    end)
end)

describe("text", function()
    local function name_in(bytes, options)
        return line:read_points(T.file("e.csv", "x,y,name\n" .. bytes), options)[1].name
    end

    it("keeps its last letter in an encoding that holds letters back", function()
        assert.equal("Hue", name_in("1,0,Hue", { encoding = "WINDOWS-1258" }))
    end)

    it("is not taken for Windows-1252 for one stray byte, or if it is plainly not Western", function()
        T.fails("line 2: not valid UTF-8", name_in, "1,0,a\xA0b\n2,0,Tromsø\n3,0,Ålesund\n")
        T.fails("set encoding", name_in, "1,0,\xCC\xEE\xF1\xEA\xE2\xE0\n")
        assert.equal("Москва", name_in("1,0,\xCC\xEE\xF1\xEA\xE2\xE0\n", { encoding = "WINDOWS-1251" }))
        assert.equal("Größe", select(2, T.told(name_in, "1,0,Gr\xF6\xDFe\n")))
    end)

    it("in a Shapefile that names no code page follows encoding, or is guessed likewise", function()
        local function unmarked(name, encoding)
            local path = G.converted(G.geojson { { "LineString", G.STREETS[1][2], ('"name":"%s"'):format(name) } },
                "s.shp", "-lco ENCODING=" .. encoding)
            G.run(G.folder_of(path), "rm s.cpg")
            return path
        end
        local told, western = T.told(lc.network.read, unmarked("Øvregaten", "CP1252"))
        T.contains(told, "Windows-1252")
        assert.equal("Øvregaten", western:segment(1).name)
        local json = G.geojson { { "LineString", G.STREETS[1][2], '"name":"\xCC\xE8\xF0"' } }
        assert.equal("Мир", lc.network.read(json, { encoding = "CP1251" }):segment(1).name)
        local russian = unmarked("Тверская", "CP1251")
        T.fails("set encoding", lc.network.read, russian)
        assert.equal("Тверская", lc.network.read(russian, { encoding = "CP1251" }):segment(1).name)
    end)
end)

describe("writing", function()
    it("keeps a missing value in a table of one column", function()
        local path = T.folder() .. "/a.csv"
        lc.write(lc.array { 1, 0 / 0, 3 }, path)
        assert.equal('value\n1\n""\n3\n', T.read(path))
    end)

    it("follows a link to no file yet, and keeps hard links, and the owner if it may be set", function()
        local folder = G.run(T.folder { a = "old", ["owned.csv"] = "old" }, "ln -s new.csv soft.csv && ln a hard.csv")
        T.shell(("chown 4321:1234 %s/owned.csv"):format(T.quote(folder)))
        local function facts()
            return T.shell(("cd %s && stat -c '%%u:%%g %%F' owned.csv soft.csv"):format(T.quote(folder)))
        end
        local before = facts()
        for _, name in ipairs { "soft", "hard", "owned" } do
            lc.write(lc.array { 7 }, ("%s/%s.csv"):format(folder, name))
        end
        assert.same({ "value\n7\n", "value\n7\n", before },
            { T.read(folder .. "/new.csv"), T.read(folder .. "/a"), (facts()) })
    end)

    it("does not replace a GeoPackage beside another program's changes to it", function()
        local path = T.folder { ["r.gpkg"] = "old", ["r.gpkg-wal"] = "changes" } .. "/r.gpkg"
        T.fails("close it there", lc.write, net, path)
        assert.equal("old", T.read(path))
    end)
end)
