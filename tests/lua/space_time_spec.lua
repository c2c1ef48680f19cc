-- Near repeats, and the other things that are found by time.
local lc = require "lincox"
local T = require "helpers"
local risk_truth = require "risk_truth"
local truth = require "time_truth"

local streets = T.chicago.network

describe("the Knox test", function()
    for _, metric in ipairs(T.METRICS) do
        it("counts what a double loop does, ties on the ends of bands included: " .. metric, function()
            math.randomseed(1)
            local X = T.lattice(5):points(T.list(150, function()
                return { seg = math.random(40), tp = math.random(0, 2) / 2, time = math.random(0, 60) }
            end))
            local r, t, d = { 0, 0.5, 1, 2 }, { 0, 3, 7, 8, 20 }, X:distances { metric = metric }
            local function band(ends, x)
                for k, last in ipairs(ends) do
                    if x <= last + 1e-9 then
                        return k
                    end
                end
                return #ends + 1
            end
            local counts = T.list(#r + 1, function() return T.list(#t + 1, function() return 0 end) end)
            for i = 1, #X do
                for j = 1, i - 1 do
                    local row, k = counts[band(r, d:get(i, j))], band(t, math.abs(X.time[i] - X.time[j]))
                    row[k] = row[k] + 1
                end
            end
            local knox, all = lc.envelope.knox(X, { r = r, t = t, metric = metric, nsim = 19 }), lc.matrix(counts)
            for i = 1, #r do
                for j = 1, #t do
                    assert.equal(counts[i][j], knox.observed:get(i, j))
                    T.close(knox.expected:get(i, j), all:row(i):sum() * all:column(j):sum() / all:flatten():sum())
                end
            end
        end)
    end

    it("warns when the hotspots have moved", function()
        local X = truth.independent(T.poisson(streets, 800, 1), 180, 1)
        X = X:with { time = function(p) return p.time + (p.x > 600 and 180 or 0) end }
        T.contains(T.told(lc.envelope.knox, X, { r = { 50, 100, 200 }, seed = 1 }), "the hotspots themselves moved")
    end)

    it("warns when repeated records make the result, and not once they are dropped", function()
        local X = truth.independent(T.chicago, 365, 1)
        local twice = X:take(T.list(#X + 30, function(i) return (i - 1) % #X + 1 end))
        T.contains(T.told(lc.envelope.knox, twice, { seed = 1 }), "30 of its pairs are repeated records")
        T.contains(T.told(lc.estimate.risk, twice, { period = "quarter" }), "30 of 146 events are repeated records")
        T.contains(T.told(lc.estimate.before_after, twice, { treated = { 1 }, date = "2020-07" }), "repeated records")
        assert.equal("", (T.told(lc.envelope.knox, twice:unique { by = "time" }, { seed = 1 })))
    end)
end)

describe("on independent times", function()
    it("both tests hold their level, however the places cluster", function()
        local knox, cell, envelope = {}, {}, {}
        for seed = 1, 300 do
            local X, options = truth.independent(T.chicago, 200, seed), { r = { 100, 300 }, t = { 10, 30 }, nsim = 39,
                seed = seed }
            local found = lc.envelope.knox(X, options)
            knox[seed], cell[seed] = found.global_p <= 0.1 and 1 or 0, found.p:get(2, 2) <= 0.1 and 1 or 0
            envelope[seed] = lc.envelope.space_time(X, options).p <= 0.1 and 1 or 0
        end
        for _, rejected in ipairs { knox, cell, envelope } do
            T.unbiased(rejected, 0.1)
        end
    end)

    for name, round in pairs { ["to the moment"] = function(x) return x end, ["in whole days"] = math.floor } do
        it("space-time K is r t, and the pair correlation 1: " .. name, function()
            local k, g = {}, {}
            for seed = 1, 150 do
                local X = truth.independent(T.poisson(streets, 400, seed), 20, seed)
                X = X:with { time = X.time:map(round) }
                local options = { r = { 100, 300 }, t = { 1, 8 } }
                local found = lc.summary.space_time_k(X, options)
                k[seed] = found.value:get(2, 2) / (found.r[2] * found.t[2])
                g[seed] = lc.summary.space_time_pcf(X, options).value:get(2, 1)
            end
            T.close(lc.array(k):mean(), 1, 0.01) -- the period is taken from the events, and so is a little short
            T.close(lc.array(g):mean(), 1, 0.02)
        end)
    end
end)

describe("a simulated contagion", function()
    local X = truth.contagious(T.poisson(streets, 600, 1), 365, 0.3, 1)

    it("is found by both tests, where it is", function()
        local knox = lc.envelope.knox(X, { r = { 100, 400 }, t = { 5, 30 }, seed = 1 })
        assert.same({ 0.001, true }, { knox.p:get(1, 1), knox.ratio:get(1, 1) > 2 })
        T.close(knox.ratio:get(2, 2), 1, 0.1)
        for _, summary in ipairs { "k", "pcf" } do
            local test = lc.envelope.space_time(X, { summary = summary, nsim = 199, seed = 1 })
            assert.is_true(test.rejected and test.value:get(1, 1) > test.upper:get(1, 1))
        end
    end)

    it("gives results that print alike after saving, and that plot and write", function()
        local P = streets:partition { length = 300 }
        local risk = lc.estimate.risk(X, { partition = P, period = "quarter" })
        for _, object in ipairs { lc.envelope.knox(X, { nsim = 19 }), lc.envelope.space_time(X, { nsim = 19 }), risk,
            lc.estimate.density(X, { period = "quarter" }), risk.maps, risk.periods, X:counts(), risk:changes(),
            lc.estimate.before_after(X, { partition = P, treated = { 1, 2, 3 }, date = "2020-07" }) } do
            local folder = T.folder()
            lc.write(object, folder .. "/a.json")
            assert.equal(tostring(object), tostring(lc.read(folder .. "/a.json")))
            lc.write(object, folder .. "/a.csv")
            lc.plot(object, folder .. "/a.svg")
            T.contains(T.read(folder .. "/a.svg"), "<svg")
        end
    end)
end)

describe("a density by period", function()
    it("keeps the events, and follows a hotspot that moves", function()
        math.randomseed(1)
        local X = T.path(100):points(T.list(1200, function(i)
            return { seg = 1, tp = 0.1 + 0.7 * i / 1200 + 0.1 * math.random(), time = (i - 1) // 20 }
        end))
        local maps, total = lc.estimate.density(X, { period = 10, bandwidth = 3 }), 0
        assert.same({ 6, 2.5 }, { #maps, maps.time_bandwidth })
        for k, map in ipairs(maps) do
            total = total + map:integral()
            T.close((map.value * map.sites.x * map.sites.cell):sum() / map:integral(), 15 + 70 * (k - 0.5) / 6, 0, 1.5)
        end
        T.close(total, #X, 1e-9)
        local path = T.folder() .. "/a.html"
        lc.plot(maps, path)
        T.contains(T.read(path), '"1970-02-20"')
    end)
end)

describe("the risk by period #long", function()
    local P = streets:partition { length = 150, junction = 15 }
    local how = { rate = 0.02, process = lc.gp.whittle_matern { sigma2 = 1, kappa = 0.005 } }
    local _, means = risk_truth.sampler(P, how)(1)

    it("finds the correlation of a drift, forecasts better for it, and keeps its false discovery rate", function()
        local correlations, false_shares, gains = {}, {}, {}
        for seed = 1, 8 do
            local X, rise = truth.drifting(P, means, 0.7, 0.5, seed)
            local risk = lc.estimate.risk(X, { partition = P, period = "year" })
            local changes, wrong, all = risk:changes(), 0, 0
            for k, row in ipairs(changes) do
                for _, part in ipairs(changes.parts[k]) do
                    local is_right = (row.direction == "worse" and 1 or -1) * rise[part] > 2 * 0.2 / 2.2
                    wrong, all = wrong + (is_right and 0 or 1), all + 1
                end
            end
            local scores = lc.estimate.validate(X, { partition = P, period = "year" })
            correlations[seed], false_shares[seed] = risk.parameters.correlation, wrong / all
            gains[seed] = scores[1].log_score - scores[2].log_score
        end
        T.unbiased(correlations, 0.7)
        assert.is_true(T.z(false_shares, 0.1) < 4 and T.z(gains, 0) > 4)
    end)

    it("finds each period's effect, and no change, where there is no drift", function()
        local X = truth.by_year(P, 4, function(k) return means * k / 2.5 end, 1)
        local risk = lc.estimate.risk(X, { partition = P, period = "year" })
        T.close(risk.periods:column("ratio"), { 0.4, 0.8, 1.2, 1.6 }, 0.06)
        assert.equal(0, #risk:changes())
        T.close(risk.forecast:sum(), risk.periods[4].events, 0.01)
        T.close(risk.forecast / risk.forecast:sum(), risk.expected / risk.expected:sum(), 0.1)
    end)
end)

describe("before and after #long", function()
    local trial = truth.trials(streets:partition { length = 150, junction = 15 },
        { rate = 0.008, process = lc.gp.whittle_matern { sigma2 = 1, kappa = 0.005 } }, 25)

    for _, ratio in ipairs { 1, 0.7 } do
        it("recovers an effect of " .. ratio .. " at the worst places, which the naive ratio overstates", function()
            local logs, naive, scores = {}, {}, {}
            for seed = 1, 30 do
                local effect = trial(seed, ratio)
                logs[seed], naive[seed] = math.log(effect.ratio / ratio), effect.naive / ratio
                scores[seed] = (logs[seed] / (math.log(effect.upper / effect.lower) / 3.92)) ^ 2
            end
            T.unbiased(logs, 0)
            T.unbiased(scores, 1)
            assert.is_true(lc.array(naive):mean() < 0.8)
        end)
    end
end)
