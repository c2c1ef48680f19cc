-- The steps between reading and fitting: repeats, derived columns, distances and exposure.
local lc = require "lincox"
local T = require "helpers"

local function crossing()
    return lc.network.new { unit = "m", vertices = { { 0, 0 }, { 100, 0 }, { 200, 0 }, { 100, 100 } },
        edges = { { 1, 2, class = "main", aadt = 10 }, { 2, 3, class = "main", aadt = 30 },
            { 2, 4, class = "side", aadt = 5 } } }
end

local CRASHES = "x,y,date,hurt\n100,0,May,1\n100,0,May,1\n100,0,May,2\n100,0,June,1\n100.5,0,May,1\n"
    .. "50,0,May,\n50,0,May,\n100,60,May,1\n"

describe("reading events", function()
    it("tells how many repeat, are stacked and lie on junctions", function()
        local net = crossing()
        local told, X = T.told(net.read_points, net, T.file("crashes.csv", CRASHES))
        assert.same({ 2, 6, 5 }, { X.report.repeated, X.report.stacked, X.report.on_junctions })
        T.contains(told, "2 repeat an earlier row, 6 share their place with another, and 5 lie on junctions")
        T.contains(told, "estimate.risk")
        assert.equal("", (T.told(lc.data.chicago)))
    end)
end)

describe("unique", function()
    it("drops what repeats in place and marks", function()
        local X = crossing():read_points(T.file("crashes.csv", CRASHES))
        assert.same({ 6, 5, 4 }, { #X:unique(), #X:unique { by = "date" }, #X:unique { by = {} } })
        assert.same({ "May", "June", "May", "May", "May" }, X:unique { by = { "date" } }:mark("date"))
    end)

    it("knows a vertex on any of its segments", function()
        assert.equal(1, #T.points(crossing(), { 1, 1, 2, 0, 3, 0 }):unique())
    end)
end)

describe("with", function()
    it("derives marks, and leaves the original as it was", function()
        local X = T.points(crossing(), { 1, 0.5, 3, 0.5 })
        local Y = X:with { on_main = function(event) return event.class == "main" end, cost = { 3, 4 }, year = 2020,
            north = X.network:field(function(place) return place.y end) }
        assert.same({ true, false }, Y:mark("on_main"))
        T.close({ Y[2].cost, Y[2].year, Y[2].north }, { 4, 2020, 50 }, 1e-3)
        assert.same({}, X.marks)
        T.fails("cost has 1 value for 2 events", X.with, X, { cost = { 1 } })
        T.fails("has its own x", X.with, X, { x = 1 })
    end)

    it("merges the levels of an attribute, for events that are carried over", function()
        local X = T.points(crossing(), { 1, 0.5, 3, 0.5 })
        local net = X.network:with { Class = function() return "road" end }
        assert.same({ "aadt", "class" }, net.attributes)
        assert.same({ "side", "road" }, { X[2].class, X:on(net)[2].class })
    end)
end)

describe("distance_to", function()
    local schools = T.chicago:take { 1, 40, 80 }

    for _, metric in ipairs(T.METRICS) do
        it("is the least of the distances: " .. metric, function()
            local f, all = T.chicago.network:distance_to(schools, { metric = metric }),
                T.chicago:distances { to = schools, metric = metric }
            T.close(f:at(T.chicago), T.list(#T.chicago, function(i) return all:row(i):min() end), 1e-9, 1e-9)
            local path = T.folder() .. "/distance.json"
            lc.write(f, path)
            T.close(lc.read(path):at(T.chicago), f:at(T.chicago), 0)
        end)
    end

    it("is geodesic by default, and warns where no path leads", function()
        local net = T.two_components()
        local told, f = T.told(net.distance_to, net, T.points(net, { 1, 0 }))
        T.close(f:at(T.points(net, { 2, 0.5, 4, 0.5 })), { 5, math.huge })
        T.contains(told, "8 of the network has no path")
    end)
end)

describe("exposure", function()
    local X = T.points(crossing(), { 1, 0.2, 1, 0.6, 2, 0.1, 2, 0.3, 2, 0.5, 2, 0.9, 3, 0.4, 3, 0.5, 3, 0.8 })
    local options = { exposure = { "aadt", 2 }, covariates = { "class" } }

    it("gives a Poisson fit the rates, ratio, interval and likelihood of the closed form", function()
        local fit, main, side = lc.estimate.poisson(X, options), 6 / 8000, 3 / 1000
        T.close({ math.exp(fit.coefficients.intercept), fit.intensity:integral() }, { main, 9 }, 1e-8)
        local ratio, reach = fit.rate_ratios[1], math.exp(1.959964 * math.sqrt(1 / 6 + 1 / 3))
        T.close({ ratio.ratio, ratio.lower, ratio.upper }, { 4, 4 / reach, 4 * reach }, 1e-5)
        assert.same({ "class=side", "main" }, { ratio.term, ratio.against })
        T.close(fit.loglik, 2 * math.log(20 * main) + 4 * math.log(60 * main) + 3 * math.log(10 * side) - 9, 1e-8)
    end)

    it("is kept by the bootstrap and by saving", function()
        local net = crossing()
        local fit = lc.estimate.poisson(lc.cox.poisson { rho = net:field("aadt") / 10 }:simulate(net, { seed = 1 }),
            options)
        local path = T.folder() .. "/fit.json"
        lc.write(fit, path)
        local refits = lc.read(path):bootstrap { nsim = 200, seed = 1 }.refits:column("class=side")
        T.close(refits:mean(), fit.coefficients[2], 0, 4 * fit.se[2] / math.sqrt(200))
    end)

    it("gives a Laplace fit with no field the same", function()
        local poisson = lc.estimate.poisson(X, options)
        local fit = lc.estimate.laplace(X, { exposure = options.exposure, covariates = options.covariates,
            fixed = { sigma2 = 1e-9, s = 0.01 } })
        T.close(fit.rate_ratios[1].upper, poisson.rate_ratios[1].upper, 1e-3)
        T.close(fit.posterior.log_mean.value, fit.model.rho.value:map("log"), 1e-3)
        T.close({ fit.loglik, fit.coefficients[2], fit.model.rho:integral() }, { poisson.loglik, math.log(4), 9 }, 1e-3)
    end)

    it("must be known, and positive where there are events", function()
        local function fit(traffic)
            return lc.estimate.poisson(X:on(X.network:with { aadt = traffic }), { exposure = "aadt" })
        end
        T.fails("is NaN on segment 2", fit, { 1, 0 / 0, 1 })
        T.fails("3 events lie where the exposure is 0", fit, { 1, 1, 0 })
        T.fails("attribute 'class' is not", lc.estimate.poisson, X, { exposure = "class" })
    end)
end)

describe("a continuous fit to stacked events", function()
    it("says that it cannot be trusted, and points to risk", function()
        local X = T.chicago:take(T.list(150, function(i) return i % 50 + 1 end))
        local told = T.told(lc.estimate.laplace, X, { covariance = "whittle_matern", grid = { spacing = 50 } })
        T.contains(told, "150 of 150 events are coincident")
        T.contains(told, "estimate.risk")
        T.contains(T.told(lc.estimate.min_contrast, X), "estimate.risk")
    end)
end)
