-- Risk maps on real data: held-out scores, calibration, and speed against TMB. `make bench ONLY=risk REAL=folder`
local lc = require "lincox"
local bench = require "bench"
local real = require "real"

if not real.is_given then
    bench.heading("Risk maps: give REAL, the folder of real data")
    return
end

local function random_share(X, share)
    math.randomseed(1)
    return X:with { past = function() return math.random() < share end }
end

local function montana()
    local X = real.montana()
    X = X:on(X.network:with { log_aadt = X.network:attribute("aadt"):map("log") })
    return X:with { past = function(crash) return crash.year <= 2021 end }
end

local function tenth_of_montana()
    math.randomseed(1)
    return montana():where(function(crash) return not crash.past or math.random() < 0.1 end)
end

local function vancouver()
    return real.vancouver():with { past = function(theft) return theft.MONTH <= 8 end }
end

local HIGHWAYS, CITY = { length = 480, junction = 30 }, { length = 100, junction = 15 }
local TRAFFIC = { "log_aadt", "system" }
local CASES = {
    { "Montana; 2019-21 against 2022-23", montana, HIGHWAYS, TRAFFIC, against_tmb = true },
    { "The same, from a tenth of the crashes", tenth_of_montana, HIGHWAYS, TRAFFIC },
    { "Vancouver; January-August against the rest", vancouver, CITY, against_tmb = true },
    { "Montreal without repeats; a random 60%",
        function() return random_share(real.montreal():unique { by = "Date" }, 0.6) end, CITY, { "ClsRte" } },
    { "geodanet; a random 60%", function() return random_share(real.geodanet(), 0.6) end,
        { length = 300, junction = 50 } },
    { "Western Australia; a random 60%", function() return random_share(real.wa_roads(), 0.6) end,
        { length = 500, junction = 30 } },
}

-- The shares of the later and of the expected events in the 2% of parts with the most expected.
local function top_shares(risk, later)
    local bar, seen, predicted = risk.expected:quantile(0.98), 0, 0
    for i, count in ipairs(risk.partition:count(later)) do
        if risk.expected[i] > bar then
            seen, predicted = seen + count, predicted + risk.expected[i]
        end
    end
    return 100 * seen / #later, 100 * predicted / risk.expected:sum()
end

-- The seconds that TMB takes to fit and for standard errors, and its estimates; nil if it is not installed. It gets the
-- very terms, counts and graph that lincox has.
local function tmb(past, options)
    local model, folder = require "lincox.risk.model", lc.folder(bench.BUILD .. "/bench/tmb")
    local found, design = model.fit(model.prepare(past, options), options.partition:count(past), false)
    local graph = options.partition._layout.graph
    for name, values in pairs { count = found.count, exposure = found.exposure, group = found.group,
        terms = design.terms, from = graph.from, to = graph.to, length = graph.length } do
        lc.write(values, ("%s/%s.csv"):format(folder, name))
    end
    local fit, errors, estimates = (bench.run("Rscript", bench.FOLDER .. "/tmb.R", bench.FOLDER, folder) or "")
        :match("seconds (%S+) (%S+) ([^\n]*)")
    return tonumber(fit or ""), tonumber(errors or ""), estimates
end

local function estimates_of(risk)
    local p = risk.parameters
    return ("sigma2 %.3g, range %.0f, shapes %.3g and %.3g"):format(p.sigma2, p.range, p.shape_stretch,
        p.shape_junction)
end

local timings = {}
bench.heading("Held-out log scores")
print("| Data; split | Past counts | Density | Empirical Bayes | Risk | Its lead (se) | Top 2%: seen, predicted |")
print("|---|--:|--:|--:|--:|--:|--:|")
for _, case in ipairs(CASES) do
    local X = case[2]()
    local options = { partition = X.network:partition(case[3]), covariates = case[4] }
    local past, later = X:where { past = true }, X:where { past = false }
    local scores, by_name = lc.estimate.validate(X, { before = { past = true }, partition = options.partition,
        covariates = options.covariates }), {}
    for _, row in ipairs(scores) do
        by_name[row.method] = row
    end
    local rival = by_name.past_counts
    for _, name in ipairs { "density", "empirical_bayes" } do
        rival = by_name[name].log_score > rival.log_score and by_name[name] or rival
    end
    print(("| %s | %.3f | %.3f | %.3f | %.3f | %.3f (%.3f) | %.1f%%, %.1f%% |"):format(case[1],
        by_name.past_counts.log_score, by_name.density.log_score, by_name.empirical_bayes.log_score,
        by_name.risk.log_score, by_name.risk.log_score - rival.log_score,
        math.max(rival.behind_se, by_name.risk.behind_se), top_shares(lc.estimate.risk(past, options), later)))
    io.stdout:flush()
    if case.against_tmb then
        table.insert(timings, { name = case[1]:match("%a+"), past = past, options = options })
    end
end

bench.heading("The fit with all its intervals, against the fit alone in TMB")
for _, job in ipairs(timings) do
    local risk
    local ours = bench.time(function()
        risk = lc.estimate.risk(job.past, job.options)
        assert(risk.lower and risk.upper)
    end)
    local theirs, errors, estimates = tmb(job.past, job.options)
    local ratio = theirs and ("%.0fx TMB's %s"):format(theirs / ours, bench.seconds(theirs))
    bench.row(("%s, %d parts"):format(job.name, #risk.partition), bench.seconds(ours),
        ratio or "(scripts/bootstrap bench)", "25x")
    print("  lincox: " .. estimates_of(risk))
    if theirs then
        print(("  TMB:    %s; %s more for standard errors"):format(estimates, bench.seconds(errors)))
    end
end

local seconds, megabytes = assert(bench.run(arg[-1], "--quiet", bench.FOLDER .. "/large_job.lua", "risk",
    os.getenv("REAL") .. "/wa_roads", os.getenv("REAL") .. "/wa_roads/crashes.csv")):match("^(%S+) (%S+)")
bench.row("Western Australia: read, and fit with no options",
    ("%s, %.0f MB"):format(bench.seconds(tonumber(seconds)), megabytes), nil, "15 s, 1 GB")
