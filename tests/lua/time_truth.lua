-- Dated events whose truth is known.
local lc = require "lincox"
local risk_truth = require "risk_truth"

local truth = { START = lc.days("2020") }

local function point(p, time)
    return { seg = p.seg, tp = p.tp, time = time }
end

-- Uniform times over so many days, whatever the places.
function truth.independent(X, days, seed)
    math.randomseed(seed)
    return X:with { time = function() return truth.START + days * math.random() end }
end

-- A share of those events are followed within five days by another on the same segment.
function truth.contagious(X, days, share, seed)
    local list = {}
    for _, p in ipairs(truth.independent(X, days, seed)) do
        table.insert(list, point(p, p.time))
        if math.random() < share then
            table.insert(list, { seg = p.seg, tp = math.random(), time = p.time + 5 * math.random() })
        end
    end
    return X.network:points(list)
end

-- Events in years from 2020 on. `means(k)` gives each part's mean in year k.
function truth.by_year(P, nyears, means, seed)
    local list = {}
    for k = 1, nyears do
        local year = lc.cox.poisson { rho = P:field(means(k) / P.length) }:simulate(P.network,
            { seed = 100 * seed + k })
        for _, p in ipairs(year) do
            table.insert(list, point(p, lc.days(tostring(2019 + k)) + math.random(0, 364)))
        end
    end
    return P.network:points(list)
end

-- Returns a function of a seed and a true effect. That treats the n parts with the most events in 2020, under a general
-- fall of a tenth, and gives the estimate.
function truth.trials(P, how, n)
    local draw = risk_truth.sampler(P, how)
    return function(seed, ratio)
        local _, means = draw(seed)
        local counts, order = P:count(truth.by_year(P, 1, function() return means end, seed)), {}
        for i = 1, #P do
            order[i] = i
        end
        table.sort(order, function(a, b) return counts[a] > counts[b] or (counts[a] == counts[b] and a < b) end)
        local treated, later = table.move(order, 1, n, 1, {}), (0.9 * means):totable()
        for _, i in ipairs(treated) do
            later[i] = ratio * later[i]
        end
        local X = truth.by_year(P, 2, function(k) return k == 1 and means or lc.array(later) end, seed)
        return lc.estimate.before_after(X, { partition = P, treated = treated, date = "2021" })
    end
end

-- Events over five years in which each part's share follows an autoregression; and how much it rises by a straight
-- line.
function truth.drifting(P, means, correlation, sd, seed)
    math.randomseed(seed)
    local factors, z, total, rise = {}, P.length:map(risk_truth.normal), 0, 0
    for k = 1, 5 do
        z = correlation * z + math.sqrt(1 - correlation ^ 2) * z:map(risk_truth.normal)
        factors[k] = (sd * z):map("exp")
        total, rise = total + factors[k], rise + 0.4 * (k - 3) * factors[k]
    end
    return truth.by_year(P, 5, function(k) return means * factors[k] end, seed), rise / (total / 5)
end

return truth
