-- Parts of a network, and the events on them.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local frame = require "lincox.internal.frame"
local numbering = require "lincox.network.numbering"
local pattern = require "lincox.network.pattern"
local report = require "lincox.internal.report"

local Network, Pattern = api.class("Network"), api.class("Pattern")

local choose, join = core.array.choose, core.array.join

-- The network of the stretches from `from` to `to` (by default all) of the segments `seg`.
local function part(net, seg, from, to)
    if #seg == 0 then
        report.fail("that leaves no segment")
    end
    local whole, n = net._drawing, #seg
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

    local state = { dimension = net.dimension, unit = net.unit, report = assemble.report {}, _crs = net._crs,
        _attributes = frame.take(net._attributes, seg:take(repaired.fate)), _origin = { fates = fates, parent = net } }
    state._ids, state._last_id = numbering.inherit(net._ids, net._last_id or net.nsegments, fates, repaired.fate)
    state._nodes = net._nodes and { ids = net._nodes.ids,
        vertex = repaired.vertex:_take_or(net._nodes.vertex, 0) }
    return assemble.build(repaired, state)
end

---Keeps the segments that pass a filter.
---```lua
---local net = lc.data.chicago().network
---print(net:where(function(segment) return segment.length > 50 end))
---```
---@param filter table|function For each attribute a value, a list of values or a function of the value;
---  or one function of the whole segment, as `Network:segment` gives it.
---@return Network
function Network:where(filter)
    local function segment(i) return self:segment(i) end
    return part(self, frame.select(self._attributes, self.nsegments, filter, segment, "attribute"))
end

---Keeps the component of greatest length.
---```lua
---print(lc.data.chicago().network:clip { 0, 900, 500, 1300 }:largest_component())
---```
---@return Network
function Network:largest_component()
    local component = self._drawing.component
    local lengths = core.array.sum_by(self._drawing.length, component, self.ncomponents)
    return part(self, component:_with("==", core.array.order(-lengths)[1]):_which())
end

---Keeps what lies in a box, cutting the segments that cross its sides.
---```lua
---print(lc.data.chicago().network:clip { 0, 900, 500, 1300 })
---```
---@param box numbers `{ xmin, ymin, xmax, ymax }` in the network's coordinates; or with z,
---  `{ xmin, ymin, zmin, xmax, ymax, zmax }`.
---@return Network
function Network:clip(box)
    local axes, whole = #box // 2, self._drawing
    if #box ~= 4 and #box ~= 2 * self.dimension then
        report.fail("box must be { xmin, ymin, xmax, ymax }, got %d numbers", #box)
    end
    local from = core.array.range(0, 0, self.nsegments)
    local to = from + 1
    for k = 1, axes do
        local axis, low, high = self:_axes()[k], box[k], box[k + axes]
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
    return part(self, seg, from:take(seg), to:take(seg))
end

local function carry(X, net)
    if net._fingerprint == X.network._fingerprint then
        return X._places.seg, X.tp
    elseif not (net._origin and net._origin.parent) then
        report.fail("net is no part of the pattern's network; to snap the events to another, use "
            .. "net:points { x = X.x, y = X.y }")
    end
    return numbering.follow(net._origin.fates, carry(X, net._origin.parent))
end

---Carries the events, with their marks, to a part of their network. Those outside it stay behind.
---```lua
---local crimes = lc.data.chicago()
---print(crimes:on(crimes.network:where(function(segment) return segment.length > 50 end)))
---```
---@param net Network Made from the pattern's network by `where`, `clip` or `largest_component`.
---@return Pattern
function Pattern:on(net)
    local seg, tp = carry(self, net)
    local kept = seg:_which()
    return pattern.new(net, { seg = seg:take(kept), tp = tp:take(kept) }, { _marks = frame.take(self._marks, kept) })
end

---Clips the network to a box, and keeps the events on what is left.
---```lua
---print(lc.data.chicago():clip { 0, 900, 500, 1300 })
---```
---@param box numbers As for `Network:clip`.
---@return Pattern
function Pattern:clip(box)
    return self:on(self.network:clip(box))
end

---Keeps the network's longest component, and the events on it.
---```lua
---print(lc.data.chicago():clip { 0, 900, 500, 1300 }:largest_component())
---```
---@return Pattern
function Pattern:largest_component()
    return self:on(self.network:largest_component())
end
