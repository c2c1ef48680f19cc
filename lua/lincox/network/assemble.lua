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
local findings = require "lincox.network.findings"
local frame = require "lincox.internal.frame"
local network = require "lincox.network.network"
local numbering = require "lincox.network.numbering"
local report = require "lincox.internal.report"

local assemble = {}

function assemble.network(drawing, options)
    local repaired, fates, counts = core.repair.drawing(drawing, api.merge(options, { weld = drawing.weld }))
    local state = {
        dimension = drawing.z and 3 or 2,
        unit = options.unit or drawing.crs and drawing.crs.unit,
        report = findings.report(api.merge(counts, drawing.counts or {})),
        _attributes = frame.take(drawing.attributes, fates.source:take(repaired.fate)),
        _crs = drawing.crs,
    }
    if not drawing.weld then
        state._nodes = { ids = drawing.node_ids, vertex = repaired.vertex }
    end
    local n = #drawing.from
    if not drawing.unnumbered and (drawing.ids or #repaired.from ~= n or #fates.source ~= n) then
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
