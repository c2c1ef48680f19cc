-- What follows from a network's being a forest: its root, what lies beyond a node, and what events span.
local core = require "lincox.core"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"

local trees = {}

local choose, best_by, sum_by = core.array.choose, core.array.best_by, core.array.sum_by

-- The path distance of each vertex.
local function vertex_distances(net)
    local ends = core.array.join { net._drawing.from, net._drawing.to }
    return core.array.join { net._arbor.from, net._arbor.to }:take(best_by(ends, ends, net.nvertices))
end

-- What core.neuron.walk gives, and for each segment its `outer` vertex. In a rooted network each component hangs from
-- its vertex that is nearest to the root, and `distance` counts from the root itself where a path leads there.
function trees.walk(net)
    local d = net._drawing
    local known = net._arbor and vertex_distances(net) or d.x * (0 / 0)
    local walk = core.neuron.walk(d, choose(known:_finite(), -known, sum_by(1, d.to, #known):_with("==", 0)))
    walk.distance = choose(known:_finite(), known, walk.distance)
    walk.outer = choose(walk.parent:take(d.to):_with("==", d.from), d.to, d.from)
    return walk
end

-- The place of the root; nil if the network has none, or is a part that lacks it.
function trees.root(net)
    local vertex = net._arbor and vertex_distances(net):_with("==", 0):_which()
    if vertex and #vertex > 0 then
        local places = core.network.vertex_places(net._handle)
        return { seg = places.seg:take { vertex[1] }, tp = places.tp:take { vertex[1] } }
    end
end

-- Adds to a frame with a row for each vertex what rooting.restore needs, and the names of the nodes.
function trees.add_vertex_columns(f, net)
    local distance, vertex = vertex_distances(net), net._nodes.vertex
    local node = core.array.slice(best_by(vertex, vertex + 1, net.nvertices + 1), 2, net.nvertices)
    local names = frame.list(net._nodes.ids or core.array.range(1, #vertex, #vertex))
    frame.add(f, rooting.NODE, frame.column(core.column.decode(node, names), net.nvertices))
    frame.add(f, rooting.DISTANCE, distance)
    if net._arbor.radius then
        frame.add(f, rooting.RADIUS, choose(distance:_with("==", 0), net._arbor.radius, 0 / 0))
    end
end

function trees.require_root(net, purpose)
    if not (net._arbor and net.is_forest) then
        report.fail("%s needs a tree with a root: a neuron, or a network that was read with the option root", purpose)
    end
end

-- The segments beyond the node with this id.
function trees.beyond(net, id)
    trees.require_root(net, "a subtree")
    local node = frame.match(net._nodes.ids, #net._nodes.vertex, frame.column({ id }, 1))
    local vertex, walk = net._nodes.vertex:_take_or(node, 0)[1], trees.walk(net)
    if vertex == 0 then
        report.fail("the network has no node %s", id)
    elseif walk.first[vertex] == walk.last[vertex] then
        report.fail("node %s is a tip, so nothing lies beyond it", id)
    end
    local step = walk.first:take(walk.outer)
    return (core.array.combine(walk.first[vertex], "<", step) * step:_with("<=", walk.last[vertex])):_which()
end

-- The stretches `seg`, `from` and `to` that lie on a path between two of the places.
function trees.spanned(net, places)
    if not net.is_forest then
        report.fail("only on a tree do events span a part, and this network has a loop; use clip")
    end
    local walk, d, n = trees.walk(net), net._drawing, net.nsegments
    local own = sum_by(1, places.seg, n)
    local passed = core.array.running_sum(sum_by(own, walk.first:take(walk.outer), net.nvertices))
    local outside = passed:take(walk.last:take(walk.outer)) - passed:take(walk.first:take(walk.outer))
    local inside = sum_by(own, d.component, net.ncomponents):take(d.component) - outside - own
    local runs_out = walk.outer:_with("==", d.to)
    local least = places.tp:_take_or(best_by(-places.tp, places.seg, n), 1)
    local greatest = places.tp:_take_or(best_by(places.tp, places.seg, n), 0)
    local from = choose(choose(runs_out, inside, outside), 0, least)
    local to = choose(choose(runs_out, outside, inside), 1, greatest)
    local seg = (from + 1e-12):_with("<", to):_which()
    if #seg == 0 then
        report.fail("the events span nothing: no two of them lie apart on one tree")
    end
    return seg, from:take(seg), to:take(seg)
end

return trees
