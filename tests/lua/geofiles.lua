-- Small GIS files for the specs, written by hand or converted by GDAL's own tools.
local T = require "helpers"

local G = {}

-- Each feature is its type, its coordinates and any properties, as JSON.
function G.features(features)
    return T.list(#features, function(i)
        return ('{"type":"Feature","properties":{%s},"geometry":{"type":"%s","coordinates":%s}}')
            :format(features[i][3] or "", features[i][1], features[i][2])
    end)
end

function G.geojson(features, members)
    return T.file("f.geojson", ('{"type":"FeatureCollection",%s"features":[%s]}'):format(members or "",
        table.concat(G.features(features), ",")))
end

function G.folder_of(path)
    return path:match("(.*)/")
end

function G.run(folder, command)
    local output, status = T.shell(("cd %s && %s"):format(T.quote(folder), command))
    assert(status == 0, output)
    return folder
end

-- A copy in the format of the new name, in a folder of its own.
function G.converted(path, name, options)
    return G.run(T.folder(), ("ogr2ogr %s %s %s"):format(options or "", name, T.quote(path))) .. "/" .. name
end

function G.osm(body)
    return T.file("m.osm", '<?xml version="1.0"?><osm version="0.6">' .. body .. "</osm>")
end

-- Two streets in Bergen: one east, and one north from its end.
G.STREETS = {
    { "LineString", "[[5.3,60.4],[5.31,60.4]]", '"id":17,"name":"Øvregaten"' },
    { "LineString", "[[5.31,60.4],[5.31,60.41]]", '"id":42,"name":"Torget"' },
}

return G
