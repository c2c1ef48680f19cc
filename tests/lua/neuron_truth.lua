-- Simulated neurons, and experiments on them whose truth is known. The tests and the benchmarks share them.
local lc = require "lincox"

local truth = {}

local function normal()
    return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

-- The nodes of a tree with about n segments of about this length, each as { type, x, y, z, radius, parent }. It grows
-- from four stems, whose tips wander and now and then fork. It draws from math.random.
function truth.nodes(n, step, nforks)
    local nodes, tips = { { 1, 0, 0, 0, 6, -1 } }, {}
    for k = 1, 4 do
        tips[k] = { node = 1, angle = math.pi / 2 * (k + 0.5 * math.random()), radius = 1.5 }
    end
    while #nodes <= n do
        local tip = tips[math.random(#tips)]
        local last = nodes[tip.node]
        tip.angle = tip.angle + 0.15 * normal()
        table.insert(nodes, { 3, last[2] + step * math.cos(tip.angle), last[3] + step * math.sin(tip.angle),
            last[4] + 0.2 * step * normal(), tip.radius, tip.node })
        tip.node = #nodes
        if math.random() < nforks / n then
            table.insert(tips, { node = tip.node, angle = tip.angle + 0.6, radius = 0.7 * tip.radius })
            tip.angle, tip.radius = tip.angle - 0.4, 0.8 * tip.radius
        end
    end
    return nodes
end

function truth.write_swc(nodes, path)
    local file <close> = assert(io.open(path, "w"))
    for id, node in ipairs(nodes) do
        file:write(("%d %d %.2f %.2f %.2f %.2f %d\n"):format(id, table.unpack(node)))
    end
end

-- The same as a network with a root, and no file.
function truth.network(nodes)
    local vertices, edges = {}, {}
    for id, node in ipairs(nodes) do
        vertices[id], edges[#edges + 1] = { node[2], node[3], node[4] }, id > 1 and { node[6], id } or nil
    end
    return lc.network.new { vertices = vertices, edges = edges, root = 1, unit = "microns" }
end

-- Some trees of from 0.6 to 1.4 times this length.
function truth.forest(n, length, seed)
    math.randomseed(seed)
    local trees = {}
    for k = 1, n do
        trees[k] = truth.network(truth.nodes(40, length / 40 * (0.6 + 0.8 * math.random()), 6))
    end
    return trees
end

-- Controls have an LGCP with this intensity, variance and range. Each animal, and each neuron of it, multiplies the
-- intensity and the variance by log-normal factors with these standard deviations.
truth.USUAL = { animals = 6, neurons = 4, rho = 0.3, sigma2 = 0.8, range = 8, ratio = 1, clustering = 1, slope = 0,
    rho_by_animal = 0.2, rho_by_neuron = 0.2, sigma2_by_animal = 0.25 }

-- Groups as envelope.groups takes them, on trees from `forest`. The treated have `ratio` times the intensity and
-- `clustering` times the variance, and in all the log intensity rises by `slope` for each micron from the soma.
function truth.experiment(forest, changes, seed)
    local design, groups = setmetatable(changes, { __index = truth.USUAL }), { control = {}, treated = {} }
    math.randomseed(seed)
    for _, name in ipairs { "control", "treated" } do
        for a = 1, design.animals do
            local rho = design.rho * (name == "treated" and design.ratio
                or 1) * math.exp(design.rho_by_animal * normal())
            local gp = lc.gp.exponential { s = 1 / design.range, sigma2 = design.sigma2
                * (name == "treated" and design.clustering or 1) * math.exp(design.sigma2_by_animal * normal()) }
            groups[name][a] = {}
            for k = 1, design.neurons do
                local net, own = forest[math.random(#forest)], rho * math.exp(design.rho_by_neuron * normal())
                local sites = net:grid { spacing = design.range / 20 }
                if design.slope ~= 0 then
                    own = own * (design.slope * net:field("path_distance", { grid = sites })):map("exp")
                end
                groups[name][a][k] = lc.cox.lgcp { rho = own, gp = gp }:simulate(net,
                    { seed = math.random(1 << 40), grid = sites })
            end
        end
    end
    return groups
end

return truth
