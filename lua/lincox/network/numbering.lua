-- Keeps `seg, tp` references right when segments are dropped, turned or cut.
--
-- Inside lincox segments count 1 to nsegments. Users know them by the numbers (or ids) of their own
-- edge list, and so a segment keeps that number through repairs and in subsets; only a piece of one
-- gets a new number. A network that differs from its source holds
--   _ids     what users call each segment (nil if 1, 2, 3, ...)
--   _origin  { fates, and either the `parent` network or the source's `ids` and `n` }
local core = require "lincox.core"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local ties = require "lincox.network.ties"

local numbering = {}

local choose = core.array.choose

-- Takes places on the source's segments (0 for none) to the segments they became (0 if gone).
function numbering.follow(fates, seg, tp)
    local k = core.array.locate(2 * fates.source + fates.from, 2 * seg + tp):_with("max", 1)
    local from, to, new_from = fates.from:take(k), fates.to:take(k), fates.new_from:take(k)
    local inside = fates.source:take(k):_with("==", seg) * from:_with("<=", tp + 1e-9) * tp:_with("<=", to + 1e-9)
    local along = choose(from:_with("<", to), (tp - from) / (to - from), 0):_with("max", 0):_with("min", 1)
    return inside * fates.seg:take(k), choose(inside, new_from + along * (fates.new_to:take(k) - new_from), 0)
end

-- The same from a network to a part of it, where a place on a vertex survives on any of its arms.
local function follow_arms(origin, seg, tp)
    local arms = ties.arms(origin.parent, { seg = seg:_with("max", 1), tp = choose(seg, tp, 0.5) })
    local new_seg, new_tp = numbering.follow(origin.fates, arms.seg, arms.tp)
    local is_own = arms.seg:_with("==", seg:take(arms.event))
    local first = core.array.best_by(new_seg:_with("min", 1) * (1 + is_own), arms.event, #seg)
    return choose(seg, new_seg:take(first), 0), choose(seg, new_tp:take(first), 0)
end

-- Takes users' references to places. Returns seg (0 if that stretch is no longer in the network),
-- tp, and 1 or 0 for whether the segment was ever known.
function numbering.resolve(net, names, tp)
    local own = frame.match(net._ids, net.nsegments, names)
    local origin, known = net._origin, own:_with("min", 1)
    if not origin or known:min() ~= 0 then
        return own, tp, known
    end
    local source_tp = tp
    local seg, was_known
    if origin.parent then
        seg, source_tp, was_known = numbering.resolve(origin.parent, names, tp)
        seg, source_tp = follow_arms(origin, seg, source_tp)
    else
        seg = frame.match(origin.ids, origin.n, names)
        was_known = seg:_with("min", 1)
        seg, source_tp = numbering.follow(origin.fates, seg, source_tp)
    end
    return choose(known, own, seg), choose(known, tp, source_tp), known:_with("max", was_known)
end

-- The places of X on a part of its network, with seg 0 for those outside it.
function numbering.carry(X, net)
    if net._fingerprint == X.network._fingerprint then
        return X._places.seg, X.tp
    elseif not (net._origin and net._origin.parent) then
        report.fail("net is no part of the pattern's network; to snap the events to another, use "
            .. "net:points { x = X.x, y = X.y }")
    end
    return follow_arms(net._origin, numbering.carry(X, net._origin.parent))
end

-- The ids of a new network, given the fate that made each segment. `last` is the greatest number
-- ever used in its ancestry, and is returned brought up to date.
function numbering.inherit(ids, last, fates, fate)
    local source = fates.source:take(fate)
    local is_piece = (fates.to - fates.from):take(fate):_with("<", 1)
    local inherited = ids and frame.take_column(ids, source) or source
    if is_piece:sum() > 0 then
        local list = frame.list(inherited)
        for _, i in ipairs(is_piece:_which()) do
            last = last + 1
            list[i] = type(list[i]) == "string" and ("%s/%d"):format(list[i], last) or last
        end
        inherited = frame.column(list, #fate)
    end
    return inherited, last
end

return numbering
