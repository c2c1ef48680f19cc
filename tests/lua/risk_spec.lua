local lc = require "lincox"
local T = require "helpers"
local truth = require "risk_truth"

local function share(flags)
    return lc.array(flags):mean()
end

-- A straight road whose segments are the parts, with these counts; `attributes(i)` describes each.
local function counted_road(counts, length, attributes)
    local edges, seg = {}, {}
    for i, count in ipairs(counts) do
        edges[i] = attributes and attributes(i) or {}
        edges[i][1], edges[i][2] = i, i + 1
        table.move(T.list(count, function() return i end), 1, count, #seg + 1, seg)
    end
    local net = lc.network.new { vertices = T.list(#counts + 1, function(i) return { length * (i - 1), 0 } end),
        edges = edges }
    return net:points { seg = seg, tp = lc.array(seg) * 0 + 0.5 }, net:partition { length = length }
end

describe("a risk fit without the field", function()
    it("agrees with MASS::glm.nb, and with the empirical Bayes estimates from that", function()
        local data = T.reference("negative_binomial_mass")
        local X, P = counted_road(data.count, 10, function(i)
            return { traffic = data.traffic[i], width = data.width[i], class = data.class[i] }
        end)
        local risk = lc.estimate.risk(X, { partition = P, field = false, exposure = "traffic",
            covariates = { "width", "class" } })
        local estimates = { -2.844466, 0.101314, 0.518175, -0.419224 }
        local errors = { 0.242718, 0.022761, 0.110037, 0.115242 } -- by the observed information at its estimates
        for k = 1, 4 do -- ours are posterior means under weak priors, and theirs the maximum
            T.close(risk.coefficients[k], estimates[k], 0, 0.05 * errors[k])
        end
        T.close({ table.unpack(risk.se) }, errors, 0.01)
        T.close(risk.parameters.shape_stretch, 2.45991, 0.01)
        T.close(risk.expected, data.empirical_bayes, 0.01)
    end)
end)

describe("a risk fit", function()
    -- Metropolis, one coordinate at a time, on the level plus the field; then the gamma effects given those.
    it("#long agrees with a long Markov chain", function()
        local counts, exp, log = { 0, 1, 0, 2, 9, 14, 6, 1, 0, 3, 0, 0 }, math.exp, math.log
        local X, P = counted_road(counts, 1)
        local risk = lc.estimate.risk(X, { partition = P })
        local n, r, kappa = #counts, risk.parameters.shape_stretch, risk.parameters.kappa
        local function tanh(x) return (1 - exp(-2 * x)) / (1 + exp(-2 * x)) end
        local link = 2 / (exp(kappa) - exp(-kappa))
        local function log_density(x) -- x[n + 1] is the level, and x[i] part i's log mean
            local sum = 0
            for i = 1, n do
                local leak = 2 * tanh(kappa / 2) -- at an end, that of one link and of the half stretch beyond
                local energy = leak * (x[i] - x[n + 1]) ^ 2 + (i > 1 and link * (x[i] - x[i - 1]) ^ 2 or 0)
                sum = sum + counts[i] * x[i] - (counts[i] + r) * log(r + exp(x[i]))
                    - energy / (4 * risk.parameters.sigma2)
            end
            return sum
        end
        math.randomseed(1)
        local x, draws = T.list(n + 1, function() return 0 end), T.list(n, function() return {} end)
        local value = log_density(x)
        for sweep = 1, 30000 do
            for i = 1, n + 1 do
                local old = x[i]
                x[i] = old + 4 * (math.random() - 0.5)
                local new = log_density(x)
                if log(math.random()) < new - value then
                    value = new
                else
                    x[i] = old
                end
            end
            for i = 1, n do
                draws[i][sweep] = truth.gamma(r + counts[i]) / (1 + r * exp(-x[i]))
            end
        end
        -- The chain's own error is about 1.5% in a mean. The lower end of an empty part, near 0, is least sure.
        T.close(risk.expected, T.list(n, function(i) return lc.array(draws[i]):mean() end), 0.06)
        T.close(risk.upper, T.list(n, function(i) return lc.array(draws[i]):quantile(0.95) end), 0.08)
        T.close(risk.lower, T.list(n, function(i) return lc.array(draws[i]):quantile(0.05) end), 0.08, 0.04)
        local wins = T.list(n, function() return 0 end)
        for sweep = 1, 30000 do
            local best = 1
            for i = 2, n do
                best = draws[i][sweep] > draws[best][sweep] and i or best
            end
            wins[best] = wins[best] + 1 / 30000
        end
        local top = risk:rank { n = 1, seed = 1 }[1]
        T.close(top.probability, wins[top.part], 0, 4 * math.sqrt(0.25 / 1000))
    end)

    local P = T.lattice(14, function(i) return 200 * i end):partition { length = 60, junction = 15 }
    local process = lc.gp.whittle_matern { kappa = 1 / 600, sigma2 = 3 }

    for name, rate in pairs { sparse = 0.002, busy = 0.03 } do
        it("#long has intervals, hotspots and ranks that keep their word on " .. name .. " events", function()
            local draw = truth.sampler(P, { rate = rate, process = process })
            local covered, ratio, false_parts, false_spots, top_error, found = {}, {}, {}, {}, {}, 0
            for seed = 1, 30 do
                local X, means = draw(seed)
                local risk = lc.estimate.risk(X, { partition = P })
                covered[seed] = share(T.list(#P, function(i)
                    return risk.lower[i] < means[i] and means[i] < risk.upper[i] and 1 or 0
                end))
                ratio[seed] = (risk.coefficients["kind=4-way junction"] - math.log(3)) / risk.se["kind=4-way junction"]

                local wrong_parts, wrong_spots = {}, {}
                for k, parts in ipairs(risk:hotspots { ratio = 2, fdr = 0.2 }.parts) do
                    wrong_spots[k] = 1
                    for _, i in ipairs(parts) do
                        table.insert(wrong_parts, means[i] > 2 * risk.trend[i] and 0 or 1)
                        wrong_spots[k] = math.min(wrong_spots[k], wrong_parts[#wrong_parts])
                    end
                end
                found = found + #wrong_parts
                false_parts[seed] = wrong_parts[1] and share(wrong_parts) or 0
                false_spots[seed] = wrong_spots[1] and share(wrong_spots) or 0

                local bar = means:quantile(1 - 9.5 / (#P - 1))
                top_error[seed] = 0
                for _, row in ipairs(risk:rank { n = 10, seed = seed }) do
                    top_error[seed] = top_error[seed] + (means[row.part] > bar and 1 or 0) - row.probability
                end
            end
            T.close(share(covered), 0.9, 0, 0.05)
            T.unbiased(ratio, 0)
            T.unbiased(lc.array(ratio) ^ 2, 1)
            assert.is_true(found > 200 and T.z(false_parts, 0.2) < 3 and T.z(false_spots, 0.2) < 3)
            T.unbiased(top_error, 0)
        end)
    end

    it("expects as many events as there were, in its map and in its trend", function()
        local risk = lc.estimate.risk(T.chicago)
        T.close({ risk.expected:sum(), risk.trend:sum(), risk.intensity:integral() }, { 116, 116, 116 }, 1e-3)
        T.close(lc.summary.k(T.chicago, { intensity = risk, r = { 50 } }).intensity.value, risk.intensity.value)
    end)

    it("does not depend on the numbering, the unit or the threads", function()
        local function fit(X, scale)
            return lc.estimate.risk(X, { partition = X.network:partition { length = 60 * scale,
                junction = 10 * scale } })
        end
        local risk, threads = fit(T.chicago, 1), lc.threads()
        local top = risk:rank { seed = 1 }
        lc.threads(1)
        local other = fit(T.redrawn(T.chicago, { seed = 1, scale = 1000 }), 1000)
        T.close(other:rank { seed = 1 }:column("probability"), top:column("probability"), 0, 0.003)
        lc.threads(threads)
        T.close(other.expected, risk.expected, 1e-6)
        T.close(other.parameters.range, 1000 * risk.parameters.range, 1e-6)
    end)

    it("stays finite on one event, on twenty, on one stack, and on a ring, a neuron and islands", function()
        local stack = T.chicago:take(T.list(5000, function() return 7 end))
        for _, X in ipairs { T.chicago:take { 1 }, T.poisson(T.chicago.network, 20, 1), stack,
            T.poisson(T.loop(), 30, 1), T.dendrite, T.poisson(T.two_components(), 40, 1) } do
            local risk = lc.estimate.risk(X)
            T.close(risk.expected:sum(), #X, 0.01)
            assert.is_true(risk.converged and risk.lower:min() >= 0 and risk.upper:max() < 2 * #X + 5)
            assert.is_true((risk.upper - risk.lower):min() > 0)
        end
        T.contains(T.told(lc.estimate.risk, T.chicago:take { 1, 2 }), "with only 2 events")
    end)

    it("bounds a level that has no event, and says so", function()
        local X, parts = counted_road(T.list(60, function(i) return i > 40 and 0 or 2 + i % 3 end), 1,
            function(i) return { class = i > 40 and "track" or "road" } end)
        local told, risk = T.told(lc.estimate.risk, X, { partition = parts, covariates = { "class" } })
        T.contains(told, "no event has class=track")
        local ratio = risk.rate_ratios[1]
        assert.is_true(ratio.lower > 0 and ratio.upper < 0.1 and risk.expected[50] < 0.1)
        assert.equal("road", ratio.against)
    end)

    it("settles with many levels that have few events or none, and doubts text that looks like numbers", function()
        local net = T.chicago.network:with { code = function(segment) return tostring(segment.seg % 60) end }
        local told, risk = T.told(lc.estimate.risk, T.chicago:on(net), { covariates = { "code" } })
        T.contains(told, "though they look like numbers")
        T.close(risk.expected:sum(), 116, 1e-3)
    end)

    it("gives a junction the exposure and the covariates of its busiest arm", function()
        local net = P.network:with { main = function(segment) return segment.y0 == segment.y1 and "yes" or "no" end }
        net = net:with { aadt = function(segment) return segment.main == "yes" and 5 or 1 end }
        local X = lc.cox.poisson { rho = net:field("aadt") / 200 }:simulate(net, { seed = 1 })
        for _, options in ipairs { { exposure = "aadt" }, { covariates = { "main" } } } do
            options.partition = P
            local risk = lc.estimate.risk(X, options)
            local stretch = net:points { { x = 500, y = 400 } }
            local main_rate = P:field(risk.trend / P.length):at(stretch)[1]
            local junction_rate = P:field(risk.trend / P.length):at(net:points { { x = 400, y = 400 } })[1]
            -- Half of a crossing is side street, so it has 3 / 5 of the main street's rate, and that is all its ratio.
            T.close(junction_rate / main_rate, risk.rate_ratios[2].ratio, 1e-9)
            T.close(risk.coefficients[3], math.log(3 / 5), 0, 4 * risk.se[3])
        end
    end)

    it("finds a wrong form in the trend by its cumulative residuals, and seldom a right one", function()
        math.randomseed(1)
        local net = P.network:with { load = function() return math.exp(truth.normal()) end }
        net = net:with { log_load = net:attribute("load"):map("log") }
        local parts = net:partition { length = 200, junction = 0 }
        local draw = truth.sampler(parts, { rate = 0.02, process = lc.gp.whittle_matern { kappa = 1 / 600 },
            factor = parts:integrate("load") / parts.length })
        local function outside(seed, covariate)
            local cure = lc.estimate.risk(draw(seed), { partition = parts, covariates = { covariate } })
                :cure { by = "load" }
            T.close(cure[#cure].residual, 0, 0, 1e-6)
            return #cure:where(function(row) return math.abs(row.residual) > row.upper + 1e-6 end) / #cure
        end
        assert.is_true(share(T.list(10, function(seed) return outside(seed, "log_load") end)) < 0.1)
        assert.is_true(share(T.list(10, function(seed) return outside(seed, "load") end)) > 0.5)
    end)
end)

describe("the places that a risk fit picks out", function()
    local counts = T.list(100, function(i) return (i > 20 and i <= 30) and 20 or i == 70 and 30 or i % 2 end)
    local X, P = counted_road(counts, 10, function(i)
        return { name = i <= 50 and "West" or "East", aadt = i == 70 and 50 or 1 }
    end)
    local risk = lc.estimate.risk(X, { partition = P })

    it("are ranked by the measure asked for", function()
        assert.same({ 70, "East", 30 }, { risk:rank()[1].part, risk:rank()[1].name, risk:rank()[1].events })
        local by_traffic = lc.estimate.risk(X, { partition = P, exposure = "aadt" })
        for _, by in ipairs { "rate", "excess" } do
            local top = by_traffic:rank { n = 10, by = by, seed = 1 }
            T.close({ top:column("part"):min(), top:column("part"):max() }, { 21, 30 })
            assert.is_true(top[1].lower < top[1][by] and top[1][by] < top[1].upper and top[10].probability > 0.95)
        end
        assert.equal(0, #risk:rank { kind = "junction" })
    end)

    it("weigh severity, as far as the events bear it out", function()
        local function top(weights)
            return lc.estimate.risk(X, { partition = P, weights = weights }):rank { n = 1 }[1]
        end
        math.randomseed(1)
        assert.equal(25, top(X.seg:map(function(seg) return (seg == 25 and 10 or 1) * 2 * math.random() end)).part)
        local one_death = top(T.list(#X, function(i) return i == 1 and 200 or i % 5 == 0 and 60 or 1 end))
        assert.is_true(one_death.events >= 20)
        T.close(top(X.seg * 0 + 3).weighted, 3 * risk.expected[70])
    end)

    it("make connected hotspots and corridors", function()
        local hotspots = risk:hotspots { fdr = 0.01 }
        assert.same({ 2, "West", 100, 200 }, { #hotspots, hotspots[1].name, hotspots[1].length, hotspots[1].events })
        T.close(hotspots.parts[2], { 70 })
        local corridors = risk:corridors { share = 0.14 }
        T.close(corridors:column("length"), { 100, 40 })
        T.contains(corridors.heading, "14% of the length holds")
        T.close(risk:corridors { share = 0.11, length = 0 }:column("length"), { 100, 10 })
    end)

    it("follow a street through its junctions", function()
        local net = T.lattice(10, function(i) return 100 * i end)
        local events = lc.cox.poisson { rho = function(place) return place.y == 400 and 0.3 or 0.005 end }
            :simulate(net, { seed = 1 })
        local corridor = lc.estimate.risk(events):corridors { share = 0.067 }
        assert.same({ 1, 10 }, { #corridor, corridor[1].junctions })
    end)

    it("are named by their events' addresses where streets have no names", function()
        local named = T.chicago:with { address = function(event) return "near " .. event.seg end }
        T.contains(lc.estimate.risk(named):rank { n = 1 }[1].name, "near ")
    end)

    it("are drawn, written and saved, like the fit", function()
        local folder = T.folder()
        for k, object in ipairs { risk, risk:rank { seed = 1 }, risk:hotspots(), risk:corridors(), risk:residuals(),
            risk:cure() } do
            local path = ("%s/%d"):format(folder, k)
            lc.write(object, path .. ".json")
            local restored = lc.read(path .. ".json")
            assert.equal(tostring(object), tostring(restored))
            lc.plot(restored, path .. ".svg")
            lc.write(restored, path .. ".csv")
        end
        assert.equal(tostring(risk:rank { seed = 1 }), tostring(lc.read(folder .. "/1.json"):rank { seed = 1 }))
        T.close(lc.read(folder .. "/1.csv"):column("upper"), risk.upper, 0)
        lc.write(risk:hotspots { fdr = 0.01 }:where { name = "East" }, folder .. "/east.gpkg")
        T.close(lc.read(folder .. "/east.gpkg").length, 10)
        lc.write(risk:hotspots { fdr = 0.01 }, folder .. "/both.geojson")
        assert.equal(2, select(2, T.read(folder .. "/both.geojson"):gsub("MultiLineString", "")))
    end)
end)

describe("validation", function()
    it("gives the scores of the closed form", function()
        local X, P = counted_road({ 6, 2, 1, 1 }, 1)
        X = X:with { year = { 1, 1, 1, 2, 2, 2, 1, 2, 1, 2 } } -- later: 3, 1, 0 and 1
        local scores = lc.estimate.validate(X, { before = { year = 1 }, partition = P, share = 0.375,
            methods = { mine = P:field { 4, 2, 2, 2 } } })
        local mine, uniform = scores:where { method = "mine" }[1], scores:where { method = "uniform" }[1]
        local logs, hits = lc.array { 1.6, 1.6, 1.6, 0.8, 0.8 }:map("log"), lc.array { 1, 1, 1, 1 / 6, 1 / 6 }
        T.close({ mine.log_score, mine.log_score_se, mine.hit_rate, mine.hit_rate_se, mine.pai, mine.predicted },
            { logs:mean(), logs:sd() / math.sqrt(5), hits:mean(), hits:sd() / math.sqrt(5), hits:mean() / 0.375, 0.5 })
        T.close({ uniform.log_score, uniform.hit_rate, uniform.pai }, { 0, 0.375, 1 }, 1e-12, 1e-12)
        assert.same({ "risk", "empirical_bayes", "density", "past_counts", "uniform", "mine" }, scores:column("method"))
    end)

    it("gives a map no hits for its zeros, and says what they do to its score", function()
        local X, P = counted_road({ 1, 0, 0, 2 }, 1)
        local told, scores = T.told(lc.estimate.validate, X:with { year = { "1", "2", "2" } },
            { before = { year = 1 }, partition = P, share = 0.5, methods = { mine = P:field { 1, 0, 0, 0 } } })
        T.close({ scores[6].hit_rate, scores[6].log_score }, { 1 / 3, -math.huge })
        T.contains(told, "is 0 at 2 held-out events")
    end)

    it("prefers the true model to the baselines, and the truth to it", function()
        local P = T.lattice(12, function(i) return 200 * i end):partition { length = 60, junction = 15 }
        local X, means = truth.sampler(P,
            { rate = 0.02, process = lc.gp.whittle_matern { kappa = 1 / 600, sigma2 = 3 } })(1)
        local seen = 0
        local scores = lc.estimate.validate(X, { folds = 3, seed = 1, partition = P, methods = { truth = function(past)
            seen = seen + #past
            return P:field(means / P.length)
        end } })
        assert.same({ 2 * #X, 0 }, { seen, scores[6].behind })
        for k = 2, 5 do
            assert.is_true(scores[1].log_score > scores[k].log_score)
        end
        T.close(scores[1].hit_rate, scores[1].predicted, 0, 4 * scores[1].hit_rate_se)
        lc.plot(scores, T.folder() .. "/scores.svg")
    end)

    it("names what it cannot do", function()
        T.fails("must leave some on each side", lc.estimate.validate, T.chicago,
            { before = function() return true end })
        T.fails("not both", lc.estimate.validate, T.chicago, { before = { mark = "theft" }, folds = 2 })
        T.fails("the map of method bad", lc.estimate.validate, T.chicago,
            { methods = { bad = function() return 1 end } })
    end)
end)
