-- The paper's figure of the mixture approximation. Given its n rates, a mixture field has the
-- correlation mean(exp(-S t)); here are 100 of those around the true one, for n = 20, 50 and 200.
--
--     scripts/run examples/mixture.lua [folder for the figure]
local lc = require "lincox"

lc.seed(1)
local t = lc.linspace(0, 5, 101)
local panels, titles = {}, {}

for _, n in ipairs { 20, 50, 200 } do
    for _, shape in ipairs { 1, 5 } do
        local process = lc.gp.inverse_gamma { tau = shape, phi = shape }
        local truth, lines, worst = process:correlation(t), {}, 0
        for k = 1, 100 do
            local rates = process:mixing(n)
            local given = t:map(function(distance) return (-distance * rates):map("exp"):mean() end)
            lines[k] = { x = t, y = given, colour = 0xB0B0B0, width = 0.4 }
            worst = math.max(worst, (given - truth):map("abs"):max())
        end
        lines[#lines + 1] = { x = t, y = truth, colour = 0x000000 }
        panels[#panels + 1], titles[#titles + 1] = lines, ("tau = phi = %d, n = %d"):format(shape, n)
        print(("%-24s largest error %.3f"):format(titles[#titles], worst))
    end
end

local path = lc.folder(arg[1] or "out") .. "/mixture.png"
lc.plot(panels, path, { columns = 2, titles = titles, xlabel = "t", ylabel = "correlation" })
print("the figure is " .. path)
