-- One job on a large network, written as for Chicago. Prints seconds, peak megabytes and a remark.
local lc = require "lincox"

local name, folder, events = ...
local start = lc.clock()
local net = lc.network.read(folder)
local JOBS = {}

function JOBS.k()
    lc.summary.k(net:read_points(events), { rmax = 1000, metric = "geodesic" })
end

function JOBS.pcf()
    lc.summary.pcf(net:read_points(events), { rmax = 500 })
end

function JOBS.lgcp()
    local truth = lc.cox.lgcp { rho = 14562 / net.length, gp = lc.gp.exponential { sigma2 = 1.5, s = 0.002 } }
    local X = truth:simulate(net, { seed = 1 })
    local fit = lc.estimate.min_contrast(X, { model = "lgcp" })
    local test = lc.envelope.test(X, fit.model, { summary = "k", metric = "geodesic", nsim = 99, seed = 2 })
    return ("sigma2 %.2f (1.5), s %.4f (0.002), p %.2f"):format(fit.parameters.sigma2, fit.parameters.s, test.p)
end

function JOBS.laplace()
    local truth = lc.cox.lgcp { rho = 15000 / net.length, gp = lc.gp.whittle_matern { sigma2 = 1.5, kappa = 0.002 } }
    local fit = lc.estimate.laplace(truth:simulate(net, { seed = 1 }), { covariance = "whittle_matern" })
    return ("sigma2 %.2f (1.5), kappa %.4f (0.002), %d sites"):format(fit.parameters.sigma2, fit.parameters.kappa,
        fit.settings.sites)
end

function JOBS.risk()
    lc.estimate.risk(net:read_points(events))
end

function JOBS.poisson()
    local X = lc.cox.poisson { rho = 14562 / net.length }:simulate(net, { seed = 1 })
    local errors = {}
    for k, metric in ipairs { "geodesic", "resistance" } do
        local curve = lc.summary.k(X, { metric = metric, r = lc.linspace(1000, 5000, 9) })
        errors[k] = ("%s %.1f%%"):format(metric, 100 * (curve.value / curve.r - 1):map("abs"):max())
    end
    return table.concat(errors, ", ")
end

function JOBS.scale()
    JOBS.k()
    lc.gp.exponential { s = 0.002 }:simulate(net:grid { spacing = net.length / (2 * net.nsegments) },
        { method = "spectral", seed = 1 })
end

local remark = JOBS[name]()
local kilobytes = io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)")
print(("%g %g %s"):format(lc.clock() - start, kilobytes / 1000, remark or ""))
