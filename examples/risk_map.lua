-- From streets and events to a risk map, the places to act on, and a check that the map predicts.
--
--     scripts/run examples/risk_map.lua [folder for the results] [streets.geojson events.csv]
local lc = require "lincox"

local folder = lc.folder(arg[1] or "out/risk_map")
local streets = lc.network.read(arg[2] or lc.data.path("town") .. "/streets.geojson")
local events = streets:read_points(arg[3] or lc.data.path("town") .. "/crimes.csv", { max_distance = 50 })

local risk = lc.estimate.risk(events)
local top, corridors = risk:rank { n = 10, seed = 1 }, risk:corridors { share = 0.1 }
local scores = lc.estimate.validate(events, { seed = 1 })
for _, result in ipairs { risk, top, risk:hotspots(), corridors, scores } do
    print(result)
    print()
end

lc.plot({ { risk, top }, { corridors } }, folder .. "/risk.png", { titles = { "Risk, and the top ten", "Corridors" } })
lc.plot(scores, folder .. "/scores.png")
lc.write({ risk = risk, top = top, corridors = corridors }, folder .. "/risk.gpkg")
print("results are in " .. folder)
