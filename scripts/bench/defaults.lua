-- Calls with default options on cities, beside a build of the last release. Each is a process of its own
-- (defaults_job.lua), and both builds read the same plain files. A quarter of an hour: `make bench ONLY=defaults`.
local lc = require "lincox"
local bench = require "bench"
local city = require "city"
local real = require "real"
local shapes = require "shapes"

local RELEASED = bench.BUILD .. "/released/build/lincox"
local SIMULATIONS, FEW, MORE = 999, 3, 7 -- the release is timed on the difference of the last two

local function write_csv(path, heading, n, line)
    local file <close> = assert(io.open(path, "w"))
    file:write(heading, "\n")
    for i = 1, n do
        file:write(line(i), "\n")
    end
end

-- The network in its own coordinates, its events with an id each, and `ndense` more on their segments.
local function folder_of(name, X, ndense)
    local folder, drawing, seg = lc.folder(bench.BUILD .. "/bench/" .. name), X.network._drawing, X._places.seg
    write_csv(folder .. "/vertices.csv", "x,y", #drawing.x,
        function(v) return ("%.17g,%.17g"):format(drawing.x[v], drawing.y[v]) end)
    write_csv(folder .. "/edges.csv", "from,to", #drawing.from,
        function(s) return ("%d,%d"):format(drawing.from[s], drawing.to[s]) end)
    write_csv(folder .. "/events.csv", "id,seg,tp", #X,
        function(i) return ("E%d,%d,%.17g"):format(i * 7919 % 1000003, seg[i], X.tp[i]) end)
    math.randomseed(1)
    write_csv(folder .. "/dense.csv", "seg,tp", ndense or 0,
        function() return ("%d,%.17g"):format(seg[math.random(#X)], math.random()) end)
    return folder
end

local function job(program, ...)
    local seconds, megabytes = assert(bench.run(program, "--quiet", bench.FOLDER .. "/defaults_job.lua", ...))
        :match("(%S+) (%S+)")
    return tonumber(seconds), tonumber(megabytes)
end

-- The median of three, since the machine's noise would show in so short a time.
local function ours(...)
    local runs = { { job(arg[-1], ...) }, { job(arg[-1], ...) }, { job(arg[-1], ...) } }
    table.sort(runs, function(a, b) return a[1] < b[1] end)
    return table.unpack(runs[2])
end

local function row(work, target, before, seconds, megabytes)
    bench.row(work, ("%s, %.0f MB"):format(bench.seconds(seconds), megabytes),
        ("%.1fx the release's %s"):format(before / seconds, bench.seconds(before)), target)
end

local function compare(work, target, ...)
    row(work, target, (job(RELEASED, ...)), ours(...))
end

local function compare_envelopes(work, folder)
    local each = (job(RELEASED, "envelope", folder, MORE) - job(RELEASED, "envelope", folder, FEW)) / (MORE - FEW)
    row(work .. ": envelope, 999 simulations", "50x", SIMULATIONS * each, job(arg[-1], "envelope", folder, SIMULATIONS))
end

local function compare_all(heading, names, town, highways, state)
    bench.heading(heading)
    local folders = { folder_of(names[1], town), folder_of(names[2], highways), folder_of(names[3], state, 300000) }
    compare_envelopes(names[1], folders[1])
    compare_envelopes(names[3], folders[3])
    for k = 1, 2 do
        compare(names[k] .. ": K", "6x", "k", folders[k])
        compare(names[k] .. ": min_contrast", "6x", "min_contrast", folders[k])
        compare(names[k] .. ": laplace, Whittle-Matern", "4x", "whittle_matern", folders[k])
    end
    local work, before = names[3] .. ": geodesic K of 300,000 events, ", job(RELEASED, "dense_k", folders[3], 0, 1)
    row(work .. "one thread", "8x", before, ours("dense_k", folders[3], 0, 1))
    row(work .. "all against one", nil, before, ours("dense_k", folders[3]))
    compare(names[3] .. ": density, bandwidth 447", "8x", "density", folders[3])
end

local function city_events(nsegments, nevents)
    return city.events(lc.network.read(city.folder(nsegments)), nevents)
end

compare_all("Default calls on generated data", { "town", "highways", "state" }, shapes.town(), shapes.highways(),
    city_events(116000, 14562))
if real.is_given then
    compare_all("Default calls on real data", { "vancouver", "montana", "wa_roads" }, real.vancouver(), real.montana(),
        real.wa_roads())
end

bench.heading("Chicago")
compare("laplace, dense exponential", "5x", "laplace", "chicago")
local crimes = lc.data.chicago()
local lgcp = lc.cox.lgcp { rho = #crimes / crimes.network.length, gp = lc.gp.exponential { sigma2 = 1.7, s = 0.0213 } }
local seconds = bench.with_threads(1, function() lc.envelope.test(crimes, lgcp, { seed = 1 }) end)
local nsites = #lgcp:sampler(crimes.network):draw(1).intensity.sites
local floor = assert(bench.run(bench.BUILD .. "/bench/floors", "fields", nsites))
bench.row("LGCP envelope on the default grid, one thread", bench.seconds(seconds),
    ("%.2fx its BLAS calls"):format(seconds / tonumber(floor)), "1.5x")

bench.heading("A million segments, and a million events with a text id")
local million = folder_of("million", city_events(1000000, 1000000))
compare("print(X)", "instant", "print", million)
compare("net:field(f)", "8x", "field", million)
compare("net:where(f)", "8x", "where", million)

bench.heading("Ten times the segments and the events")
local small, large = folder_of("small", city_events(100000, 12500)), folder_of("large", city_events(1000000, 125000))
for _, case in ipairs { { "k", 0 }, { "envelope", 19 }, { "density", 0 } } do
    local before = ours(case[1], small, case[2])
    local after, megabytes = job(arg[-1], case[1], large, case[2])
    bench.row(case[1], ("%s, %.0f MB"):format(bench.seconds(after), megabytes),
        ("%.1fx the time of a tenth"):format(after / before), "10x, 2 GB")
end
