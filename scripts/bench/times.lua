-- What is found by time: the figures of docs/dates.md. `make bench ONLY=times REAL=folder`
local lc = require "lincox"
local bench = require "bench"
local real = require "real"

package.path = "tests/lua/?.lua;" .. package.path
local truth = require "time_truth"

local TRIALS, WORST = 300, 50

bench.heading(("Before and after: the worst 25 parts of Chicago's streets are treated, %d times"):format(TRIALS))
local trial = truth.trials(lc.data.chicago().network:partition { length = 150, junction = 15 },
    { rate = 0.008, process = lc.gp.whittle_matern { sigma2 = 1, kappa = 0.005 } }, 25)
for k, ratio in ipairs { 1, 0.7 } do
    local ratios, naive, covered = {}, {}, 0
    for i = 1, TRIALS do
        local effect = trial(1000 * k + i, ratio)
        ratios[i], naive[i] = effect.ratio, effect.naive
        covered = covered + (effect.lower <= ratio and ratio <= effect.upper and 1 or 0)
    end
    bench.row("True effect " .. ratio, ("%.3f; naive %.3f"):format(lc.array(ratios):mean(), lc.array(naive):mean()),
        ("%.1f%% covered"):format(100 * covered / TRIALS), "95%")
end

if not real.is_given then
    return
end

local function timed(f, ...)
    local start = lc.clock()
    local result = f(...)
    return bench.seconds(lc.clock() - start), result
end

local vancouver = real.vancouver()
local CASES = { { "Montana", real.montana(), "year", "2022" }, { "Vancouver", vancouver, "quarter", "2020-07" } }
for _, case in ipairs(CASES) do
    local X, period, date = table.unpack(case, 2)
    bench.heading(case[1] .. " by " .. period)
    bench.row("The fit", (timed(lc.estimate.risk, X, { period = period })), nil, "60 s")
    local scores = lc.estimate.validate(X, { period = period })
    bench.row("Log score of the last period: forecast, static", ("%.4f, %.4f"):format(scores[1].log_score,
        scores[2].log_score), ("se of the difference %.4f"):format(scores[1].behind_se + scores[2].behind_se))
    local worst = lc.estimate.risk(X:during { before = date }):rank { n = WORST, seed = 1 }
    local effect = lc.estimate.before_after(X, { treated = worst, date = date })
    bench.row(("No treatment at the worst %d parts from %s"):format(WORST, date),
        ("%.2f (%.2f to %.2f)"):format(effect.ratio, effect.lower, effect.upper), ("naive %.2f"):format(effect.naive))
end
bench.row("Knox on Vancouver, 999 permutations, 500 m and 28 days", (timed(lc.envelope.knox, vancouver, { seed = 1 })),
    io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") // 1000 .. " MB for all this", "a few seconds")
