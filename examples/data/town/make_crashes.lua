-- Writes roads.geojson and crashes.csv: SIMULATED traffic, names and crashes on the town's streets, with the faults
-- that real files have. Run it from this folder.
local lc = require "lincox"
lc.seed(2024)

local BAND, HAZARD = 37.5, 4 -- the metres across that share a street's name; and how much worse three places are
local NAMES = { "Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Maple", "Oak", "Pine", "Rowan", "Willow" }

local streets = lc.network.read("streets.geojson")
local function street_number(s)
    return math.floor((s.runs == "east-west" and s.y0 + s.y1 or s.x0 + s.x1) / 2 / BAND) % #NAMES + 1
end
local roads = streets:with {
    name = function(s) return NAMES[street_number(s)] .. (s.runs == "east-west" and " Street" or " Avenue") end,
    aadt = function(s) return street_number(s) % 4 == 0 and 9000 or 1200 end,
}
lc.write(roads, "roads.geojson")

local hazards = roads:distance_to(roads:points { x = { -90, 20, 110 }, y = { 60, -70, 100 } })
local rho = roads:field(function(place) return (place.aadt / 1200) ^ 0.7 / 60 end, { grid = hazards.sites })
    * hazards:map(function(distance) return distance < 12 and HAZARD or 1 end)
local crashes = lc.cox.lgcp { rho = rho, gp = lc.gp.whittle_matern { kappa = 0.02, sigma2 = 0.6 } }:simulate(roads)

local scratch = os.tmpname()
lc.write(crashes, scratch .. ".csv")
local file <close> = assert(io.open("crashes.csv", "w"))
file:write("Simulated crashes: none of these happened\n\nReport,Year,Injury,Longitude,Latitude\n")
local n = 0
for line in io.lines(scratch .. ".csv") do
    local lon, lat = line:match("^(%-?[%d.]+),([%d.]+)")
    if lon then
        n = n + 1
        local place = n % 70 == 0 and "0,0" or ("%.5f,%.5f"):format(tonumber(lon), tonumber(lat))
        local row = ("%05d,%d,%s,%s\n"):format(n, math.random(2019, 2023), math.random() < 0.3 and "TRUE" or "FALSE",
            place)
        file:write(row:rep(n % 25 == 0 and 2 or 1))
    end
end
file:write("Total,,,,\n")
os.remove(scratch)
os.remove(scratch .. ".csv")
