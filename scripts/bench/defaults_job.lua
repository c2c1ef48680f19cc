-- One call with default options, which a release can run too. Prints its seconds and the peak megabytes.
local lc = require "lincox"

local name, folder, amount, threads = ...
amount = tonumber(amount)
lc.threads(tonumber(threads) or lc.threads())
local X = folder == "chicago" and lc.data.chicago()
    or lc.network.read(folder):read_points(folder .. (name == "dense_k" and "/dense.csv" or "/events.csv"))
local net, JOBS = X.network, {}

function JOBS.envelope()
    lc.envelope.test(X, lc.cox.poisson { rho = #X / net.length }, { nsim = amount, alpha = 0.25, seed = 1 })
end

function JOBS.k()
    lc.summary.k(X)
end

function JOBS.min_contrast()
    lc.estimate.min_contrast(X)
end

function JOBS.dense_k()
    lc.summary.k(X, { metric = "geodesic", rmax = 1000 })
end

function JOBS.density()
    lc.estimate.density(X, { bandwidth = 447 })
end

function JOBS.laplace()
    lc.estimate.laplace(X)
end

function JOBS.whittle_matern()
    lc.estimate.laplace(X, { covariance = "whittle_matern" })
end

function JOBS.print()
    return tostring(X)
end

function JOBS.field()
    net:field(function(place) return place.x + place.y end)
end

function JOBS.where()
    net:where(function(segment) return segment.length > 60 end)
end

collectgarbage()
local start = lc.clock()
JOBS[name]()
print(("%g %g"):format(lc.clock() - start, io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") / 1000))
