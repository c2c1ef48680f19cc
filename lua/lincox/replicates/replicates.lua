-- The class of replicated patterns.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local replicates = {}

local sum_by = core.array.sum_by

-- The words of the headings that mean each thing, which may be followed by one of the endings; and the keys of the
-- groups that others are compared with.
local HEADINGS = {
    group = { "group", "condition", "treatment", "genotype" },
    animal = { "animal", "mouse", "mice", "rat", "fly", "subject", "donor", "brain", "specimen" },
}
local ENDINGS = { "", "s", "id", "no", "nr", "num", "number", "name", "code" }
local CONTROLS = { "control", "controls", "ctrl", "ctl", "wt", "wildtype", "sham", "vehicle", "saline", "untreated",
    "baseline", "before", "pre" }
local MOST_RATIO = 100 -- between the length of a network and the median one's

---Several patterns, each on a network of its own, such as the spines of many neurons. `#R` is their number and `R[i]`
---a pattern. Summaries and fits pool them, and their intervals come from the variation between the animals, or if there
---are none between the patterns.
---@class Replicates
---@field conditions Rows A row for each pattern, with its `name`, what was given of it, and its `events` and `length`.
---@field group? string The column that says which group each is in.
---@field groups? table The groups. The first is the one that the others are compared with.
---@field animal? string The column that says which animal, or other unit of sampling, each comes from.
---@field paired? boolean Whether an animal that is named in several groups is the same one.
---@field unit? string The unit of length, if known.
local Replicates = api.class("Replicates")

---Replicates; or a list of patterns, in which an inner list holds those of one animal; or a table of such lists by the
---names of their groups.
---@alias replicates Replicates|table

---@class ConditionOptions
---@field group? string|false The column of the groups. By default one that is called group, condition, treatment or
---  genotype.
---@field animal? string|false The column of the animals. By default one that is called animal, mouse, rat, fly,
---  subject, donor, brain or specimen; false takes the patterns to be independent.
---@field paired? boolean True if an animal that is named in several groups is the same one, so that those are compared
---  within animals. False if each group numbers its own, which is assumed, with a warning.
---@field control? number|string|boolean The group that the others are compared with. By default one that is called
---  control, wild type, sham, vehicle or the like, or else the first by name.

