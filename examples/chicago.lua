-- Moller and Rasmussen's analysis of the Chicago crimes: three Cox models, fitted by minimum
-- contrast and tested by global envelopes, all with the paper's settings.
--
--     scripts/run examples/chicago.lua [folder for the figures | --no-figures]
local lc = require "lincox"

local crimes = lc.data.chicago()
local net = crimes.network
local r = lc.linspace(0, 100, 50)
local grid = net:grid { density = 0.02 }
local g = lc.summary.pcf(crimes, { r = r, bandwidth = "all_pairs", edge = "none" })

local models = {
    { name = "lgcp" },
    { name = "icp", fixed = { h = 2 } },
    { name = "pcpp", fixed = { h = 1 } },
}

print("model       rho   sigma2         s   h       p")
for _, m in ipairs(models) do
    m.fit = lc.estimate.min_contrast(g, {
        model = m.name, covariance = "exponential", fixed = m.fixed, rmin = 20, match_smoothing = false,
    })
    m.test = lc.envelope.test(crimes, m.fit.model, { nsim = 999, r = r, grid = grid, seed = 1 })
    local found = m.fit.parameters
    print(("%-5s  %.6f  %7s  %.6f  %2s  %6.3f"):format(m.name:upper(), found.rho,
        found.sigma2 and ("%.3f"):format(found.sigma2) or "-", found.s, found.h or "-", m.test.p))
end

if arg[1] ~= "--no-figures" then
    local folder = lc.folder(arg[1] or "out/chicago")
    lc.plot(crimes, folder .. "/data.png", { title = "Street crimes in Chicago" })
    lc.plot({ models[1].fit, models[2].fit, models[3].fit }, folder .. "/pcf.png")
    for _, m in ipairs(models) do
        local title = m.name:upper()
        local simulation = m.fit.model:simulate(net, { grid = grid, seed = 1 })
        lc.plot(simulation, ("%s/%s_simulation.png"):format(folder, m.name), { title = title })
        lc.plot(m.test, ("%s/%s_envelope.png"):format(folder, m.name), { title = title })
    end
    print("figures are in " .. folder)
end
