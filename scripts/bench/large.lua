-- Whole cities. Each job is a process of its own (large_job.lua), so that its peak memory is its own.
local lc = require "lincox"
local bench = require "bench"
local city = require "city"

local EVENTS = 14562 -- as many as Western Australia had crashes in a year

local function job(name, folder, events)
    local output = assert(bench.run(arg[-1], "--quiet", bench.FOLDER .. "/large_job.lua", name, folder, events or ""))
    local seconds, megabytes, remark = output:match("^(%S+) (%S+) ?(.-)\n")
    return { seconds = tonumber(seconds), megabytes = tonumber(megabytes), remark = remark }
end

local function row(work, result, target)
    bench.row(work, ("%s, %.0f MB"):format(bench.seconds(result.seconds), result.megabytes), result.remark, target)
end

local function write_events(net, n)
    local path = ("%s/bench/events-%d.csv"):format(bench.BUILD, net.nsegments)
    lc.write(city.events(net, n), path)
    return path
end

local given = os.getenv("NETWORK")
for _, folder in ipairs { city.folder(116000), given ~= "" and given or nil } do
    local net = lc.network.read(folder)
    local events = write_events(net, EVENTS)
    bench.heading(("%s: %d segments, %.0f km, %d events"):format(folder, net.nsegments, net.length / 1000, EVENTS))
    row("Read the files, geodesic K to 1 km", job("k", folder, events), "1 s, 200 MB")
    row("Resistance pair correlation to 500 m", job("pcf", folder, events), "30 s, 1 GB")
    row("Simulate an LGCP, fit it, test it with 99 of geodesic K", job("lgcp", folder), "180 s, 2 GB")
    row("Simulate a Whittle-Matern LGCP, fit it, map its posterior", job("laplace", folder), "120 s, 2 GB")
    row("Poisson: largest |K(r) / r - 1| from 1 to 5 km", job("poisson", folder))
end

bench.heading("Ten times the size: read, geodesic K to 1 km, one spectral field")
local results = {}
for k, n in ipairs { 100000, 1000000 } do
    local folder = city.folder(n)
    results[k] = job("scale", folder, write_events(lc.network.read(folder), n // 8))
    results[k].remark = k == 2 and ("%.1fx time, %.1fx memory"):format(results[2].seconds / results[1].seconds,
        results[2].megabytes / results[1].megabytes) or nil
    row(("%d segments, %d events"):format(n, n // 8), results[k], k == 2 and "15x" or nil)
end
