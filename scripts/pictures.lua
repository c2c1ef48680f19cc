-- Draws the pictures of the manual.
--     build/lincox scripts/pictures.lua
local lc = require "lincox"
lc.quiet(true)

local town = lc.data.path("town")
local crashes = lc.network.read(town .. "/roads.geojson"):read_points(town .. "/crashes.csv")
lc.plot(lc.estimate.risk(crashes), "docs/risk.png", { top = 5, dpi = 110, title = "Simulated crashes" })

local crimes = lc.data.chicago()
local fit = lc.estimate.min_contrast(lc.summary.pcf(crimes, { rmax = 100 }), { rmin = 20 })
lc.plot(lc.envelope.test(crimes, fit.model, { nsim = 199, seed = 1 }), "docs/envelope.png", { dpi = 100 })

local origin, maps = crashes.network:points { { x = 0, y = 0 } }, {}
for _, metric in ipairs { "geodesic", "resistance" } do
    table.insert(maps, crashes.network:field(crashes.network:distance_to(origin, { metric = metric })))
    table.insert(maps, origin)
end
lc.plot(maps, "docs/resistance.png", { titles = { "Geodesic", "Resistance" }, legend_title = "distance (m)", dpi = 100,
    log = false, point_size = 4, labels = { "distance", "start", "distance", "start" } })

local neurons = lc.replicates.read(lc.data.path("neurons"), { unit = "microns" })
lc.plot(neurons[1], "docs/neuron.png", { dpi = 70, point_size = 0.7 })
lc.plot(neurons[1], "docs/dendrogram.png", { view = "dendrogram", dpi = 60, point_size = 0.7 })
local function pcf(group) return lc.summary.pcf(neurons:where { treatment = group }, { rmax = 40, bandwidth = 1 }) end
local trend = lc.estimate.poisson(neurons, { smooth = { "path_distance" } })
lc.plot({ pcf("control"), pcf("treated"), lc.envelope.groups(neurons, { intensity = trend }) }, "docs/groups.png",
    { labels = neurons.groups, dpi = 100 })
