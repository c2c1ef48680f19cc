-- Turns a drawing, as the readers give it, into a network: repairs it, and says what was done.
--
-- A drawing has the arrays x, y, [z], from, to and a frame of `attributes`, and may have
--   weld        true if its vertices are known by their coordinates alone
--   unnumbered  true if its source had no segments for `seg` to refer to, as lines have not
--   ids         what its segments are called, and node_ids what its vertices are
--   crs         from io/crs.lua
--   counts      entries for the report
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local numbering = require "lincox.network.numbering"
local report = require "lincox.internal.report"

local assemble = {}

---What was done to a network's source. All are counts.
---@class RepairReport
---@field zero_length integer Segments of no length, dropped.
---@field duplicates integer Segments that repeated another, dropped.
---@field isolated integer Vertices on no segment, dropped.
---@field joined integer Vertices moved by at most `tolerance` to join another line.
---@field crossings integer Junctions made by `split_crossings`.
---@field skipped integer Features that held no line.
---@field cut_ways integer OSM ways that run out of the extract, and lack the nodes outside it.
---@field near_misses integer Dead ends that almost touch another component, and were left so.

local FINDINGS = {
    { "zero_length", "dropped %s of no length", "segment" },
    { "duplicates", "dropped %s", "duplicate segment" },
    { "isolated", "dropped %s on no segment", "vertex", "vertices" },
    { "joined", "joined %s", "near miss", "near misses" },
    { "crossings", "split %s", "crossing" },
    { "skipped", "passed over %s with no line", "feature" },
    { "cut_ways", "read %s without the nodes outside the extract", "way" },
    { "near_misses", "left %s just short of another component (tolerance would join them)", "dead end" },
}

local Report = {}

function Report:__tostring()
    local parts = {}
    for _, finding in ipairs(FINDINGS) do
        local n = self[finding[1]] or 0
        parts[#parts + 1] = n > 0 and finding[2]:format(format.count(n, finding[3], finding[4])) or nil
    end
    return #parts > 0 and table.concat(parts, "; ") or "nothing to repair"
end

function assemble.report(counts)
    local full = {}
    for _, finding in ipairs(FINDINGS) do
        full[finding[1]] = counts[finding[1]] or 0
    end
    return setmetatable(full, Report)
end

function assemble.was_repaired(net)
    return tostring(net.report) ~= tostring(assemble.report {})
end

-- The network of a drawing that needs no repair; `state` holds whatever else it is to know.
function assemble.build(drawing, state)
    local handle, facts = core.network.build(drawing)
    state = api.merge(state, facts, { _handle = handle, dimension = state.dimension or drawing.z and 3 or 2 })
    state.is_tree, state.crs = facts.is_forest and facts.ncomponents == 1, state._crs and state._crs.name
    return api.new("Network", state)
end

function assemble.network(drawing, options)
    local repaired, fates, counts = core.repair.drawing(drawing, api.merge(options, { weld = drawing.weld }))
    local state = {
        dimension = drawing.z and 3 or 2,
        unit = options.unit or drawing.crs and drawing.crs.unit,
        report = assemble.report(api.merge(counts, drawing.counts or {})),
        _attributes = frame.take(drawing.attributes, fates.source:take(repaired.fate)),
        _crs = drawing.crs,
        _nodes = not drawing.weld and { ids = drawing.node_ids, vertex = repaired.vertex } or nil,
    }
    local n = #drawing.from
    if not drawing.unnumbered and (drawing.ids or #repaired.from ~= n or #fates.source ~= n) then
        local last = drawing.ids and frame.is_numeric(drawing.ids) and math.floor(drawing.ids:max()) or n
        state._ids, state._last_id = numbering.inherit(drawing.ids, last, fates, repaired.fate)
        state._origin = { fates = fates, ids = drawing.ids, n = n }
    end
    local net = assemble.build(repaired, state)
    if net.ncomponents > 1 and not options.tolerance then
        net.report.near_misses = core.repair.near_misses(net._handle, 1e-3 * net._drawing.length:quantile(0.5))
    end
    if assemble.was_repaired(net) then
        report.note("%s", net.report)
    end
    return net
end

return assemble
