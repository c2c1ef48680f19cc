-- Do treated neurons differ from controls? The cells are simulated, so the answer is known: the treated have 0.7 times
-- as many spines, and those cluster more.
local lc = require "lincox"

local neurons = lc.replicates.read(lc.data.path("neurons"), { unit = "microns" }) -- or a folder of your own
print(neurons)

-- Fewer spines? The last rate ratio compares places at the same distance from the soma.
local trend = lc.estimate.poisson(neurons, { smooth = { "path_distance" } })
print(trend.rate_ratios)

-- Clustered differently? Whole mice are dealt to the groups afresh.
local test = lc.envelope.groups(neurons, { intensity = trend, seed = 1 })
print(test)

local profiles, correlations = {}, {}
for k, group in ipairs(neurons.groups) do
    local own = neurons:where { treatment = group }
    profiles[k] = lc.estimate.intensity_against(own, "path_distance")
    correlations[k] = lc.summary.pcf(own, { rmax = 40, bandwidth = 1 })
end
local figures = lc.folder("figures")
lc.plot(profiles, figures .. "/profiles.png", { labels = neurons.groups })
lc.plot({ correlations[1], correlations[2], test }, figures .. "/groups.png", { labels = neurons.groups })
