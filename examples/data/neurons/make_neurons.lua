-- Writes the SIMULATED neurons of this folder, their spines and their conditions. Run it from here.
local lc = require "lincox"
package.path = "../../../tests/lua/?.lua;" .. package.path
local truth = require "neuron_truth"
lc.seed(2025)

local ANIMALS, NEURONS = 5, 2 -- in each group, and from each animal
local GROUPS = { { name = "control", rho = 0.3, sigma2 = 0.4 }, { name = "treated", rho = 0.21, sigma2 = 1.2 } }

-- Spines are few near the soma.
local function by_distance(place)
    return 1.3 * (1 - math.exp(-place.path_distance / 30))
end

local function write_neuron(name, rho, sigma2)
    truth.write_swc(truth.nodes(math.random(80, 110), 8, 8), name .. ".swc")
    local model = lc.cox.lgcp { rho = function(place) return rho * by_distance(place) end,
        gp = lc.gp.exponential { sigma2 = sigma2, s = 0.15 } }
    local file <close> = assert(io.open(name .. "_spines.csv", "w"))
    file:write("x,y,z,shape\n")
    for _, spine in ipairs(model:simulate(lc.network.read(name .. ".swc"))) do
        local shape = math.random() < 0.1 + 0.6 * math.exp(-spine.path_distance / 60) and "mushroom" or "thin"
        file:write(("%.2f,%.2f,%.2f,%s\n"):format(spine.x, spine.y, spine.z, shape))
    end
end

local conditions <close> = assert(io.open("conditions.csv", "w"))
conditions:write("Neuron,Treatment,Mouse\n")
for mouse = 1, #GROUPS * ANIMALS do
    local group, own = GROUPS[mouse % #GROUPS + 1], 0.8 + 0.4 * math.random()
    for k = 1, NEURONS do
        local name = ("m%02d-%d"):format(mouse, k)
        write_neuron(name, own * group.rho, group.sigma2)
        conditions:write(("%s,%s,m%02d\n"):format(name, group.name, mouse))
    end
end
