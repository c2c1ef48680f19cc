-- Point patterns: events, or sites, on a network.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local calendar = require "lincox.time.calendar"
local costs = require "lincox.network.costs"
local counts = require "lincox.time.counts"
local derive = require "lincox.network.derive"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local items = require "lincox.internal.items"
local numbering = require "lincox.network.numbering"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local seeds = require "lincox.internal.seeds"
local strays = require "lincox.time.strays"
local ties = require "lincox.network.ties"
local times = require "lincox.time.times"

local pattern = {
    -- What every point has, and so no mark may be called.
    RESERVED = { seg = true, tp = true, x = true, y = true, z = true },
}

local ROUNDING = 1e-9 -- days
local MOST_LISTED = 8 -- values of a mark, in print

---Points on a network. `#X` is their number, and `X[i]` a table with the point's `seg`, `tp`, `x`,
---`y` (and `z`) and its marks, through which its segment's attributes can be read too.
---
---A point on a vertex belongs to all the segments that meet there, in subsets, counts and fits. So do those within a
---tenth of a metre of one, if they are a tenth of the points or more. Where a point must have one segment, as in `seg`,
---that is the one it was given with; or if it was snapped onto the vertex, that whose far end has the least x and y.
---@class Pattern
---@field network Network The network it is on.
---@field seg Array The segment of each point, by its number in the network's source.
---@field tp Array How far along its segment each lies, from 0 to 1.
---@field x Array The points' x coordinates.
---@field y Array Their y coordinates.
---@field z? Array Their z coordinates, in 3D.
---@field time? Array The date of each, in days since 1970-01-01; in UTC if it has a zone, and NaN if it has none.
---@field marks string[] The names of its marks.
---@field distance? Array If the events were snapped, how far each moved.
---@field report? PlacingReport If they were read, what became of them.
---@field left_out? Rows Those that are not in the pattern, with the reason and all their columns.
---@field cell? Array In a grid, the length of each site's cell.
---@field intensity? Field In a simulation, the field that drove it, if there was one.
---@field seed? integer In a random pattern, its seed.
---@field method? string In a simulated Cox process, how its fields were drawn.
---@field exact? boolean Whether those fields were exactly Gaussian.
local Pattern = api.class("Pattern")

-- `places` holds the arrays `seg`, by position among the segments, and `tp`.
function pattern.new(net, places, state)
    state = state or {}
    state.network, state._places, state.tp, state._n = net, places, places.tp, #places.tp
    state._marks = state._marks or frame.new()
    return api.new(Pattern, state)
end

function Pattern._lazy._coordinates(self)
    return core.network.locate(self.network._handle, self._places)
end

for _, axis in ipairs { "x", "y", "z" } do
    Pattern._lazy[axis] = function(self)
        if axis ~= "z" or self.network.dimension == 3 then
            return self._coordinates[axis]
        end
    end
end

-- As a column.
function Pattern._lazy._seg(self)
    local ids = self.network._ids
    return ids and frame.take_column(ids, self._places.seg) or self._places.seg
end

function Pattern._lazy.seg(self)
    return frame.export(self._seg)
end

function Pattern._lazy.time(self)
    local found = self._marks.times
    if found and found.problem then
        report.fail("%s", found.problem)
    end
    return found and times.instants(found)
end

-- The dates and times as they were written. `what` names the points in errors.
function Pattern:_clock(what)
    if not self.time then
        report.fail("%s have no dates; name their column with the option time when they are read",
            what and "the points of " .. what or "the events")
    end
    return self._marks.times.clock
end

