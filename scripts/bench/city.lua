-- A generated road network with the proportions of Western Australia's: 1.3 segments to a vertex,
-- half of them in a dense core of 100 m blocks, and blocks that grow to kilometres outside it.
local lc = require "lincox"
local bench = require "bench"

local city = {}

-- Writes about n segments as vertices.csv and edges.csv, unless that was done before.
function city.folder(n)
    local folder = lc.folder(("%s/bench/city-%d"):format(bench.BUILD, n))
    if io.open(folder .. "/edges.csv") then
        return folder
    end
    math.randomseed(n)
    local side = math.floor(math.sqrt(n / 2.44))
    local function position(i)
        local u = 2 * (i + 0.5 * math.random()) / side - 1
        return 50 * side * (u + 400 * (u < 0 and -1 or 1) * math.max(math.abs(u) - 0.7, 0) ^ 3)
    end
    local vertices, edges = {}, {}
    for k = 0, side * side - 1 do
        vertices[k + 1] = { position(k % side), position(k // side) }
    end
    local function street(a, b)
        local dice, p, q = math.random(), vertices[a], vertices[b]
        if dice < 0.42 then -- a bend
            vertices[#vertices + 1] = { (p[1] + q[1]) / 2 + 20 * math.random(), (p[2] + q[2]) / 2 + 20 * math.random() }
            edges[#edges + 1], edges[#edges + 2] = { a, #vertices }, { #vertices, b }
        elseif dice < 0.8 then
            edges[#edges + 1] = { a, b }
        end
    end
    for k = 1, side * side do
        if (k - 1) % side > 0 then
            street(k - 1, k)
        end
        if k > side then
            street(k - side, k)
        end
    end
    lc.write(lc.network.new { vertices = vertices, edges = edges }:largest_component(), folder)
    return folder
end

-- n events, as likely on one segment as on another, and so crowded into the core as crashes are.
function city.events(net, n)
    math.randomseed(n)
    local seg, tp = {}, {}
    for i = 1, n do
        seg[i], tp[i] = net:segment(math.random(net.nsegments)).seg, math.random()
    end
    return net:points { seg = seg, tp = tp }
end

return city
