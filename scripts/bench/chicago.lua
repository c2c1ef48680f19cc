-- The paper's data sets, beside spatstat.
local bench = require "bench"

bench.heading("Against spatstat")
local envelope = bench.spatstat("envelope")

bench.against_spatstat("Whole Chicago analysis, as a process, against 99 of K", bench.time(function()
    assert(bench.run(arg[-1], "examples/chicago.lua", "--no-figures"))
end), envelope, 10)
