-- The real data of docs/risk.md, which are no part of the project. REAL names their folder.
local lc = require "lincox"

local folder = os.getenv("REAL")
local real = { is_given = folder ~= nil and folder ~= "" }

local function read(streets, street_options, events, event_options)
    local net = lc.network.read(folder .. "/" .. streets, street_options)
    return net:read_points(folder .. "/" .. events, event_options)
end

function real.montana()
    return read("montana/roads.gpkg", { tolerance = 15 }, "montana/crashes.csv")
end

function real.vancouver()
    return read("vancouver/streets.shp", {}, "vancouver/thefts.csv", { crs = 26910, max_distance = 100 })
end

function real.montreal()
    return read("montreal/networks.gpkg", { layer = "mtl_network" }, "montreal/events.gpkg",
        { layer = "bike_accidents" })
end

function real.geodanet()
    return read("geodanet/streets.shp", {}, "geodanet/crimes.shp")
end

function real.wa_roads()
    return read("wa_roads", { unit = "m" }, "wa_roads/crashes.csv")
end

return real
