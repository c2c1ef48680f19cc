-- From streets in longitude and latitude, and a spreadsheet of events, to a GeoPackage of results.
--
--     scripts/run examples/own_data.lua [folder for the results] [streets.geojson events.csv]
local lc = require "lincox"

local folder = lc.folder(arg[1] or "out/own_data")
local streets = lc.network.read(arg[2] or lc.data.path("town") .. "/streets.geojson")
local events = streets:read_points(arg[3] or lc.data.path("town") .. "/crimes.csv", { max_distance = 50 })
print(streets)
print(events)
print(events.left_out)

local fit = lc.estimate.min_contrast(events, { model = "lgcp" })
local hotspots = lc.estimate.density(events)
print(fit)

lc.write({ streets = streets, events = events, hotspots = hotspots }, folder .. "/results.gpkg")
lc.write(fit, folder .. "/fit.json")
lc.plot({ { hotspots, events }, { fit } }, folder .. "/results.png")
print("results are in " .. folder)
