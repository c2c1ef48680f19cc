-- Turns a drawing, as the readers give it, into a network: repairs it, and says what was done.
--
-- A drawing has the arrays x, y, [z], from, to and a frame of `attributes`, and may have
--   weld        true if its vertices are known by their coordinates alone
--   unnumbered  true if its source had no segments for `seg` to refer to, as lines have not
--   ids         what its segments are called, and node_ids what its vertices are
--   has_nodes   true if events can be given by its vertices
--   pieces      if its source's `n` edges bend: for each segment its `edge`, and the fractions `from` and `to` of that
--   feature     for each segment, the row of the line that it comes from
--   routes      from io/routes.lua
--   crs         from io/crs.lua
--   unit        that the format implies
--   scale       from io/voxels.lua
--   arbor       from io/rooting.lua
--   counts      entries for the report
local core = require "lincox.core"
local api = require "lincox.internal.api"
local findings = require "lincox.network.findings"
local frame = require "lincox.internal.frame"
local network = require "lincox.network.network"
local numbering = require "lincox.network.numbering"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local spans = require "lincox.network.spans"
local units = require "lincox.network.units"

local assemble = {}

local SAME_UNIT = 1e-5 -- as the two kinds of foot are

-- The network's unit. A name that the user gives cannot change what its coordinates are in.
local function unit_of(drawing, given)
    local own = drawing.crs and drawing.crs.unit
    local metres, given_metres = units.metres { unit = own }, units.metres { unit = given }
    if metres and given_metres and math.abs(given_metres / metres - 1) > SAME_UNIT then
        report.warn("the coordinates are in %s, so unit = %q was ignored; if they are not, give their true crs", own,
            given)
        return own
    end
    return given or own or drawing.unit
end

-- Makes the fates of segments those of the edges that they are pieces of.
local function trace_to_edges(fates, pieces)
    local from, to = pieces.from:take(fates.source), pieces.to:take(fates.source)
    return api.merge(fates, { source = pieces.edge:take(fates.source), from = from + fates.from * (to - from),
        to = core.array.choose(1 - fates.to, from + fates.to * (to - from), to) })
end

function assemble.network(drawing, options)
    local repaired, fates, counts = core.repair.drawing(drawing,
        api.merge(options, { weld = drawing.weld, merge_overlaps = drawing.weld }))
    local source, n = fates.source:take(repaired.fate), #drawing.from
    local state = {
        dimension = drawing.z and 3 or 2,
        unit = unit_of(drawing, options.unit),
        report = findings.report(api.merge(counts, drawing.counts or {})),
        feature = drawing.feature and drawing.feature:take(source),
        _attributes = frame.take(drawing.attributes, source),
        _crs = drawing.crs,
        _scale = drawing.scale,
        _routes = drawing.routes and api.merge(drawing.routes, { tolerance = options.tolerance or 0 }),
    }
    if drawing.feature or drawing.pieces or #fates.source > n then
        state._spans = spans.of_source(drawing, source)
    end
    if drawing.arbor then
        state._arbor = rooting.of_stretches(drawing.arbor, source, fates.from:take(repaired.fate),
            fates.to:take(repaired.fate), state._attributes)
    end
    if drawing.has_nodes or not drawing.weld then
        state._nodes = { ids = drawing.node_ids, vertex = repaired.vertex }
    end
    if drawing.pieces then
        fates, n, state.feature = trace_to_edges(fates, drawing.pieces), drawing.pieces.n,
            drawing.pieces.edge:take(source)
    end
    if not drawing.unnumbered and (drawing.ids or drawing.pieces or #repaired.from ~= n or #fates.source ~= n) then
        local last = n
        if frame.is_numeric(drawing.ids) then
            last = math.floor(drawing.ids:max())
        end
        state._ids, state._last_id = numbering.inherit(drawing.ids, last, fates, repaired.fate)
        state._origin = { fates = fates, ids = drawing.ids, n = n }
    end
    local net = network.build(repaired, state)
    if net.ncomponents > 1 and not options.tolerance then
        net.report.near_misses = core.repair.near_misses(net._handle, 1e-3 * net._drawing.length:quantile(0.5))
    end
    if findings.any(net.report) then
        report.note("%s", net.report)
    end
    return net
end

return assemble
