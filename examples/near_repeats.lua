-- Near repeats: is a burglary followed by others nearby? The events are simulated on Chicago's streets, so the answer
-- is known: one in four is followed within a week by another in the same block.
local lc = require "lincox"

lc.seed(1)
local streets = lc.data.chicago().network
local events, new_year = {}, lc.days("2023-01-01")
for _, first in ipairs(lc.cox.poisson { rho = 900 / streets.length }:simulate(streets)) do
    local day = new_year + math.random(0, 357)
    table.insert(events, { seg = first.seg, tp = first.tp, date = lc.date(day) })
    if math.random() < 0.25 then
        local tp = math.random() < 0.3 and first.tp or math.random()
        table.insert(events, { seg = first.seg, tp = tp, date = lc.date(day + math.random(1, 7)) })
    end
end
local burglaries = streets:points(events) -- or streets:read_points("burglaries.csv")
print(burglaries)

-- A ratio of 2 means twice as many pairs as if the dates were shuffled among the places.
local knox = lc.envelope.knox(burglaries, { r = { 0, 100, 200, 400 }, t = { 7, 14, 21, 28 } })
print(knox)

-- The same on a finer grid, with one envelope for all its cells.
local test = lc.envelope.space_time(burglaries, { summary = "pcf", r = lc.linspace(40, 320, 8), nsim = 499 })
print(test)

lc.plot({ knox, test }, lc.folder("figures") .. "/near_repeats.png", { width = 860 })
