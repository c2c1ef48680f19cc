-- Drawings from a sheet of vertices and a sheet of the edges between them.
local core = require "lincox.core"
local crs = require "lincox.io.crs"
local frame = require "lincox.internal.frame"
local lines = require "lincox.io.lines"
local report = require "lincox.internal.report"
local sheet = require "lincox.io.sheet"

local edge_list = {
    VERTEX_ROLES = { "id", "x", "y", "z", "lon", "lat" },
    EDGE_ROLES = { "edge", "seg", "from", "to", "wkt" },
}

local choose, join = core.array.choose, core.array.join

local LOOSE_END = 0.1 -- how far a line may end from its vertex, as a share of all the edge's length

-- A column of ids, if the table has one, in which none is missing or repeated.
local function unique_ids(t, column)
    local ids = column and t:ids(column)
    local first = ids and frame.match(ids, t.nrows, ids)
    local bad = ids and first:_with("==", core.array.range(1, t.nrows, t.nrows)):_first_false()
    if bad then
        local id = frame.value(ids, bad)
        report.fail("%s: %s", t:where(id and first[bad] or bad),
            id and ("the id %s is used twice"):format(id) or "the id is missing")
    end
    return ids
end

-- An id column of segments is their numbering if it can be one, and otherwise just an attribute.
function edge_list.segment_ids(t)
    local column = t:find("seg") or t:find("edge")
    local is_unique = column and #frame.levels(t:ids(column)) == t.nrows
    if column then
        t.used[column] = is_unique
    end
    return is_unique and t:ids(column) or nil
end

local function vertices_of(t, declared)
    local x, y, z = t:find("x"), t:find("y"), t:find("z")
    if not (x and y) then
        x, y, declared = t:find("lon"), t:find("lat"), declared or crs.LON_LAT
    end
    if not (x and y) then
        t:lacks("the columns x and y, or lon and lat")
    end
    return { x = t:numbers(x, true), y = t:numbers(y, true), z = z and t:numbers(z, true),
        node_ids = unique_ids(t, t:find("id")), has_nodes = true }, declared
end

local function distance(points, a, b)
    return ((points.x:take(a) - points.x:take(b)) ^ 2 + (points.y:take(a) - points.y:take(b)) ^ 2):map("sqrt")
end

-- Puts each edge's line in place of its straight segment. A line may run either way, and its ends become the vertices.
local function bend(drawing, t, shapes)
    local n, offset, edge = t.nrows, #drawing.x, shapes.feature
    local begins, ends = lines.fractions(shapes, n)
    local from, to, head, tail = shapes.from + offset, shapes.to + offset, drawing.from:take(edge),
        drawing.to:take(edge)
    local all = { x = join { drawing.x, shapes.x }, y = join { drawing.y, shapes.y } }
    local rank = core.array.range(1, #edge, #edge)
    local first, last = core.array.best_by(-rank, edge, n):take(edge), core.array.best_by(rank, edge, n):take(edge)
    local ahead = distance(all, from:take(first), head) + distance(all, to:take(last), tail)
    local back = distance(all, from:take(first), tail) + distance(all, to:take(last), head)
    local length = core.array.sum_by(distance(all, from, to), edge, n):take(edge)
    local bad = ahead:_with("min", back):_with("<=", LOOSE_END * length):_first_false()
    if bad then
        report.fail("%s: the line does not run between its two vertices; are they in the same coordinates?",
            t:where(edge[bad]))
    end
    local turned = back:_with("<", ahead)
    from = choose(first:_with("==", rank), choose(turned, tail, head), from)
    to = choose(last:_with("==", rank), choose(turned, head, tail), to)
    if drawing.z then
        local z0, z1, along = drawing.z:take(head), drawing.z:take(tail), choose(turned, 1 - ends, ends)
        all.z = join { drawing.z, shapes.has_z and shapes.z
            or core.array.sum_by(z0 + along * (z1 - z0), shapes.to, #shapes.x) }
    end

    local straight = core.array.sum_by(1, edge, n):_with("==", 0):_which()
    local pieces = { edge = join { edge, straight }, from = join { choose(turned, 1 - ends, begins), straight * 0 },
        to = join { choose(turned, 1 - begins, ends), straight * 0 + 1 } }
    local order = core.array.order(2 * pieces.edge + pieces.from)
    drawing.from, drawing.to = join { choose(turned, to, from), drawing.from:take(straight) }:take(order),
        join { choose(turned, from, to), drawing.to:take(straight) }:take(order)
    drawing.x, drawing.y, drawing.z, drawing.weld = all.x, all.y, all.z, true
    drawing.pieces = { edge = pieces.edge:take(order), from = pieces.from:take(order), to = pieces.to:take(order),
        n = n }
    drawing.counts = { isolated = 0 }
end

-- The drawing without its attributes, and the crs that is declared for it. `name` is what the vertices are called.
function edge_list.drawing(vertices, edges, declared, name)
    local drawing, system = vertices_of(vertices:drop_totals(), declared)
    edges:drop_totals()
    for _, side in ipairs { "from", "to" } do
        local names = edges:ids(edges:find(side) or edges:lacks("the columns from and to"))
        drawing[side] = frame.match(drawing.node_ids, #drawing.x, names)
        local bad = drawing[side]:_first_false()
        if bad then
            report.fail("%s: %s is %s, but %s", edges:where(bad), side, frame.value(names, bad) or "missing",
                drawing.node_ids and name .. " has no such id"
                or ("the vertices are 1 to %d, since %s has no id column"):format(#drawing.x, name))
        end
    end
    drawing.ids = edge_list.segment_ids(edges)
    local wkt = edges:find("wkt")
    local shapes = wkt and sheet.holds_wkt(wkt) and edges:shapes(wkt, true)
    if shapes and #shapes.from > 0 then
        bend(drawing, edges, shapes)
    end
    return drawing, system
end

return edge_list
