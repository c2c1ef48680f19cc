-- The paper's data sets, beside spatstat.
local lc = require "lincox"
local bench = require "bench"

bench.heading("Against spatstat")
local envelope = bench.spatstat("envelope")

bench.against_spatstat("Whole Chicago analysis, as a process, against 99 of K", bench.time(function()
    assert(bench.run(arg[-1], "examples/chicago.lua", "--no-figures"))
end), envelope, 10)

local crimes, spines = lc.data.chicago(), lc.data.dendrite()
local poisson = lc.cox.poisson { rho = #crimes / crimes.network.length }

bench.against_spatstat("Geodesic K on Chicago, r to 500", bench.time(function()
    lc.summary.k(crimes, { rmax = 500, metric = "geodesic" })
end), bench.spatstat("k_chicago"), 50)

bench.against_spatstat("Geodesic K on the dendrite, r to 50", bench.time(function()
    lc.summary.k(spines, { rmax = 50, metric = "geodesic" })
end), bench.spatstat("k_dendrite"), 300)

-- To the distance that spatstat chooses for its envelope.
local function envelope_of_k()
    lc.envelope.test(crimes, poisson, { summary = "k", rmax = 1076, metric = "geodesic", nsim = 999 })
end
local one, two = bench.with_threads(1, envelope_of_k), bench.with_threads(2, envelope_of_k)
bench.against_spatstat("Envelope of geodesic K on Chicago, each simulation", bench.time(envelope_of_k) / 999,
    envelope and envelope / 99, 100)
bench.row("That envelope on two threads", bench.seconds(two), ("%.2fx one thread"):format(one / two), "1.7x")

bench.against_spatstat("Heat-kernel density on Chicago, bandwidth 100", bench.time(function()
    lc.estimate.density(crimes, { bandwidth = 100 })
end), bench.spatstat("density"), 100)
