-- Generated data with the proportions of Vancouver's thefts and Montana's crashes: streets drawn in many short
-- segments, and clustered events, of which many share a place.
local lc = require "lincox"

local shapes = {}

-- A lattice of blocks, of whose sides a share is `kept`, each drawn in so many `pieces`.
local function streets(shape)
    math.randomseed(shape.side)
    local vertices, edges = {}, {}
    for k = 0, shape.side * shape.side - 1 do
        vertices[k + 1] = { shape.block * (k % shape.side + 0.5 * math.random()),
            shape.block * (k // shape.side + 0.5 * math.random()) }
    end
    local function street(a, b)
        local p, q, last = vertices[a], vertices[b], a
        for k = 1, shape.pieces - 1 do
            local t, wobble = k / shape.pieces, 0.2 * shape.block / shape.pieces * math.random()
            table.insert(vertices, { p[1] + t * (q[1] - p[1]) + wobble, p[2] + t * (q[2] - p[2]) + wobble })
            table.insert(edges, { last, #vertices })
            last = #vertices
        end
        table.insert(edges, { last, b })
    end
    for k = 1, shape.side * shape.side do
        if (k - 1) % shape.side > 0 and math.random() < shape.kept then
            street(k - 1, k)
        end
        if k > shape.side and math.random() < shape.kept then
            street(k - shape.side, k)
        end
    end
    return lc.network.new { vertices = vertices, edges = edges }:largest_component()
end

-- n events, of which each repeats the place of the last with the chance `repeats`.
local function events(net, n, repeats, range)
    local field = lc.gp.whittle_matern { sigma2 = 3, kappa = 1 / range }
    local pool = lc.cox.lgcp { rho = 3 * n / net.length, gp = field }:simulate(net, { seed = 1 })
    local chosen = {}
    for i = 1, n do
        chosen[i] = math.random() < repeats and chosen[i - 1] or math.random(#pool)
    end
    return pool:take(chosen)
end

function shapes.town()
    return events(streets { side = 78, block = 135, kept = 0.86, pieces = 5 }, 21800, 0.4, 250)
end

function shapes.highways()
    return events(streets { side = 24, block = 24000, kept = 0.65, pieces = 130 }, 53000, 0.1, 14000)
end

return shapes
