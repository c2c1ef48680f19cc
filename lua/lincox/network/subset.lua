-- Parts of a network. Each function gives the drawing and the state from which the part is built.
local core = require "lincox.core"
local crs = require "lincox.io.crs"
local filters = require "lincox.internal.filters"
local findings = require "lincox.network.findings"
local frame = require "lincox.internal.frame"
local numbering = require "lincox.network.numbering"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local sheet = require "lincox.io.sheet"
local spans = require "lincox.network.spans"
local trees = require "lincox.network.trees"

local subset = {}

local choose, join = core.array.choose, core.array.join

local WIDEST_DEGREES = 15

-- The stretches from `from` to `to` (by default all) of the segments `seg`.
local function part(net, seg, from, to)
    if #seg == 0 then
        report.fail("that leaves no segment")
    end
    local whole, n, is_cut = net._drawing, #seg, from ~= nil
    from, to = from or core.array.range(0, 0, n), to or core.array.range(1, 1, n)
    local cut_ends = core.network.locate(net._handle, { seg = join { seg, seg }, tp = join { from, to } })
    local fresh = core.array.range(net.nvertices + 1, net.nvertices + n, n)
    local drawing = {
        from = choose(from, fresh, whole.from:take(seg)),
        to = choose(1 - to, fresh + n, whole.to:take(seg)),
    }
    for _, axis in ipairs(net:_axes()) do
        drawing[axis] = join { whole[axis], cut_ends[axis] }
    end
    local repaired, fates = core.repair.drawing(drawing, {})
    fates.source, fates.from, fates.to = seg, from, to

    local state = { dimension = net.dimension, unit = net.unit, report = findings.report {}, _crs = net._crs,
        feature = net.feature and net.feature:take(seg:take(repaired.fate)), _routes = net._routes,
        _attributes = frame.take(net._attributes, seg:take(repaired.fate)), _origin = { fates = fates, parent = net } }
    state._scale, state._spans = net._scale, spans.of_part(net, seg:take(repaired.fate), is_cut)
    state._arbor = net._arbor and rooting.of_stretches(net._arbor, seg:take(repaired.fate), from:take(repaired.fate),
        to:take(repaired.fate), state._attributes)
    state._ids, state._last_id = numbering.inherit(net._ids, net._last_id or net.nsegments, fates, repaired.fate)
    state._nodes = net._nodes and { ids = net._nodes.ids,
        vertex = repaired.vertex:_take_or(net._nodes.vertex, 0) }
    return repaired, state
end

function subset.where(net, filter)
    return part(net, filters.rows(net._attributes, net.nsegments, filter, net:_items(), "attribute"))
end

function subset.largest_component(net)
    local component = net._drawing.component
    local lengths = core.array.sum_by(net._drawing.length, component, net.ncomponents)
    return part(net, component:_with("==", core.array.order(-lengths)[1]):_which())
end

function subset.subtree(net, node)
    return part(net, trees.beyond(net, node))
end

function subset.span(X)
    return part(X.network, trees.spanned(X.network, X._places))
end

-- `area` has the `wkt` of polygons, and their `crs` if it is known.
local function clip_to_area(net, area, what)
    local inside = core.gis.cut(area, net._drawing, net._crs and net._crs.works)
    if #inside.seg == 0 then
        report.fail("%s holds none of the network%s", what, net._crs and ""
            or ", which has no coordinate system to convert it to")
    end
    return part(net, inside.seg, inside.from, inside.to)
end

local function clip_to_file(net, path, options)
    sheet.check_gis_options(sheet.format_of(path), options)
    local area = core.gis.read_area { path = path, layer = options.layer, where = options.where, geometry = "areas" }
    local declared = crs.describe(area.crs)
    area.crs = declared and declared.wkt or net._crs and net._crs.source
    return clip_to_area(net, area, path)
end

-- A box that would be a speck in metres or feet, and that meets the network if taken as longitude and latitude.
function subset.is_in_degrees(net, box)
    if not (net._crs and #box == 4 and box[1] < box[3] and box[2] < box[4]
        and math.max(box[3] - box[1], box[4] - box[2]) <= WIDEST_DEGREES) then
        return false
    end
    local own = crs.box_in_degrees(net)
    return box[1] <= own[3] and own[1] <= box[3] and box[2] <= own[4] and own[2] <= box[4]
end

local function polygon_of(box)
    local corners = {}
    for k, corner in ipairs { { 1, 2 }, { 3, 2 }, { 3, 4 }, { 1, 4 }, { 1, 2 } } do
        corners[k] = ("%.17g %.17g"):format(box[corner[1]], box[corner[2]]):gsub(",", ".")
    end
    return ("POLYGON ((%s))"):format(table.concat(corners, ", "))
end

local function clip_to_box(net, box)
    local axes, whole = #box // 2, net._drawing
    if #box ~= 4 and #box ~= 2 * net.dimension then
        report.fail("box must be { xmin, ymin, xmax, ymax }, got %d numbers", #box)
    end
    local from = core.array.range(0, 0, net.nsegments)
    local to = from + 1
    for k = 1, axes do
        local axis, low, high = net:_axes()[k], box[k], box[k + axes]
        if not (low < high) then
            report.fail("box must have %smin below %smax, got %g and %g", axis, axis, low, high)
        end
        local start = whole[axis]:take(whole.from)
        local step = whole[axis]:take(whole.to) - start
        local a, b = (low - start) / step, (high - start) / step
        local between = start:_with("<=", high) * (1 - start:_with("<", low))
        from = from:_with("max", choose(step, a:_with("min", b), 0))
        to = to:_with("min", choose(step, a:_with("max", b), between))
    end
    local seg = (from + 1e-12):_with("<", to):_which()
    if #seg == 0 then
        report.fail("the box holds none of the network, which spans x from %g to %g and y from %g to %g",
            whole.x:min(), whole.x:max(), whole.y:min(), whole.y:max())
    end
    return part(net, seg, from:take(seg), to:take(seg))
end

function subset.clip(net, area, options)
    if type(area) == "string" then
        return clip_to_file(net, area, options)
    elseif options.layer or options.where then
        report.fail("layer and where are for a file of polygons")
    elseif subset.is_in_degrees(net, area) then
        return clip_to_area(net, { wkt = polygon_of(area), crs = crs.degrees_of(net._crs) }, "the box")
    end
    return clip_to_box(net, area)
end

return subset
