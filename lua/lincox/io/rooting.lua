-- Roots the drawing of a tree, and gives its segments the attributes that are counted from there.
--
-- The drawing gets an `arbor`, which a network keeps:
--   from, to  for each segment the path distances of its ends; NaN where no path leads to the root
--   radius    the root's, if it has one
local core = require "lincox.core"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"
local report = require "lincox.internal.report"

local rooting = {
    DISTANCE = "path_distance",
    -- With that, the columns of vertices.csv by which a folder keeps a root.
    NODE = "source_node",
    RADIUS = "soma_radius",
}

local choose, sum_by = core.array.choose, core.array.sum_by

local SOMA = 1 -- its type
local ROUNDED = 1e-6 -- the share of the greatest path distance that a spreadsheet may have cut off

local function named_vertex(drawing, id)
    local vertex = frame.match(drawing.node_ids, #drawing.x, frame.column({ id }, 1))[1]
    if drawing.weld and not drawing.has_nodes then
        report.fail("root needs a file whose nodes have ids, such as SWC, or a folder with vertices.csv")
    elseif vertex == 0 then
        report.fail("root must be the id of a node, but there is no node %s", id)
    end
    return vertex
end

-- The widest of the soma's nodes, and among equals the nearest to their centre, whatever their order in the file.
local function soma_vertex(drawing, is_linked)
    local nodes = (drawing.nodes.type:_with("==", SOMA) * is_linked):_which()
    if #nodes == 0 then
        return nil
    end
    local radius, gap = drawing.nodes.radius:take(nodes), 0
    radius = choose(radius:_finite(), radius, 0)
    for _, axis in ipairs { "x", "y", drawing.z and "z" } do
        local values = drawing[axis]:take(nodes)
        gap = gap + (values - values:mean()) ^ 2
    end
    return nodes[core.array.order(choose(radius:_with("==", radius:max()), gap, math.huge))[1]]
end

-- The first node of the longest tree.
local function first_vertex(drawing, is_first)
    local root = core.neuron.walk(drawing, is_first).root
    local vertex = core.array.order(-sum_by(lines.lengths(drawing), root:take(drawing.from), #root))[1]
    report.note("no node of type 1 marks a soma, so the tree is rooted at its first node, %s; root names another",
        frame.value(drawing.node_ids, vertex))
    return vertex
end

local function warn_of_fragments(drawing, is_joined, unit)
    local lengths = lines.lengths(drawing)
    local apart = (lengths * (1 - is_joined)):sum()
    if apart > 0 then
        report.warn("%s of the length (%.2g%%) is not joined to the root. It has no path_distance, and its order "
            .. "counts from its own first node; largest_component drops it", format.length(apart, unit),
            100 * apart / lengths:sum())
    end
end

-- These replace any of the source's that have their names.
local function add_attributes(drawing, columns)
    for _, name in ipairs { "type", "radius", "order", "node", "strahler", rooting.DISTANCE } do
        if columns[name] and drawing.attributes.columns[name] then
            drawing.attributes.columns[name] = columns[name]
        elseif columns[name] then
            frame.add(drawing.attributes, name, columns[name])
        end
    end
end

-- `id` names the root. Without it the drawing is a neuron's.
function rooting.apply(drawing, id, unit)
    local n, nodes = #drawing.x, drawing.nodes
    local is_first = sum_by(1, drawing.to, n):_with("==", 0)
    local is_linked = sum_by(1, core.array.join { drawing.from, drawing.to }, n):_with("min", 1)
    local root = id and named_vertex(drawing, id) or soma_vertex(drawing, is_linked) or first_vertex(drawing, is_first)
    if is_linked[root] == 0 then
        report.fail("root must be a node of the tree, but node %s is on no segment", id)
    end
    local merit = is_first + 2 * core.array.range(1, n, n):_with("==", root)
    local walk = core.neuron.walk(drawing, merit, nodes and nodes.type:_with("==", SOMA))
    if walk.has_loop then
        report.fail("only a tree can have a root, and this network has a loop")
    end
    local outer = choose(walk.parent:take(drawing.to):_with("==", drawing.from), drawing.to, drawing.from)
    local distance = choose(walk.root:_with("==", root), walk.distance, 0 / 0)
    local arbor = { from = distance:take(drawing.from), to = distance:take(drawing.to),
        radius = nodes and frame.value(nodes.radius, root) }
    add_attributes(drawing, { order = walk.order:take(outer), strahler = walk.strahler:take(outer),
        type = nodes and nodes.type:take(outer), radius = nodes and nodes.radius:take(outer),
        node = drawing.node_ids and frame.take_column(drawing.node_ids, outer) or outer,
        [rooting.DISTANCE] = (arbor.from + arbor.to) / 2 })
    warn_of_fragments(drawing, arbor.from:_finite(), unit)
    drawing.arbor = arbor
end

-- The `node`, `distance` and `radius` that a sheet of vertices may have, however their headings are spelled.
function rooting.columns_of(vertices)
    local function values(name)
        local column = vertices:keyed(core.table.key(name), name)
        return column and vertices:values(column)
    end
    return { node = values(rooting.NODE), distance = values(rooting.DISTANCE), radius = values(rooting.RADIUS) }
end

-- Gives a drawing back the root that it was written with, if those columns have path distances that still fit the
-- lengths.
function rooting.restore(drawing, columns)
    local distance, radius = columns.distance, columns.radius
    if not (frame.is_numeric(distance) and drawing.attributes.columns[rooting.DISTANCE]) or drawing.pieces then
        return
    end
    local arbor = { from = distance:take(drawing.from), to = distance:take(drawing.to) }
    local _, misfit = core.array.limits(((arbor.to - arbor.from):map("abs") - lines.lengths(drawing)):map("abs"), true)
    if misfit > ROUNDED * select(2, core.array.limits(distance, true)) then
        return report.warn("the vertices' %s does not fit the segments' lengths, so the tree has no root, and its "
            .. "attributes are those of the file", rooting.DISTANCE)
    end
    local root = distance:_with("==", 0):_which()
    arbor.radius = #root > 0 and frame.is_numeric(radius) and frame.value(radius, root[1]) or nil
    drawing.arbor = arbor
end

-- The path distance at the places `seg` and `tp`.
function rooting.distance_at(arbor, seg, tp)
    return arbor.from:take(seg) * (1 - tp) + arbor.to:take(seg) * tp
end

-- The arbor of the stretches `from` to `to` of the segments `seg`. Their frame of attributes is brought up to date.
function rooting.of_stretches(arbor, seg, from, to, attributes)
    local own = { from = rooting.distance_at(arbor, seg, from), to = rooting.distance_at(arbor, seg, to),
        radius = arbor.radius }
    attributes.columns[rooting.DISTANCE] = (own.from + own.to) / 2
    return own
end

return rooting
