-- Turns a drawing, as the readers give it, into a network.
local core = require "lincox.core"
local api = require "lincox.internal.api"

local assemble = {}

function assemble.network(drawing, options)
    local handle, state = core.network.build(drawing)
    state._handle, state._attributes = handle, drawing.attributes
    state.is_tree = state.is_forest and state.ncomponents == 1
    state.dimension, state.unit = drawing.z and 3 or 2, options.unit
    return api.new("Network", state)
end

-- The place of each `seg` and `tp`. `where(i)` names a row, for messages.
function assemble.places(net, seg, tp, where)
    local report = require "lincox.internal.report"
    for i = 1, #tp do
        if not (math.tointeger(seg[i]) and seg[i] >= 1 and seg[i] <= net.nsegments) then
            report.fail("%s: there is no segment %s", where(i), seg[i])
        elseif not (tp[i] >= 0 and tp[i] <= 1) then
            report.fail("%s: tp must be from 0 to 1, got %g", where(i), tp[i])
        end
    end
    return { seg = seg, tp = tp }
end

return assemble
