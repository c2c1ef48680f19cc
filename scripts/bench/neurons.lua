-- Replicates: the figures of docs/neurons.md. `make bench ONLY=neurons`; TRIALS sets the number of experiments.
local lc = require "lincox"
local bench = require "bench"

package.path = "tests/lua/?.lua;" .. package.path
local truth = require "neuron_truth"

local TRIALS = tonumber(os.getenv("TRIALS") or "") or 400
local NEURONS, SEGMENTS, EVENTS = 100, 5000, 2000

local function write_folder()
    local folder = lc.folder(bench.BUILD .. "/bench/neurons")
    local conditions <close> = assert(io.open(folder .. "/conditions.csv", "w"))
    conditions:write("neuron,group,animal\n")
    math.randomseed(1)
    for k = 1, NEURONS do
        local path = ("%s/cell%d"):format(folder, k)
        truth.write_swc(truth.nodes(SEGMENTS, 1, 60), path .. ".swc")
        local net = lc.network.read(path .. ".swc")
        local X = lc.cox.lgcp { rho = EVENTS / net.length, gp = lc.gp.exponential { sigma2 = 0.8, s = 0.1 } }
            :simulate(net, { seed = k })
        local events <close> = assert(io.open(path .. ".csv", "w"))
        events:write("x,y,z\n")
        for _, event in ipairs(X) do
            events:write(("%.3f,%.3f,%.3f\n"):format(event.x, event.y, event.z))
        end
        conditions:write(("cell%d,%s,%d\n"):format(k, k % 2 == 0 and "control" or "treated", k % 20))
    end
    return folder
end

bench.heading(("%d neurons of %d segments and %d events"):format(NEURONS, SEGMENTS, EVENTS))
local folder, R = write_folder(), nil
local reading = bench.time(function() R = lc.replicates.read(folder) end)
local testing = bench.time(function() lc.envelope.groups(R, { seed = 1 }) end)
bench.row("From the files to a group test", bench.seconds(reading + testing),
    ("of which reading %.0f%%"):format(100 * reading / (reading + testing)), "a few seconds")
for _, method in ipairs { "poisson", "laplace" } do
    local start = lc.clock()
    lc.estimate[method](R, { covariates = { "path_distance" } })
    bench.row(("Joint fit by %s, with the path distance"):format(method), bench.seconds(lc.clock() - start),
        io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") // 1000 .. " MB so far")
end

local forest = truth.forest(50, 1000, 1)

-- For each of the names, the share of the experiments in which `outcome(groups, seed)` has it true.
local function shares(changes, names, outcome)
    local counts, words = {}, {}
    for i = 1, TRIALS do
        local result = outcome(truth.experiment(forest, changes, i), i)
        for k, name in ipairs(names) do
            counts[k] = (counts[k] or 0) + (result[name] and 1 or 0)
        end
    end
    for k, name in ipairs(names) do
        words[k] = ("%s %.1f%%"):format(name, 100 * counts[k] / TRIALS)
    end
    return table.concat(words, ", ")
end

bench.heading(("How often the group test rejects, in %d experiments with twice 6 animals of 4 neurons"):format(TRIALS))
for _, case in ipairs {
    { "No difference", {} },
    { "No difference, and animals all alike", { rho_by_animal = 0, sigma2_by_animal = 0 } },
    { "Intensity x 0.7", { ratio = 0.7 } },
    { "Intensity x 0.5", { ratio = 0.5 } },
    { "sigma2 x 1.5", { clustering = 1.5 } },
    { "sigma2 x 2", { clustering = 2 } },
    { "sigma2 x 1.5, 10 animals", { clustering = 1.5, animals = 10 } },
    { "sigma2 x 2, 4 animals", { clustering = 2, animals = 4 } },
} do
    bench.row(case[1], shares(case[2], { "K", "intensity", "K by neurons" }, function(groups, seed)
        local test = lc.envelope.groups(groups, { seed = seed })
        local by_neurons = lc.envelope.groups(lc.replicates.new(groups, { animal = false }), { seed = seed })
        return { K = test.rejected, intensity = test.intensity_p <= 0.05, ["K by neurons"] = by_neurons.rejected }
    end))
end

local function covers(row, value)
    return row and row.lower <= value and value <= row.upper
end

local TRUE = { ratio = 0.7, slope = 0.004, sigma2_by_animal = 0 }
bench.heading("How often 95% intervals cover, with a true ratio of 0.7")
for _, case in ipairs { { "poisson", "ratio", "slope" }, { "laplace", "ratio", "slope", "sigma2", "range" },
    { "min_contrast", "sigma2", "range" }, { "palm_likelihood", "sigma2", "range" } } do
    local method, is_joint, logs = case[1], case[2] == "ratio", {}
    local covered = shares(TRUE, { table.unpack(case, 2) }, function(groups, i)
        local options = { covariates = { "path_distance" } }
        options = is_joint and options or { intensity = lc.estimate.poisson(groups, options) }
        local fit = lc.estimate[method](groups, options)
        local rates, intervals = fit.rate_ratios or {}, fit.intervals or {}
        logs[i] = math.log(is_joint and rates[2].ratio or fit.parameters.sigma2)
        return { ratio = covers(rates[2], TRUE.ratio), slope = covers(rates[1], math.exp(100 * TRUE.slope)),
            sigma2 = covers(intervals[1], truth.USUAL.sigma2), range = covers(intervals[3], truth.USUAL.range) }
    end)
    bench.row(("%s: mean %s %.3f"):format(method, case[2], math.exp(lc.array(logs):mean())), covered)
end

bench.heading("How often the band of a pooled K covers, for Poisson processes")
bench.row("At 2 and at 20 microns", shares({ sigma2 = 1e-9 }, { "near", "far" }, function(groups)
    local k = lc.summary.k(groups, { r = { 2, 20 } })
    return { near = covers({ lower = k.lower[1], upper = k.upper[1] }, 2),
        far = covers({ lower = k.lower[2], upper = k.upper[2] }, 20) }
end))
