-- The paper's figure of Gaussian processes on the Chicago streets: two exponential covariances, and
-- two mixtures whose rate has the same mean, 0.01, as the second.
--
--     scripts/run examples/gaussian_processes.lua [folder for the figure]
local lc = require "lincox"

local sites = lc.data.chicago().network:grid { spacing = 10 }
local processes = {
    lc.gp.exponential { s = 0.1 },
    lc.gp.exponential { s = 0.01 },
    lc.gp.gamma { tau = 1, phi = 100 },
    lc.gp.inverse_gamma { tau = 2, phi = 0.01 },
}
local titles = { "exponential, s = 0.1", "exponential, s = 0.01", "gamma(1, 100)", "inverse gamma(2, 0.01)",
    "mixing distributions", "correlation functions" }

local panels = {}
for k, process in ipairs(processes) do
    panels[k] = process:simulate(sites, { seed = k })
    print(process, panels[k])
end

local s, t = lc.linspace(1e-5, 0.04, 400), lc.linspace(0, 200, 201)
panels[5] = {
    { x = { 0.01, 0.01 }, y = { 0, 140 }, label = "exponential", xlabel = "s (1/feet)", ylabel = "density" },
    { x = s, y = 100 * (-100 * s):map("exp"), label = "gamma", dashed = true },
    { x = s, y = 0.01 ^ 2 / s ^ 3 * (-0.01 / s):map("exp"), label = "inverse gamma" },
}
panels[6] = {}
for k, line in ipairs(panels[5]) do
    panels[6][k] = { x = t, y = processes[k + 1]:correlation(t), label = line.label, dashed = line.dashed,
        xlabel = "t (feet)", ylabel = "correlation" }
end

local path = lc.folder(arg[1] or "out") .. "/gaussian_processes.png"
lc.plot(panels, path, { columns = 2, titles = titles, limits = { -3, 3 } })
print("the figure is " .. path)
