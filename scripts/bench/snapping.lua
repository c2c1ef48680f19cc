-- Snapping, index included, at two sizes.
local lc = require "lincox"
local bench = require "bench"
local city = require "city"

local function snap(nsegments, nevents)
    local net = lc.network.read(city.folder(nsegments))
    local X = city.events(net, nevents)
    local function off() return 60 * math.random() - 30 end
    local points = { x = X.x + X.x:map(off), y = X.y + X.y:map(off) }
    local times = {}
    for k = 1, 3 do
        local fresh = lc.network.read(city.folder(nsegments))
        local start = lc.clock()
        assert(#fresh:points(points) == nevents)
        times[k] = lc.clock() - start
    end
    return lc.array(times):quantile(0.5)
end

bench.heading("Snapping")
local small, large = snap(100000, 300000), snap(1000000, 3000000)
bench.row("300,000 events to 100,000 segments", bench.seconds(small), nil, "1 s")
bench.row("Ten times both", bench.seconds(large), ("%.1fx the time"):format(large / small), "about 10x")
