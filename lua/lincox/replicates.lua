-- Many patterns, such as neurons, to be pooled and compared.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local class = require "lincox.replicates.replicates"
local folder = require "lincox.replicates.folder"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local network = require "lincox.network"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local tracings = require "lincox.io.neurons"

local replicates = api.module("replicates")

---@class NewReplicatesOptions: ConditionOptions
---@field conditions? Rows|table A row for each pattern, in their order: a table of rows, or a list such as
---  `{ { group = "control", animal = 1 }, ... }`.

local function frame_of(conditions)
    if api.class_of(conditions) then
        return conditions._frame
    end
    local names = {}
    for i, row in ipairs(conditions) do
        if type(row) ~= "table" then
            report.fail('conditions[%d] must be a row, such as { group = "control" }', i)
        end
        names = api.merge(names, row)
    end
    return rows.from_list(conditions, format.sorted_keys(names))._frame
end

---Makes replicates of some patterns; or takes other columns of their conditions as the groups and the animals.
---```lua
---local spines = lc.data.dendrite()
---print(lc.replicates.new({ spines, spines }, { conditions = { { genotype = "wt" }, { genotype = "ko" } } }))
---```
---@param patterns replicates The patterns.
---@param options? NewReplicatesOptions
---@return Replicates
function replicates.new(patterns, options)
    local list, given
    if api.class_of(patterns) then
        list, given = patterns._patterns, patterns:_given()
        options = api.merge(api.pick(patterns, { "group", "animal", "paired" }), options)
    else
        list, given = class.unpack(patterns)
    end
    if options.conditions then
        if #options.conditions ~= #list then
            report.fail("conditions has %s for %s", format.count(#options.conditions, "row"),
                format.count(#list, "pattern"))
        end
        local more = frame_of(options.conditions)
        for _, name in ipairs(more) do
            given[#given + 1], given.columns[name] = not given.columns[name] and name or nil, more.columns[name]
        end
    end
    return class.new(list, given, options)
end

---@class ReadReplicatesOptions: ConditionOptions, TextOptions
---@field conditions? path|Rows A table with a row for each neuron, and a column of their names. By default the folder's
---  file that is called conditions, metadata or groups. A column `root` names each one's root node, and `scale` its
---  scale.
---@field events? string A word in the names of the files of events, such as "spines", if a neuron has several. In an
---  `.asc`: "spines", "markers" or the name of a marker; by default the spines, if there are any.
---@field scale? scale Multiplies all coordinates, as from voxels to microns.
---@field unit? string The name of the unit of length.
---@field node? string Places the events by this column of node ids, even if there are coordinates.
---@field max_distance? nonnegative Leaves out events farther than this from their neuron.

-- The positions of the neurons that have events and a row of the conditions.
local function complete(neurons, row)
    local kept, lacking = {}, { {}, {} }
    for k, neuron in ipairs(neurons) do
        table.insert(not neuron.events and lacking[1] or row[k] == 0 and lacking[2] or kept,
            (not neuron.events or row[k] == 0) and neuron.name or k)
    end
    if #lacking[1] == #neurons then
        report.fail("no neuron has a file of events, such as %s.csv or %s_spines.csv", neurons[1].stem, neurons[1].stem)
    end
    for k, what in ipairs { "file of events", "row of the conditions" } do
        if lacking[k][1] then
            report.warn("left out %s with no %s: %s", format.count(#lacking[k], "neuron"), what,
                folder.some_of(lacking[k]))
        end
    end
    return core.array.from(kept)
end

-- The filter for the events of Neurolucida's files.
local function traced_events(neurons, options)
    local wanted = options.events
    if wanted then
        local kind = wanted:lower():gsub("s$", "")
        return (kind == "spine" or kind == "marker") and { kind = kind }
            or { name = function(name) return name:lower() == wanted:lower() end }
    end
    for _, neuron in ipairs(neurons) do
        local _ <close> = report.about(neuron.name)
        if neuron.events == neuron.path and tracings.has_spines(neuron.path, options) then
            return { kind = "spine" }
        end
    end
    return { kind = "marker" }
end

local function read_neuron(neuron, row, filter, options)
    local _ <close> = report.about(neuron.name)
    local net = network.read(neuron.path,
        { scale = row.scale or options.scale, root = row.root, unit = options.unit, encoding = options.encoding })
    local own = api.pick(options, { "node", "max_distance", "encoding", "decimal" })
    own.where = neuron.events == neuron.path and filter or nil
    return net:read_points(neuron.events, own)
end

local function warn_of_gaps(R, options)
    local empty = frame.list(frame.take_column(R.conditions._frame.columns.name, R._events:_with("==", 0):_which()))
    if #empty == #R then
        report.fail("no neuron has any events%s", options.events and " of the kind " .. options.events or "")
    elseif empty[1] then
        report.warn("%s no events, and will count as having none: %s",
            format.count(#empty, "neuron has", "neurons have"), folder.some_of(empty))
    end
    if R.group and not R.animal and options.animal == nil then
        report.warn("the neurons' animals are not known, so they are taken to be independent, which can make chance "
            .. "look like an effect; name their column with the option animal, or say animal = false")
    end
end

---Reads a folder of neurons in SWC or Neurolucida's `.asc`. The events of `cell.swc` are in a table whose name holds
---that one, such as `cell.csv` or `cell_spines.csv`. With no table of conditions, the folders within are the groups,
---and those within them the animals.
---```lua
---print(lc.replicates.read(lc.data.path("neurons")))
---```
---@param path path The folder.
---@param options? ReadReplicatesOptions
---@return Replicates
function replicates.read(path, options)
    local neurons, found, strays = folder.contents(path, options.events)
    local source, unused = options.conditions or found, {}
    local conditions, row = folder.conditions_by_place(neurons)
    if source then
        conditions, row = folder.conditions(source, neurons, options)
    end
    for _, stray in ipairs(strays) do
        local name = stray:match("[^/]*$")
        unused[#unused + 1] = not (type(source) == "string" and source:match("[^/]*$") == name) and name or nil
    end
    if unused[1] then
        report.warn("passed over %s with no neuron's name: %s%s", format.count(#unused, "table"),
            folder.some_of(unused), source and "" or "; if that holds the conditions, name it in the option conditions")
    end
    local kept, patterns, names = complete(neurons, row), {}, {}
    conditions = frame.take(conditions, row:take(kept))
    local by_neuron, filter = rows.new(conditions, #kept), traced_events(neurons, options)
    for i, k in ipairs(kept) do
        core.runtime.progress("reading", (i - 1) / #kept)
        patterns[i], names[i] = read_neuron(neurons[k], by_neuron[i], filter, options), neurons[k].name
    end
    core.runtime.progress("reading", 1)
    local R = class.new(patterns, frame.add(conditions, "name", frame.text(names, #names)), options)
    warn_of_gaps(R, options)
    return R
end

return replicates