-- The events that have a date.
function Pattern:_dated()
    local known = self:_clock():_finite():_which()
    if #known == 0 then
        report.fail("no event has a date")
    end
    strays.warn(self:_clock():take(known))
    if #known == #self then
        return self
    end
    report.note("left out %s with no date", format.count(#self - #known, "event"))
    return self:take(known)
end

function Pattern._lazy.marks(self)
    return { table.unpack(self._marks) }
end

-- Each point on each of its arms, with the `_event` that it comes from and its `_share` of that. If there is a function
-- `is_open`, of those arms, only the ones for which it gives 1 share the event.
function Pattern:_arms(is_open)
    if self._share then
        return self
    end
    local function shared(places, event)
        return pattern.new(self.network, places, { _marks = frame.take(self._marks, event), _event = event,
            _share = 1 / core.array.sum_by(1, event, #self):take(event) })
    end
    local all = ties.arms(self.network, self._places)
    local arms = shared(all, all.event)
    if is_open then
        local kept = is_open(arms):_which()
        return shared({ seg = all.seg:take(kept), tp = all.tp:take(kept) }, all.event:take(kept))
    end
    return arms
end

local function point_maker(X)
    local net = X.network
    local cells = { items.cell("seg", X._seg), items.real("tp", X.tp) }
    for _, axis in ipairs(net:_axes()) do
        table.insert(cells, items.real(axis, X[axis]))
    end
    if X.cell then
        table.insert(cells, items.real("cell", X.cell))
    end
    local found = X._marks.times
    if found and found.clock and not (frame.find(X._marks, "time") or frame.find(net._attributes, "time")) then
        table.insert(cells, items.cell("time", X.time))
    end
    if net._arbor and not frame.find(X._marks, rooting.DISTANCE) then
        table.insert(cells, items.cell(rooting.DISTANCE, net:_attribute_at(rooting.DISTANCE, X._places)))
    end
    local attributes, find = net._attributes.columns, items.finder(net._attributes)
    local function attribute(point, key)
        local name, seg = find(key), rawget(point, "seg")
        if name then
            return frame.value(attributes[name], net._ids and net._position_of_id[seg] or seg)
        end
    end
    return items.maker(X._marks, #X, cells, attribute)
end

-- The function from i to X[i].
function Pattern:_items()
    return items.of(self, point_maker)
end

function Pattern:_item(i)
    return (self:_items()(i))
end

---Gives a mark of all the points: an array if it is numeric, and else a list.
---```lua
---print(lc.data.chicago():mark("mark")[1])
---```
---@param name string Its name; case, spaces and punctuation do not matter.
---@return Array|table
function Pattern:mark(name)
    return frame.export((frame.get(self._marks, name, "mark")))
end

---Picks points by their positions, with their marks.
---```lua
---print(lc.data.chicago():take { 1, 2, 3 })
---```
---@param indices numbers The positions.
---@return Pattern
function Pattern:take(indices)
    local places = { seg = self._places.seg:take(indices), tp = self.tp:take(indices) }
    return pattern.new(self.network, places, { _marks = frame.take(self._marks, indices) })
end

---Keeps the points that pass a filter.
---```lua
---local crimes = lc.data.chicago()
---print(#crimes:where { mark = "theft" }, #crimes:where { mark = { "theft", "robbery" } })
---print(#crimes:where(function(point) return point.y > 600 end))
---```
---@param filter table|function For each mark a value, a list of values or a function of the value;
---  or one function of the whole point.
---@return Pattern
function Pattern:where(filter)
    local kept = filters.rows(self._marks, #self, filter, self:_items(), "mark")
    if #kept == 0 and #self > 0 and type(filter) == "table" then
        report.warn("no point has the marks asked for")
    end
    return self:take(kept)
end

---@class DuringOptions
---@field from? date The first moment that is kept.
---@field before? date The first that is not.

---Keeps the events of a span of time. A date with no zone is compared with the events' own clocks.
---```lua
---local X = lc.data.simplenet():points { seg = { 1, 2 }, tp = { 0.5, 0.5 }, date = { "2020-12-31", "2021-01-01" } }
---print(X:during { from = "2021" })
---```
---@param options DuringOptions
---@return Pattern
function Pattern:during(options)
    local clock = self:_clock()
    local function is_before(date, what)
        local limit, offset = calendar.parse(date, what, clock)
        local is_local = type(date) == "string" and offset == 0 and not date:find("Z$")
        return (is_local and clock or self.time):_with("<", limit - offset - ROUNDING), limit - offset
    end
    local kept, first = clock:_finite(), -math.huge
    if options.from then
        local is_early
        is_early, first = is_before(options.from, "from")
        kept = kept * (1 - is_early)
    end
    if options.before then
        local is_early, limit = is_before(options.before, "before")
        if limit < first then
            report.fail("from must not be later than before")
        end
        kept = kept * is_early
    end
    if #self > 0 and kept:sum() == 0 then
        report.warn("no event falls in that span; the dates are %s", times.describe(self._marks.times))
    end
    return self:take(kept:_which())
end

---@class CountsOptions
---@field by? "hour"|"weekday"|"month_of_year"|period By default the longest period of which there are twelve.

---Counts the events by period, or by the hour, weekday or month in which they fall. The table can be plotted. If a
---period is not whole, it says how much of each the data have `covered`.
---```lua
---local X = lc.data.simplenet():points { seg = { 1, 2 }, tp = { 0.5, 0.5 }, date = { "2020-12-31", "2021-01-02" } }
---print(X:counts { by = "weekday" })
---```
---@param options? CountsOptions
---@return Rows
function Pattern:counts(options)
    local X = self:_dated()
    local is_timed = options.by == "hour" and X._marks.times.is_timed
    if is_timed and is_timed:min() == 0 and is_timed:max() == 1 then
        report.note("left out %s with no time of day", format.count(#X - is_timed:sum(), "event"))
        X = X:take(is_timed:_which())
    end
    return counts.by(X:_clock(), options.by)
end

---@class UniqueOptions
---@field by? string|string[] The marks that must agree too, such as "time"; by default all of them.

---Drops each event that repeats an earlier one: at the same place, and with the same marks. Files often hold a row for
---each vehicle or victim of one event.
---```lua
---local spines = lc.data.dendrite()
---print(#spines, #spines:unique(), #spines:unique { by = {} })
---```
---@param options? UniqueOptions
---@return Pattern
function Pattern:unique(options)
    local columns = ties.all_marks(self)
    if options.by then
        columns = {}
        for k, name in ipairs(type(options.by) == "string" and { options.by } or options.by) do
            columns[k] = name == "time" and self._marks.times and self.time or frame.get(self._marks, name, "mark")
        end
    end
    return self:take((1 - ties.repeats(self, columns)):_which())
end

---Adds marks, or replaces them. A function that gives several levels one name merges them. A mark called `time`, of
---dates or of days since 1970, dates the events.
---```lua
---local VIOLENT = { assault = true, robbery = true }
---print(lc.data.chicago():with { mark = function(event) return VIOLENT[event.mark] and "violent" or "other" end })
---```
---@param marks table For each name a function of the event, a value for each event, one for all, or a field.
---@return Pattern
function Pattern:with(marks)
    local derived = derive.frame(self._marks, marks, { n = #self, noun = "event", reserved = pattern.RESERVED,
        row = self:_items(), places = function() return self end })
    if marks.time then
        derived.times = times.of_marks(derived, {}, function(i) return i and "event " .. i or "marks" end, true)
    end
    local state = api.merge(self, { _marks = derived })
    state.marks, state.time = nil, nil
    return api.new(Pattern, state)
end

-- An option that gives a weight for each event, as an array; nil for nil.
function Pattern:_weights(option)
    local weights = option
    if type(option) == "string" then
        weights = frame.as_numbers(frame.get(self._marks, option, "mark"))
        if not weights then
            report.fail("weights must be one number for each event, and mark '%s' is text; derive numbers from it with "
                .. "X:with, by tonumber or a table", option)
        end
    end
    if weights and not (frame.is_numeric(weights) and #weights == #self) then
        report.fail("weights must be one number for each of the %s", format.count(#self, "event"))
    elseif weights and weights:_with("==", weights):_first_false() then
        report.fail("weights must be finite and 0 or more, but that of event %d is missing; fill it in with X:with",
            weights:_with("==", weights):_first_false())
    elseif weights and #self > 0 and not (weights:min() >= 0 and weights:sum() < 1e300) then
        report.fail("weights must be finite and 0 or more, but run from %s to %s", format.number(weights:min()),
            format.number(weights:max()))
    end
    return weights
end

---@class DistanceOptions: CostOptions
---@field to? Pattern The columns' points; by default the same as the rows'.
---@field metric? metric By default "resistance".

---Gives the matrix of distances between points. They are infinite between components.
---```lua
---print(lc.data.chicago():distances { metric = "geodesic" }:get(1, 2))
---```
---@param options? DistanceOptions
---@return Matrix
function Pattern:distances(options)
    local to = options.to or self
    self.network:_require_same(to.network, "to")
    return core.network.distances(costs.handle(self.network, options), self._places, to._places, options)
end

---@class NearestOptions: CostOptions
---@field to? Pattern The points to look for; by default the other events.
---@field k? count 1, the default, for the nearest, 2 for the second nearest, and so on.
---@field metric? metric By default "geodesic".

---Gives the distance from each event to its nearest neighbour. It is infinite where no path leads to one.
---```lua
---local crimes = lc.data.chicago()
---print(crimes:nearest():mean(), crimes:nearest { to = crimes:where { mark = "robbery" }, k = 2 })
---```
---@param options? NearestOptions
---@return Array # The distances.
---@return Array # The position of each neighbour in its pattern, or 0.
function Pattern:nearest(options)
    local to = options.to or self
    self.network:_require_same(to.network, "to")
    local query = api.merge({ metric = "geodesic", k = 1, same = not options.to }, options)
    local distances, which = core.network.kth(costs.handle(self.network, query), to._places, self._places, query)
    if #self > 0 and #to - (options.to and 0 or 1) < query.k then
        report.warn("there are fewer than %s to find, so all distances are infinite",
            format.count(query.k, "neighbour"))
    elseif which:_first_false() then
        report.warn("%s no path to such a neighbour, so the distance is infinite; largest_component drops what is "
            .. "cut off", format.count(#self - #which:_which(), "event has", "events have"))
    end
    return distances, which
end

---Carries the events, with their marks, to a part of their network. Those outside it stay behind, and one on a
---vertex is kept if any segment that meets there is.
---```lua
---local crimes = lc.data.chicago()
---print(crimes:on(crimes.network:where(function(segment) return segment.length > 50 end)))
---```
---@param net Network Made from the pattern's network by `where`, `clip`, `subtree`, `largest_component` or `with`.
---@return Pattern
function Pattern:on(net)
    local seg, tp = numbering.carry(self, net)
    local kept = seg:_which()
    return pattern.new(net, { seg = seg:take(kept), tp = tp:take(kept) }, { _marks = frame.take(self._marks, kept) })
end

---Clips the network to a box or to polygons, and keeps the events on what is left.
---```lua
---print(lc.data.chicago():clip { 0, 900, 500, 1300 })
---```
---@param box path|numbers As for `Network:clip`.
---@param options? ClipOptions
---@return Pattern
function Pattern:clip(box, options)
    return self:on(self.network:clip(box, options))
end

---Keeps the network's longest component, and the events on it.
---```lua
---print(lc.data.chicago():clip { 0, 900, 500, 1300 }:largest_component())
---```
---@return Pattern
function Pattern:largest_component()
    return self:on(self.network:largest_component())
end

---Keeps the part of a tree that the events span: all that lies on a path between two of them. Its tips are events, and
---twigs with none are gone, so events are denser there than on the branches that hold them.
---```lua
---print(lc.data.dendrite():where(function(spine) return spine.x < 100 end):span())
---```
---@return Pattern
function Pattern:span()
    local spanned = self:on(self.network._spanned_by(self))
    if #spanned < #self then
        report.warn("left out %s with no other on its tree", format.count(#self - #spanned, "event"))
    end
    return spanned
end

---@class JitterOptions: SeedOptions
---@field radius positive The farthest that an event moves along the network.
---@field all? boolean Moves every event, not just those that coincide with another.

---Spreads coincident events along the network, each by a uniform distance in a random direction.
---It suits coordinates that were rounded. Events that were geocoded to addresses or junctions stay as
---tight clusters, and are for `estimate.risk`.
---```lua
---print(lc.data.dendrite():jitter { radius = 0.1, seed = 1 })
---```
---@param options JitterOptions
---@return Pattern
function Pattern:jitter(options)
    if options.radius > self.network.length then
        report.fail("radius must be at most the network's length, %g; got %g", self.network.length, options.radius)
    end
    local seed = seeds.take(options.seed)
    return pattern.new(self.network, core.repair.jitter(self.network._handle, self._places, options, seed),
        { _marks = self._marks, seed = seed })
end

local function describe_mark(column)
    if frame.is_numeric(column) then
        local low, high = core.array.limits(column, true)
        return format.number(low, 6) .. " to " .. format.number(high, 6)
    end
    local count = #frame.distinct(column)
    if count > MOST_LISTED then
        return format.count(count, "value")
    end
    local levels = frame.levels(column)
    for k, level in ipairs(levels) do
        levels[k] = tostring(level)
    end
    local text = table.concat(levels, ", ")
    return #text > 80 and format.count(count, "value") or text
end

function Pattern:_describe()
    local net = self.network
    local lines = { ("%s on a network of length %s"):format(
        self.cell and "grid of " .. format.count(#self, "site") or format.count(#self, "point"),
        format.length(net.length, net.unit)) }
    if #self > 0 then
        for _, name in ipairs(self._marks) do
            table.insert(lines, ("  %s: %s"):format(name, describe_mark(self._marks.columns[name])))
        end
    end
    if self._marks.times and #self > 0 then
        table.insert(lines, "  dates: " .. (self._marks.times.problem or times.describe(self._marks.times)))
    end
    if self.distance and #self > 0 then
        table.insert(lines, ("  snapped by a median of %s and at most %s"):format(
            format.length(self.report.median_distance, net.unit), format.number(self.report.max_distance)))
    end
    if self.left_out and #self.left_out > 0 then
        table.insert(lines, ("  %s left out"):format(format.count(#self.left_out, "event")))
    end
    if self.report and ties.describe(self.report) then
        table.insert(lines, "  " .. ties.describe(self.report))
    end
    if self.seed then
        local how = self.method and (", fields by the %s method"):format(self.method) or ""
        table.insert(lines, ("  seed %d%s"):format(self.seed, how))
    end
    return table.concat(lines, "\n")
end

return pattern
