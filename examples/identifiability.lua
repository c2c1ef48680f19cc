-- The paper's simulation study, on the public dendrite. Patterns come from a model whose covariance is
-- an inverse gamma mixture. How often does the wrong, exponential covariance fit better? And is the
-- variance recovered? The paper's estimator and ours are run on the same patterns.
--
--     scripts/run examples/identifiability.lua [icp | lgcp | pcpp] [replicates] [folder]
--
-- The full study has 1000 replicates. It can be stopped and run again, or sharded: see study.sbatch.
local lc = require "lincox"

local model, replicates = arg[1] or "icp", tonumber(arg[2] or 3)
local folder = arg[3] or "out/identifiability"
local net = lc.data.dendrite().network

-- An LGCP with the ICP's variances would have no points at all, and a PCPP's variance is 1.
local VARIANCES = { icp = { 0.1, 1, 10, 100, 1000, 10000 }, lgcp = { 0.1, 0.25, 0.5, 1, 2, 4 }, pcpp = { 1 } }
assert(VARIANCES[model], "the model must be icp, lgcp or pcpp")

local function task(cell)
    local h = cell.model ~= "lgcp" and 1 or nil
    local process = lc.gp.inverse_gamma { tau = cell.tau, phi = 0.02, sigma2 = cell.sigma2 }
    local X = lc.cox[cell.model] { rho = 736 / net.length, gp = process, h = h }:simulate(net)
    local result = { points = #X }
    for name, bandwidth in pairs { paper = "all_pairs", ours = 0.5 } do
        local g = lc.summary.pcf(X, { rmax = 50, bandwidth = bandwidth })
        local function fit(covariance, tau)
            return lc.estimate.min_contrast(g, { model = cell.model, covariance = covariance,
                fixed = { h = h, tau = tau }, q = name == "paper" and 1 or nil, match_smoothing = name == "ours" })
        end
        local right, wrong = fit("inverse_gamma", cell.tau), fit("exponential")
        result[name .. "_wrong"] = wrong.objective < right.objective
        result[name .. "_sigma2"] = right.parameters.sigma2
    end
    return result
end

local rows = lc.study.run {
    dir = folder, seed = 2023, replicates = replicates, task = task,
    design = { model = { model }, sigma2 = VARIANCES[model], tau = { 1.1, 1.5, 2, 5 } },
}

if rows then
    local by = { "sigma2", "tau" }
    print("The share of patterns that the exponential covariance fits better")
    print(rows:summarize { by = by, values = { "paper_wrong", "ours_wrong" } })
    if model ~= "pcpp" then
        print("\nThe median estimate of sigma2")
        print(rows:summarize { by = by, values = { "paper_sigma2", "ours_sigma2" }, statistic = "median" })
    end
    lc.write(rows, ("%s/%s.csv"):format(folder, model))
end
