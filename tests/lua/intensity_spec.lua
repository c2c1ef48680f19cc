local lc = require "lincox"
local T = require "helpers"

describe("a Poisson fit", function()
    local X, reference = T.chicago, T.reference("chicago_intensity_spatstat")
    local quadratic = lc.estimate.poisson(X, { degree = 2 })

    it("matches spatstat's log-quadratic intensity", function()
        T.close(quadratic.intensity:at(X), reference.log_quadratic, 1e-4)
        T.close({ quadratic.loglik, quadratic.aic }, { -743.28133, 2 * 743.28133 + 12 }, 0, 1e-3)
        T.close(quadratic.intensity:integral(), #X, 1e-9)
    end)

    it("reports coefficients that give its intensity", function()
        local b, x, y = quadratic.coefficients, X.x, X.y
        local log = b.intercept + b.x * x + b.y * y + b["x^2"] * x * x + b["x*y"] * x * y + b["y^2"] * y * y
        T.close(log:map("exp"), reference.log_quadratic, 1e-4)
    end)

    it("is the same with coordinates in the millions", function()
        local net = X.network
        local far = lc.network.read(T.file("s.csv", "x0,y0,x1,y1\n" .. table.concat(T.list(net.nsegments, function(i)
            local s = net:segment(i)
            return ("%.9f,%.9f,%.9f,%.9f"):format(s.x0 + 5e5, s.y0 + 6e6, s.x1 + 5e5, s.y1 + 6e6)
        end), "\n"))):points { seg = X.seg, tp = X.tp }
        local here, there = lc.estimate.poisson(X, { degree = 4 }),
            lc.estimate.poisson(far, { degree = 4, origin = { 5e5, 6e6 } })
        T.close(there.intensity:at(far), here.intensity:at(X), 1e-7)
        T.close(there.se, here.se, 1e-6)
    end)

    describe("of categories", function()
        local net = lc.network.new { vertices = { { 0, 0 }, { 1, 0 }, { 3, 0 }, { 7, 0 } },
            edges = { { 1, 2, kind = "a", lanes = 1 }, { 2, 3, kind = "b", lanes = 2 },
                { 3, 4, kind = "c", lanes = 4 } } }
        local Y = T.points(net, { 1, 0.5, 1, 1, 2, 0, 2, 0.2, 2, 0.4, 3, 0.5 })

        it("has the closed form, whichever way they are given", function()
            for _, options in ipairs {
                { covariates = { "kind" } },
                { covariates = { "lanes" }, categorical = { "lanes" } },
                { covariates = { function(p) return p.kind end } },
                { covariates = { b = net:field(function(p) return p.seg == 2 end),
                    c = function(p) return p.seg == 3 end } },
            } do
                local fit = lc.estimate.poisson(Y, options)
                T.close(fit.coefficients, { math.log(2), math.log(1.5 / 2), math.log(0.25 / 2) }, 1e-8)
                T.close(fit.se, { math.sqrt(1 / 2), math.sqrt(1 / 2 + 1 / 3), math.sqrt(1 / 2 + 1) }, 1e-4)
                T.close(fit.intensity:at(Y), { 2, 2, 1.5, 1.5, 1.5, 0.25 }, 1e-8)
            end
        end)

        it("names collinear terms, empty levels and missing values", function()
            T.fails("lanes is collinear with intercept, kind=b and kind=c", lc.estimate.poisson, Y,
                { covariates = { "kind", "lanes" } })
            T.fails("the term y is collinear", lc.estimate.poisson, Y, { degree = 1 })
            local said, fit = T.told(lc.estimate.poisson, Y:take { 1, 3 }, { covariates = { "kind" } })
            T.contains(said, "no event has kind=c")
            assert.is_false(fit.converged)
            T.fails("covariate f is missing", lc.estimate.poisson, Y,
                { covariates = { f = function() return 0 / 0 end } })
        end)
    end)

    it("has errors that allow for clustering, as the closed form for a line has them", function()
        local net, length, s = T.path(1000, 4), 1000, 0.1
        local model = lc.cox.pcpp { rho = 1, gp = lc.gp.exponential { s = s } }
        local Y = model:simulate(net, { seed = 1 })
        local fit = lc.estimate.min_contrast(Y, { model = "pcpp", fixed = { h = 1, s = s },
            intensity = lc.estimate.poisson(Y) })
        local excess = 2 * (length / s - 1 / (2 * s * s)) / length ^ 2
        T.close(fit.se.intercept, math.sqrt(1 / #Y + excess), 2e-3)
    end)

    it("has corrected errors that match the spread of its estimates", function()
        local net = T.dendrite.network
        local process = lc.gp.exponential { s = 0.2, sigma2 = 0.7 }
        local Y = lc.cox.lgcp { rho = function(p) return math.exp(p.x / 200 - 2) end, gp = process }:simulate(net,
            { seed = 1 })
        local trend = lc.estimate.poisson(Y, { covariates = { x = function(p) return p.x end } })
        local fit = lc.estimate.min_contrast(Y, { intensity = trend, fixed = { s = 0.2, sigma2 = 0.7 }, rmax = 10 })
        local slopes = fit:bootstrap { nsim = 400, seed = 2 }.refits:column("x")
        T.unbiased((slopes - fit.coefficients.x) ^ 2, fit.se.x ^ 2)
        assert.is_true(fit.se.x > 1.5 * trend.se.x)
    end)

    it("can be saved, and then still serves as a trend", function()
        local path = T.folder() .. "/trend.json"
        lc.write(quadratic, path)
        local function cox(trend) return tostring(lc.estimate.palm_likelihood(X, { intensity = trend, rmax = 80 })) end
        assert.same({ tostring(quadratic), cox(quadratic) }, { tostring(lc.read(path)), cox(lc.read(path)) })
    end)
end)

describe("a kernel density", function()
    local X = T.chicago

    it("matches spatstat's", function()
        T.close(lc.estimate.density(X, { bandwidth = 100 }):at(X),
            T.reference("chicago_intensity_spatstat").heat_100, 0.04)
    end)

    it("integrates to the number of events, or to their weight", function()
        for _, bandwidth in ipairs { 3, 100, 1e7 } do
            local density = lc.estimate.density(X, { bandwidth = bandwidth })
            T.close(density:integral(), #X, 1e-11)
            assert.is_true(density.value:min() >= 0)
        end
        T.close(lc.estimate.density(X, { bandwidth = 50, weights = X.tp }):integral(), X.tp:sum(), 1e-11)
        assert.equal(0, lc.estimate.density(X:take {}, { bandwidth = 50 }):integral())
    end)

    it("is the normal density on a long line, even with a very short segment in it", function()
        for _, cuts in ipairs { {}, { 0.5, 0.5 + 1e-13 } } do
            local event = T.redrawn(T.points(T.path(100), { 1, 0.4937 }), { cuts = cuts })
            local probes = event.network:grid { spacing = 0.37 }
            local normal = (((probes.x - 49.37) / 2) ^ 2 / -2):map("exp") / (2 * math.sqrt(2 * math.pi))
            T.close(lc.estimate.density(event, { bandwidth = 2 }):at(probes), normal, 0, 0.004 * normal:max())
        end
    end)

    it("has leave-one-out values that are those of leaving one out", function()
        local options = { bandwidth = 30 }
        local density = lc.estimate.density(X, options)
        for i = 1, #X, 9 do
            local others = X:take(T.list(#X - 1, function(k) return k < i and k or k + 1 end))
            T.close(density.leave_one_out[i], lc.estimate.density(others, options):at(X)[i], 1e-9, 1e-9)
        end
    end)

    it("leaves exactly nothing, and no rounding error, at an event that is far from all others", function()
        local left = lc.estimate.density(T.chicago, { bandwidth = 5 }).leave_one_out
        local distances = T.chicago:distances { metric = "geodesic" }
        local lone = 0
        for i = 1, #left do
            if distances:row(i):_with("<", 60):sum() == 1 then
                assert.equal(0, left[i])
                lone = lone + 1
            end
        end
        assert.is_true(lone > 5)
    end)

    it("chooses a bandwidth near the best for the true intensity", function()
        local net = T.path(1000)
        local truth = net:field(function(p) return 1.1 + math.sin(p.x / 15) end)
        local Y = lc.cox.poisson { rho = truth }:simulate(net, { seed = 1 })
        local function loss(bandwidth)
            return ((net:field(lc.estimate.density(Y, { bandwidth = bandwidth })) - truth) ^ 2):integral()
        end
        local chosen = lc.estimate.density(Y).bandwidth
        assert.is_true(loss(chosen) < loss(chosen / 2) and loss(chosen) < loss(chosen * 2))
    end)

    it("refuses what it cannot use", function()
        T.fails("one number for each", lc.estimate.density, X, { weights = "mark" })
        T.fails("0 or more", lc.estimate.density, X, { weights = -X.x })
        T.fails("bandwidth must be from", lc.estimate.density, X, { bandwidth = 1e-9 })
        T.fails("at least 3 events", lc.estimate.density, X:take { 1 })
    end)
end)

describe("summaries with an intensity", function()
    local X, reference = T.chicago, T.reference("chicago_k_spatstat")
    local function rho(p) return math.exp(-6.5 + 0.001 * p.y) end

    it("match spatstat's inhomogeneous and cross-type K", function()
        local from_50 = lc.linspace(6, 51, 46)
        local function k(Y, options)
            options.r, options.metric = reference.r, "geodesic"
            return lc.summary.k(Y, options).value:take(from_50)
        end
        T.close(k(X, { intensity = rho }), lc.array(reference.k_inhomogeneous):take(from_50), 0.01)
        T.close(k(X:where { mark = "theft" }, { to = X:where { mark = "damage" } }),
            lc.array(reference.k_theft_damage):take(from_50), 0.01)
    end)

    for _, metric in ipairs(T.METRICS) do
        it("reduce to the plain F, G and J when it is constant: " .. metric, function()
            local expected = T.reference("chicago_" .. metric)
            local options = { r = expected.r, metric = metric, intensity = 0.5, grid = { density = 0.02 } }
            T.close(lc.summary.j(X, options).value, expected.j, 1e-8)
        end)

        it("give G as its definition does: " .. metric, function()
            local Y = T.poisson(T.loop(), 25, 1)
            local values, d = Y.x + 1, Y:distances { metric = metric }
            local function plain(r, weight)
                return 1 - lc.array(T.list(#Y, function(i)
                    local product = 1
                    for j = 1, #Y do
                        if j ~= i and d:get(i, j) <= r then
                            product = product * (1 - weight(d:get(i, j)) * values:min() / values[j])
                        end
                    end
                    return product
                end)):mean()
            end
            local function on_loop(t) return metric == "geodesic" and 0.5 or math.sqrt(1 - t) / 2 end
            local options = { r = { 0.3 }, metric = metric, intensity = values }
            T.close(lc.summary.g(Y, options).value[1], plain(0.3, function() return 1 end))
            options.weighted = true
            T.close(lc.summary.g(Y, options).value[1], plain(0.3, on_loop))
        end)

        it("have their Poisson means: " .. metric, function()
            local net = lc.data.simplenet()
            local field = net:field(function(p) return 10 + 40 * p.x end)
            local sampler = lc.cox.poisson { rho = field }:sampler(net, { seed = 1 })
            for _, case in ipairs { { "k" }, { "pcf", bandwidth = 0.02 }, { "f" }, { "f", weighted = true } } do
                local options = { r = { 0.08 }, metric = metric, intensity = field, bandwidth = case.bandwidth,
                    weighted = case.weighted, grid = case[1] == "f" and { spacing = 0.05 } or nil }
                local curves = T.list(300, function(i) return lc.summary[case[1]](sampler:draw(i), options) end)
                T.unbiased(T.list(#curves, function(i) return curves[i].value[1] end), curves[1].poisson[1])
            end
        end)
    end

    it("refuse an intensity that vanishes at an event", function()
        T.fails("positive at every event", lc.summary.k, X, { intensity = function(p) return p.x > 600 end })
        T.fails("has 2 values for 116", lc.summary.k, X, { intensity = { 1, 2 } })
    end)
end)
