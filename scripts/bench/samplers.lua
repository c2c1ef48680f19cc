-- The paper's table of sampling times, on the public dendrite, and each sampler against its floor.
local core = require "lincox.core"
local lc = require "lincox"
local bench = require "bench"
local city = require "city"

local sites = lc.data.dendrite().network:grid { density = 0.82 }
local exponential, mixed = lc.gp.exponential { s = 0.02 }, lc.gp.inverse_gamma { tau = 1, phi = 1 }

local function floor(what, n)
    return assert(tonumber(bench.run(bench.BUILD .. "/bench/floors", what, n)))
end

local function ratio(ours, least)
    return ("%.2fx its floor, %s"):format(ours / least, bench.seconds(least))
end

local function simulate(process, method, terms)
    return bench.with_threads(1, function() process:simulate(sites, { method = method, terms = terms }) end)
end

-- One draw after set-up, without the table that Lua wraps around it.
local function draw(process, at, method, terms)
    local sampler = core.gp.sampler(at.network._handle, at._places, process, { method = method, terms = terms })
    local repeats = 1 + 200000 // (#at * (terms or 1))
    return function()
        for i = 1, repeats do
            core.gp.draw(sampler, 1, i)
        end
    end, repeats
end

bench.heading(("Samplers at %d sites on the dendrite, one thread, set-up included"):format(#sites))
local dense_floor = floor("dense", #sites)
local dense = simulate(exponential, "dense")
bench.row("Exponential, dense (the paper: 13.7 s)", bench.seconds(dense), ratio(dense, dense_floor), "1.5x")
bench.row("Exponential, tree (0.0166 s)", bench.seconds(simulate(exponential, "tree")))
local distances = sites:distances():flatten()
local kernel = bench.time(function() mixed:correlation(distances) end) / 2
dense = simulate(mixed, "dense")
bench.row("Inverse gamma, dense (14.5 s)", bench.seconds(dense), ratio(dense, dense_floor + kernel), "1.5x")
for _, case in ipairs { { 20, "0.255" }, { 50, "0.638" }, { 200, "2.48" } } do
    bench.row(("Inverse gamma, mixture of %d (%s s)"):format(case[1], case[2]),
        bench.seconds(simulate(mixed, "mixture", case[1])))
end

bench.heading("One draw after set-up; the floor is the time of its normals")
for _, case in ipairs { { "tree", exponential, nil, "2x" }, { "mixture", mixed, 200 }, { "spectral", mixed, 200 } } do
    local run, repeats = draw(case[2], sites, case[1], case[3])
    local seconds = bench.with_threads(1, run) / repeats
    bench.row(case[1] .. (case[3] and ", 200 terms" or "") .. ", one thread", bench.seconds(seconds),
        ratio(seconds, floor("normals", #sites) * (case[3] or 1)), case[4])
end

local net = lc.network.read(city.folder(116000))
local many = net:grid { spacing = net.length / 215000 }
bench.row(("spectral, 100 terms, %d sites, %d segments"):format(#many, net.nsegments),
    bench.seconds(bench.time((draw(lc.gp.exponential { s = 0.002 }, many, "spectral", 100)))), nil, "0.25 s")
