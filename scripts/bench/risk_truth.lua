-- Whether a risk fit keeps its word on events from its own model. `make bench ONLY=risk_truth`
local lc = require "lincox"
local bench = require "bench"

local truth = dofile(bench.FOLDER .. "/../../tests/lua/risk_truth.lua")

local PATTERNS = 200
local parts = lc.data.chicago().network:partition { length = 50, junction = 10 }

local function with_error(values)
    values = lc.array(values)
    return ("%.1f%% (%.1f)"):format(100 * values:mean(), 100 * values:sd() / math.sqrt(#values))
end

bench.heading(("%d patterns on the %d parts of Chicago's streets; standard errors in brackets"):format(PATTERNS,
    #parts))
print("| Events | 90% intervals cover | Hot parts at an fdr of 10% | Of those, not hot |\n|--:|--:|--:|--:|")
for _, rate in ipairs { 0.001, 0.006, 0.06 } do
    local draw = truth.sampler(parts, { rate = rate, process = lc.gp.whittle_matern { kappa = 0.003, sigma2 = 3 } })
    local events, found, covered, wrong = 0, 0, {}, {}
    for seed = 1, PATTERNS do
        local X, means = draw(seed)
        local risk = lc.estimate.risk(X, { partition = parts })
        local inside, hot, not_hot = 0, 0, 0
        for i, mean in ipairs(means) do
            inside = inside + (risk.lower[i] < mean and mean < risk.upper[i] and 1 or 0)
        end
        for _, hotspot in ipairs(risk:hotspots().parts) do
            for _, i in ipairs(hotspot) do
                hot, not_hot = hot + 1, not_hot + (means[i] > 2 * risk.trend[i] and 0 or 1)
            end
        end
        events, found, covered[seed], wrong[seed] = events + #X, found + hot, inside / #parts,
            not_hot / math.max(hot, 1)
    end
    print(("| %.0f | %s | %.0f | %s |"):format(events / PATTERNS, with_error(covered), found / PATTERNS,
        with_error(wrong)))
end