local function find_column(f, role, option)
    if option ~= nil then
        return option and select(2, frame.get(f, option, "column")) or nil
    end
    local found = {}
    for _, word in ipairs(HEADINGS[role]) do
        for _, ending in ipairs(ENDINGS) do
            found[#found + 1] = frame.find(f, word .. ending)
        end
    end
    if found[2] then
        report.note("the %ss are taken from the column %s; the option %s names another, such as %s",
            role, found[1], role, found[2])
    end
    return found[1]
end

-- The labels in a column, none of which is missing. Those that differ only in case, blanks or a full stop become one.
local function tidied(f, name)
    local column = f.columns[name]
    local gap = select(2, frame.levels(column)):_first_false()
    if gap then
        report.fail("%s has no %s", frame.value(f.columns.name, gap), name)
    end
    local labels, first, told = frame.list(column), {}, {}
    for i, label in ipairs(labels) do
        local key = type(label) == "string" and label:lower():gsub("%s", ""):gsub("%.$", "") or label
        first[key] = first[key] or label
        if label ~= first[key] and not told[label] then
            told[label] = true
            report.warn("the %s %q is taken to be %q", name, label, first[key])
        end
        labels[i] = first[key] or label
    end
    return next(told) and frame.column(labels, #labels) or column
end

-- The groups, with the control first.
local function groups_of(column, control)
    local levels, words = frame.levels(column), {}
    for k, level in ipairs(levels) do
        words[k] = tostring(level)
    end
    for _, wanted in ipairs(control ~= nil and { tostring(control):lower() } or CONTROLS) do
        for k, word in ipairs(words) do
            if (control ~= nil and word:lower() or core.table.key(word)) == wanted then
                table.insert(levels, 1, table.remove(levels, k))
                return levels
            end
        end
    end
    if control ~= nil then
        report.fail("control must be one of the groups, got %s; %s", contract.describe(control),
            report.suggest(control, words))
    end
    return levels
end

-- Warns of labels that may not mean what they seem to.
local function doubt_labels(R)
    local sizes = sum_by(1, R._group, #R.groups)
    if sizes:min() == 1 and sizes:max() > 2 then
        report.warn("the group %q has just one pattern; is it misspelt?",
            tostring(R.groups[core.array.order(sizes)[1]]))
    end
    local named = R.animal and R.paired == nil and select(2, frame.levels(R.conditions._frame.columns[R.animal]))
    local twice = named and R._animal:_with("==", R._animal:take(core.array.first_alike(named, named))):_first_false()
    if twice then
        report.warn("%s %s is in several groups, and is taken to be another animal in each. Unless that is a slip, say "
            .. "paired = false if it is so, and paired = true if it is the same", R.animal,
            R.conditions[twice][R.animal])
    end
end

-- The unit that they have in common.
local function check_units(patterns, f)
    local length, unit = f.columns.length, nil
    for i, X in ipairs(patterns) do
        local name, own = frame.value(f.columns.name, i), X.network.unit
        if unit and own and own ~= unit then
            report.fail("%s is in %s, and others in %s; read them with scale and unit", name, own, unit)
        end
        unit = unit or own
    end
    if length:max() > MOST_RATIO * length:quantile(0.5) or length:min() < length:quantile(0.5) / MOST_RATIO then
        report.warn("the networks' lengths run from %s to %s; are they all in one unit?", format.number(length:min()),
            format.number(length:max()))
    end
    return unit
end

-- `given` is a frame with a row for each pattern, and the options are ConditionOptions.
local function assemble(patterns, given, options)
    local n, names, events, lengths = #patterns, {}, {}, {}
    if n == 0 then
        report.fail("needs at least one pattern")
    end
    for i, X in ipairs(patterns) do
        names[i], events[i], lengths[i] = "pattern " .. i, #X, X.network.length
    end
    local f = frame.add(frame.new(), "name", given.columns.name or frame.text(names, n))
    for _, name in ipairs(given) do
        if name ~= "name" then
            frame.add(f, (name == "events" or name == "length") and "source_" .. name or name, given.columns[name])
        end
    end
    frame.add(frame.add(f, "events", core.array.from(events)), "length", core.array.from(lengths))
    local state = { _patterns = patterns, _n = n, conditions = rows.new(f, n), unit = check_units(patterns, f),
        paired = options.paired }
    for _, role in ipairs { "group", "animal" } do
        state[role] = find_column(f, role, options[role])
        if state[role] then
            f.columns[state[role]] = tidied(f, state[role])
        end
    end
    state.groups = state.group and groups_of(f.columns[state.group], options.control)
    return api.new(Replicates, state)
end

function replicates.new(patterns, given, options)
    local R = assemble(patterns, given, options)
    if R.group then
        doubt_labels(R)
    end
    return R
end

local function is_plain(value)
    return type(value) == "table" and not getmetatable(value)
end

-- Adds the patterns of one group's list, and a row for each. An inner list is one animal.
local function gather(list, group, found)
    local what = group and "group " .. group or "the list"
    list = api.class_of(list) == "Pattern" and { list } or contract.check(list, "replicates", what)
    if is_plain(list) and (#list == 0 or #format.sorted_keys(list) ~= #list) then
        report.fail("%s must hold patterns, or lists of those of one animal", what)
    end
    for i = 1, #list do
        local item, prefix = list[i], group and group .. " " or ""
        local animal = not is_plain(list) and list.animal and list.conditions[i][list.animal]
        found.has_animals = found.has_animals or animal or is_plain(item)
        for k, X in ipairs(is_plain(item) and item or { item }) do
            local name = (group or "pattern") .. " " .. i .. (is_plain(item) and "." .. k or "")
            table.insert(found.patterns, contract.check(X, "Pattern", name))
            table.insert(found.rows, { name = not is_plain(list) and list.conditions[i].name or name, group = group,
                animal = animal or prefix .. i })
        end
    end
end

-- The patterns of a table that users may give for replicates, and the frame of what it says of them.
function replicates.unpack(given)
    local found, is_grouped = { patterns = {}, rows = {} }, #given == 0 and next(given) ~= nil
    if is_grouped then
        for _, group in ipairs(format.sorted_keys(given)) do
            gather(given[group], contract.check(group, "string", "the name of a group"), found)
        end
    else
        gather(given, nil, found)
    end
    local columns = { "name" }
    columns[#columns + 1] = is_grouped and "group" or nil
    columns[#columns + 1] = found.has_animals and "animal" or nil
    return found.patterns, rows.from_list(found.rows, columns)._frame
end

-- What a value of the type `replicates` stands for.
function replicates.of(given)
    if api.class_of(given) == "Replicates" then
        return given
    end
    local patterns, f = replicates.unpack(given)
    return replicates.new(patterns, f, {})
end

function Replicates:_item(i)
    return self._patterns[i]
end

-- The frame of the conditions, without what is counted.
function Replicates:_given()
    local f = self.conditions._frame
    return frame.of(f.columns, { table.unpack(f, 1, #f - 2) })
end

-- Other patterns, with these rows of the conditions.
function Replicates:_with(patterns, indices)
    local given = frame.take(self:_given(), indices)
    local control = self.group and frame.codes(given.columns[self.group], { self.groups[1] }):max() > 0
    local options = { group = self.group or false, animal = self.animal or false, paired = self.paired }
    if control then
        options.control = self.groups[1]
    end
    return assemble(patterns, given, options)
end

-- The list of f(X, i) for each pattern. Messages name it.
function Replicates:_each(f)
    local results, names = {}, frame.list(self.conditions._frame.columns.name)
    for i, X in ipairs(self._patterns) do
        local _ <close> = report.about(tostring(names[i]))
        results[i] = f(X, i)
    end
    return results
end

---Keeps the patterns whose conditions pass a filter.
---```lua
---local R = lc.replicates.new { control = { lc.data.dendrite() }, treated = { lc.data.dendrite() } }
---print(R:where { group = "control" })
---```
---@param filter table|function As `Pattern:where` takes.
---@return Replicates
function Replicates:where(filter)
    local conditions, patterns = self.conditions, {}
    local kept = filters.rows(conditions._frame, #self, filter, function(i) return conditions[i] end, "column")
    if #kept == 0 then
        report.fail("no pattern has the conditions asked for")
    end
    for k, i in ipairs(kept) do
        patterns[k] = self[i]
    end
    return self:_with(patterns, kept)
end

---Replaces each pattern by what a function makes of it.
---```lua
---local R = lc.replicates.new { lc.data.dendrite(), lc.data.dendrite() }
---print(R:map(function(X) return X:where { mark = "thin" } end))
---```
---@param f function Gets a pattern and its row of the conditions, and returns a pattern.
---@return Replicates
function Replicates:map(f)
    local patterns = self:_each(function(X, i)
        return contract.check(f(X, self.conditions[i]), "Pattern", "what f gives")
    end)
    return self:_with(patterns, core.array.range(1, #self, #self))
end

function Replicates._lazy._events(self)
    return self.conditions:column("events")
end

function Replicates._lazy._lengths(self)
    return self.conditions:column("length")
end

-- The number of each pattern's group; 1 if there are none.
function Replicates._lazy._group(self)
    return self.group and frame.codes(self.conditions._frame.columns[self.group], self.groups) or self._events * 0 + 1
end

-- The number of each pattern's animal; or if there are none, its own.
function Replicates._lazy._animal(self)
    if not self.animal then
        return core.array.range(1, #self, #self)
    end
    local _, named = frame.levels(self.conditions._frame.columns[self.animal])
    return self.paired and named or (select(2, frame.levels(core.array.first_alike(named, self._group))))
end

-- Whether some animal has patterns in several groups.
function Replicates._lazy._is_crossed(self)
    return self._group:_with("==", self._group:take(core.array.first_alike(self._animal, self._animal))):min() == 0
end

-- The number of each pattern's independent unit: its animal, unless there is just one.
function Replicates:_units()
    if self._animal:max() == 1 and #self > 1 then
        report.warn("all the patterns are of one %s, so the intervals hold for that one alone", self.animal)
        return core.array.range(1, #self, #self)
    end
    return self._animal
end

-- The network with the most loops, which stands for all where a covariance must be valid.
function Replicates._lazy._network(self)
    local loops = self:_each(function(X) return X.network.nsegments - X.network.nvertices + X.network.ncomponents end)
    return self[core.array.order(-core.array.from(loops))[1]].network
end

-- A row for each group.
function Replicates:_tally()
    local ngroups, group = #self.groups, self._group
    local events, length = sum_by(self._events, group, ngroups), sum_by(self._lengths, group, ngroups)
    local is_first = core.array.first_alike(self._animal, group):_with("==", core.array.range(1, #self, #self))
    return frame.of({ group = frame.column(self.groups, ngroups), patterns = sum_by(1, group, ngroups),
        animals = self.animal and sum_by(is_first, group, ngroups), events = events, length = length,
        intensity = events / length }, { "group", "animals", "patterns", "events", "length", "intensity" })
end

function Replicates:_describe()
    local text = ("%s%s, with %s on a length of %s"):format(format.count(#self, "pattern"),
        self.animal and " from " .. format.count(self._animal:max(), "animal") or "",
        format.count(self._events:sum(), "event"), format.length(self._lengths:sum(), self.unit))
    text = text .. "\n  conditions: " .. table.concat(self:_given(), ", ")
    return self.group and text .. "\n" .. format.indent(tostring(rows.new(self:_tally(), #self.groups))) or text
end

return replicates
