-- Neurons: their roots, their files, their parts and their pictures.
local lc = require "lincox"
local T = require "helpers"
local truth = require "neuron_truth"

local ASC = "tests/fuzz/seeds/cell.asc"

local function swc(rows, options)
    return lc.network.read(T.file("n.swc", table.concat(rows, "\n")), options)
end

-- The text of the same tree, with its parent links turned so that the file starts from another node.
local function started_from(nodes, first)
    local parent, node, before = T.list(#nodes, function(id) return nodes[id][6] end), first, -1
    while node ~= -1 do
        parent[node], before, node = before, node, parent[node]
    end
    return T.list(#nodes, function(id)
        local own = nodes[id]
        return ("%d %d %.17g %.17g %.17g %.17g %d"):format(id, own[1], own[2], own[3], own[4], own[5], parent[id])
    end)
end

-- By node, from node 1, whose children come after it.
local function plain_walk(nodes)
    local children, found = T.list(#nodes, function() return {} end), { { order = 0, distance = 0 } }
    for id = 2, #nodes do
        table.insert(children[nodes[id][6]], id)
    end
    for id = 2, #nodes do
        local own, up = nodes[id], nodes[id][6]
        local step = math.sqrt((own[2] - nodes[up][2]) ^ 2 + (own[3] - nodes[up][3]) ^ 2 + (own[4] - nodes[up][4]) ^ 2)
        found[id] = { distance = found[up].distance + step,
            order = found[up].order + ((up == 1 or #children[up] > 1) and 1 or 0) }
    end
    for id = #nodes, 2, -1 do
        local orders = T.list(#children[id], function(k) return found[children[id][k]].strahler end)
        table.sort(orders, function(a, b) return a > b end)
        found[id].strahler = orders[1] and orders[1] + (orders[2] == orders[1] and 1 or 0) or 1
    end
    return found
end

math.randomseed(1)
local NODES = truth.nodes(300, 2, 25)
local FORK = { "1 3 0 0 0 1 -1", "2 3 10 0 0 1 1", "3 3 20 0 0 2 2", "4 1 30 0 0 5 3", "5 3 10 10 0 1 2",
    "6 3 40 0 0 1 4" }

describe("a neuron", function()
    it("counts order and distance from the soma, whichever node its file starts from", function()
        local expected = plain_walk(NODES)
        for _, first in ipairs { 1, 150, #NODES } do
            local net = swc(started_from(NODES, first))
            local at = net:points { node = T.list(#NODES, function(id) return id end) }
            for s = 1, net.nsegments do
                local segment = net:segment(s)
                local own = expected[segment.node]
                assert.same({ own.order, own.strahler, 3 }, { segment.order, segment.strahler, segment.type })
                T.close(segment.radius, NODES[segment.node][5])
                T.close(segment.path_distance + segment.length / 2, own.distance)
                T.close(at[segment.node].path_distance, own.distance)
            end
            assert.same({ 1, 0, 0, 0 }, { #net.soma, net.soma.x[1], net.soma.y[1], net.soma.z[1] })
        end
    end)

    it("has the path distance of each place as a covariate, also on a part that cuts segments", function()
        local net = swc(started_from(NODES, 77))
        local X = T.poisson(net, 200, 1)
        local distances = X:distances { to = net.soma }:column(1)
        T.close(T.list(#X, function(i) return X[i].path_distance end), distances, 1e-10)
        local clipped = X:with { whole = distances }:clip { -20, -30, 25, 15 }
        T.close(T.list(#clipped, function(i) return clipped[i].path_distance end), clipped:mark("whole"), 1e-10)
        T.close(lc.estimate.poisson(X, { covariates = { "path_distance" } }).coefficients.path_distance,
            lc.estimate.poisson(X, { covariates = { d = net:distance_to(net.soma) } }).coefficients.d, 1e-8)
        T.fails("has its own path_distance", net.with, net, { path_distance = 1 })
    end)

    it("takes the middle of a soma of three nodes, a named root, or else the first node", function()
        local rows = { "1 1 0 -5 0 5 -1", "2 1 0 0 0 5 1", "3 1 0 5 0 5 2", "4 3 9 0 0 1 2" }
        assert.same({ 0, 0, 1 }, swc(rows):attribute("order"):totable())
        assert.equal(0, swc(rows).soma.y[1])
        assert.same({ 2, 2, 2, 1, 2 }, swc(FORK, { root = 5 }):attribute("order"):totable())
        T.contains(T.told(swc, { "7 3 0 0 0 1 -1", "8 3 1 0 0 1 7" }), "rooted at its first node, 7")
        T.fails("there is no node 9", swc, FORK, { root = 9 })
        T.fails("has a loop", lc.network.read, lc.data.path("chicago"), { root = 1 })
        assert.equal(1, #lc.network.read(lc.data.path("dendrite"), { root = 1 }).soma)
    end)

    it("says what is not joined to the soma, and gives that no path distance", function()
        local told, net = T.told(swc, { "1 1 0 0 0 5 -1", "2 3 9 0 0 1 1", "3 3 0 9 0 1 -1", "4 3 1 9 0 1 3" })
        T.contains(told, "1 of the length (10%) is not joined")
        assert.same({ 4.5 }, { net:segment(1).path_distance, net:segment(2).path_distance })
    end)

    it("is filtered on reading by what was counted on the whole", function()
        local twigs = swc(FORK, { where = { order = 2 } })
        assert.same({ 25, 25 }, twigs:attribute("path_distance"):totable())
        assert.is_nil(twigs.soma)
    end)

    it("scales unequal voxels, for the events of files too", function()
        local net = swc(FORK, { scale = { 2, 0.5, 3 } })
        assert.same({ 85, 2 }, { net.length, net:segment(3).radius })
        local path = T.file("s.csv", "x,y,z\n10,4,0\n35,0,0\n")
        local X = net:read_points(path)
        assert.same({ { 20, 70 }, { 2, 0 }, 42 }, { X.x:totable(), X.y:totable(), X[1].path_distance })
        assert.equal(35, net:read_points(path, { scale = 1 }).x[2])
        assert.equal(20, net:where { order = 2 }:read_points(path, { max_distance = 1 }).x[1])
        lc.write(X, path)
        local told, again = T.told(net.read_points, net, path)
        assert.same({ "", X.x:totable() }, { told, again.x:totable() })
        T.fails("one for each of the 3 axes", swc, FORK, { scale = { 1, 2 } })
        T.fails("plain coordinates", lc.network.read, lc.data.path("town") .. "/streets.geojson", { scale = 2 })
    end)

    it("warns of events that name nodes which it lacks, and refuses another neuron's", function()
        local net = swc(FORK)
        local told, X = T.told(net.read_points, net, T.file("s.csv", "node_id\n1\n5\n99\n"))
        T.contains(told, "1 no such node")
        assert.same({ 2, 1, 99 }, { #X, X.report.unknown_node, X.left_out[1].node_id })
        told, X = T.told(net.read_points, net, T.file("s.csv", "node_id,x,y,z\n1,0,0,0\n99,20,0,0\n"))
        T.contains(told, "line 3: the network has no node 99")
        assert.equal(2, #X)
        T.fails("another neuron's", net.read_points, net, T.file("s.csv", "node_id\n1\n98\n99\n"))
        net = swc(started_from(NODES, 1))
        local lines = T.list(100, function(i) return ("%d,%g,%g,%g"):format(301 - i, table.unpack(NODES[i], 2, 4)) end)
        T.contains(T.told(net.read_points, net, T.file("s.csv", "node_id,x,y,z\n" .. table.concat(lines, "\n"))),
            "from the nodes that they name")
    end)

    it("gives the subtree beyond a node", function()
        local net = swc(FORK)
        local beyond = net:subtree(3)
        assert.same({ 2, 1, 2 }, { beyond:segment(1).order, beyond:segment(2).order, beyond:segment(3).order })
        assert.same({ 30, 20 }, { beyond.length, beyond:subtree(2).length })
        assert.equal(1, #net:points { node = { 5, 6 } }:on(beyond))
        T.fails("is a tip", net.subtree, net, 5)
        T.fails("needs a tree with a root", T.dendrite.network.subtree, T.dendrite.network, 1)
    end)

    it("gives the part that events span, however it is drawn", function()
        local X = T.poisson(T.dendrite.network, 3, 5):take { 1, 2, 3 }
        local d = X:distances()
        T.close(X:span().network.length, (d:get(1, 2) + d:get(1, 3) + d:get(2, 3)) / 2, 1e-10)
        local thin = T.dendrite:where { mark = "thin" }
        local spanned = thin:span()
        T.close(spanned:distances():flatten(), thin:distances():flatten(), 1e-10, 1e-10)
        T.close(T.redrawn(thin, { cuts = { 0.4 }, seed = 2 }):span().network.length, spanned.network.length, 1e-10)
        T.fails("has a loop", T.chicago.span, T.chicago)
        T.fails("span nothing", X.span, X:take { 1 })
    end)

    it("keeps its root in a saved result", function()
        local path = T.folder() .. "/field.json"
        lc.write(swc(FORK):field("path_distance"), path)
        local net = lc.read(path).network
        assert.equal(30, net:subtree(3).length)
        assert.same({ 30, 27 }, { net.soma.x[1], net:points { { x = 3, y = 0, z = 0 } }[1].path_distance })
    end)

    it("keeps its root and its nodes' ids in a folder, as does a part of it", function()
        local net = swc { "10 3 0 0 0 1 -1", "20 3 10 0 0 1 10", "30 3 20 0 0 2 20", "40 1 30 0 0 5 30",
            "3 3 10 10 0 1 20" }
        local folder = T.folder() .. "/cell"
        for _, part in ipairs { net:subtree(30), net:clip { 5, -1, 25, 5 }, net } do
            lc.write(part, folder)
            local again = lc.network.read(folder)
            assert.equal(part.soma and part.soma.x[1], again.soma and again.soma.x[1])
            assert.same({ part:subtree(20).length, 20 }, { again:subtree(20).length,
                again:points { node = { 20 } }[1].path_distance })
            T.close(again:points { { x = 7, y = 0, z = 0 } }[1].path_distance, 23)
        end
        assert.equal(10, lc.network.read(folder, { root = 3 }):points { node = { 20 } }[1].path_distance)
        local told, scaled = T.told(lc.network.read, folder, { scale = 2 })
        T.contains(told, "does not fit")
        assert.is_nil(scaled.soma)
    end)

    it("finds its root in a folder whose headings were retyped", function()
        local folder = T.folder() .. "/cell"
        lc.write(swc { "10 3 0 0 0 1 -1", "20 3 10 0 0 1 10", "40 1 30 0 0 5 20" }, folder)
        local file = assert(io.open(folder .. "/vertices.csv", "r+"))
        local headings = file:read("l"):upper():gsub("_", " ")
        file:seek("set")
        file:write(headings)
        file:close()
        local again = lc.network.read(folder)
        assert.same({ 30, 20 }, { again.soma.x[1], again:points { node = { 20 } }[1].path_distance })
    end)

    it("is drawn with its soma and a scale bar, and as a dendrogram", function()
        local X = T.poisson(swc(started_from(NODES, 1), { unit = "microns" }), 50, 1)
        local script = T.file("draw.lua", ([[
            local lc = require "lincox"
            local X = lc.network.read(%q):read_points(%q)
            lc.plot(X, { view = arg[1] })]]):format(T.ROOT .. "/" .. ASC, T.ROOT .. "/" .. ASC))
        local map, tree = T.lincox(script .. " xy"), T.lincox(script .. " dendrogram")
        T.contains(map, "soma")
        assert.truthy(map:find("%d microns"))
        T.contains(tree, "path distance (microns)")
        lc.plot({ lc.estimate.density(X, { bandwidth = 10 }), X }, T.folder() .. "/tree.png", { view = "dendrogram" })
        T.fails("needs a tree with a root", lc.plot, T.chicago, T.folder() .. "/x.png", { view = "dendrogram" })
    end)

    it("has a scale bar of one unit in the singular", function()
        local path = T.file("n.swc", "1 1 0 0 0 0.1 -1\n2 3 5 0 0 0.1 1\n3 3 5 2 0 0.1 2\n")
        local script = T.file("draw.lua", 'local lc = require "lincox" lc.plot(lc.network.read(arg[1]))')
        assert.truthy(T.lincox(script .. " " .. path):find("1 unit%f[%A]"))
    end)
end)

describe("a Neurolucida file", function()
    local function read(text)
        return lc.network.read(T.file("n.asc", text))
    end

    it("gives the soma and the trees, and passes over contours and labels", function()
        local net = lc.network.read(ASC)
        assert.same({ 48, "microns", 1, 0 }, { net.length, net.unit, net.ncomponents, net.soma.x[1] })
        assert.same({ 3, 3, 3, 3, 2, 2 }, net:attribute("type"):totable())
        assert.same({ 1, 1, 2, 2, 1, 1 }, net:attribute("order"):totable())
        assert.same({ 1, 1, 0.5, 0.5, 0.5, 0.5 }, net:attribute("radius"):totable())
    end)

    it("gives spines at their bases, and markers at the nearest place", function()
        local X = lc.network.read(ASC):read_points(ASC)
        assert.same({ "spine", "spine", "marker", "marker" }, X:mark("kind"))
        T.close(T.list(4, function(i) return X[i].path_distance end), { 10, 18, 13, 9 })
        assert.same({ "mushroom", 2, 0.7, "bouton", "Cross" },
            { X[2].name, X[2].spine_length, X[2].diameter, X[3].name, X[4].name })
    end)

    it("leaves a tree that begins far from the soma apart", function()
        local told, net = T.told(read, "((CellBody) (0 0 0 4)) ((Apical) (3 0 0 1) (9 0 0 1)) ((Axon) (90 0 0 1) (99 "
            .. "0 0 1))")
        T.contains(told, "not joined")
        assert.same({ 18, 2 }, { net.length, net.ncomponents })
    end)

    it("is refused with the line of its fault", function()
        T.fails("line 2: a bracket is not closed", read, "(ImageCoords)\n((Dendrite) (0 0 0 1)")
        T.fails('line 1: a ")" closes nothing', read, "((Dendrite) (0 0 0 1) <(1 1 1 1)))")
        T.fails("line 2: a point has 8 numbers", read, "((Dendrite)\n(0,5 0,5 0,5 1,0))")
        T.fails("line 2: a second cell body", read, "((CellBody) (0 0 0 4))\n((CellBody) (99 0 0 4))")
        T.fails("holds no dendrite or axon", read, "ncols 4\nnrows 6")
        T.fails("nested more than", read, ("("):rep(5000))
    end)
end)
