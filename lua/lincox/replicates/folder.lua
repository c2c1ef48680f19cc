-- Finds the neurons in a folder, the files of their events, and their conditions.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local sheet = require "lincox.io.sheet"

local folder = {}

local KINDS = { swc = "neuron", asc = "neuron", csv = "table", tsv = "table", txt = "table", xlsx = "table" }
local TABLES = { conditions = true, metadata = true, groups = true } -- the keys of the names of a table of conditions
local DEEPEST, MOST_NAMED = 3, 5

-- A file's name without its folders and endings, and its kind.
local function stem_of(path)
    local name = path:match("[^/\\]*$"):gsub("%.[gG][zZ]$", ""):gsub("%.[bB][zZ]2$", "")
    local stem, ending = name:match("^(.+)%.(%w+)$")
    if stem and KINDS[ending:lower()] then
        return (stem:gsub("%.CNG$", "")), KINDS[ending:lower()], ending:lower() -- as NeuroMorpho.Org names its files
    end
    return name
end

-- Adds each file's `path`, `stem`, `kind`, `ending`, and the folders that it is `within`.
local function add_files(files, path, within)
    local names = core.system.list(path)
    table.sort(names, core.table.precedes)
    for _, name in ipairs(names) do
        local file = { path = path .. "/" .. name, within = within }
        file.stem, file.kind, file.ending = stem_of(name)
        if core.system.kind(file.path) == "folder" and #within < DEEPEST then
            add_files(files, file.path, table.move({ name }, 1, 1, #within + 1, { table.unpack(within) }))
        elseif file.kind and not name:find("^~%$") then -- which a spreadsheet leaves beside a file that is open
            table.insert(files, file)
        end
    end
    return files
end

function folder.some_of(names)
    return table.concat(names, ", ", 1, math.min(#names, MOST_NAMED)) .. (#names > MOST_NAMED and ", ..." or "")
end

-- If a name stands in a stem as a word, the letters of the rest. So cell1 is in cell1_spines, but not in cell10 or in
-- cell1_2_spines.
local function holds(stem, name)
    local first, last = stem:lower():find(name:lower(), 1, true)
    local before, after = first and stem:sub(1, first - 1), first and stem:sub(last + 1)
    if first and not (before:find("%w$") or after:find("^%w") or after:find("^%W%d%d?%f[%D]")) then
        return ((before .. after):lower():gsub("%A", ""))
    end
end

-- The neuron with the longest name that a table's holds; among equals, the one that shares its folder.
local function owner_of(file, neurons)
    local best, most = nil, 0
    for _, neuron in ipairs(neurons) do
        local merit = #neuron.stem + (neuron.within == file.within and 0.5 or 0)
        if merit > most and holds(file.stem, neuron.stem) then
            best, most = neuron, merit
        end
    end
    return best
end

local function give_events(neuron, file, wanted)
    if wanted and not file.stem:lower():find(wanted:lower(), 1, true) then
        return
    elseif neuron.events then
        report.fail("both %s and %s could hold the events of %s; say which with the option events", neuron.events,
            file.path, neuron.stem)
    end
    neuron.events, neuron.word = file.path, holds(file.stem, neuron.stem)
end

local function warn_of_mixture(neurons)
    local first
    for _, neuron in ipairs(neurons) do
        first = first or neuron.word and neuron
        if neuron.word and neuron.word ~= first.word then
            return report.warn("%s and %s are named differently; if they hold different kinds of event, say which "
                .. "with the option events", first.events, neuron.events)
        end
    end
end

-- Each neuron's `name` is its stem, after its folders if another has the same.
local function give_names(neurons)
    local count, taken = {}, {}
    for _, neuron in ipairs(neurons) do
        count[neuron.stem] = (count[neuron.stem] or 0) + 1
    end
    for _, neuron in ipairs(neurons) do
        local prefix = count[neuron.stem] > 1 and neuron.within[1] and table.concat(neuron.within, "/") .. "/" or ""
        neuron.name = prefix .. neuron.stem
        if taken[neuron.name] then
            report.fail("%s and %s are the same neuron; keep one of them", taken[neuron.name], neuron.path)
        end
        taken[neuron.name] = neuron.path
    end
end

-- The neurons, each with its `name`, its `path` and perhaps that of its `events`; the path of a table of conditions, if
-- one is called so; and those of the other tables. `wanted` is a word in the names of the files of events.
function folder.contents(path, wanted)
    if core.system.kind(path) ~= "folder" then
        report.fail("%s is no folder", path)
    end
    local files, neurons, strays, conditions = add_files({}, path:gsub("(.)/+$", "%1"), {}), {}, {}, nil
    for _, file in ipairs(files) do
        neurons[#neurons + 1] = file.kind == "neuron" and file or nil
    end
    if #neurons == 0 then
        report.fail("%s holds no .swc or .asc file", path)
    end
    give_names(neurons)
    for _, file in ipairs(files) do
        local owner = file.kind == "table" and owner_of(file, neurons)
        if owner then
            give_events(owner, file, wanted)
        elseif file.kind == "table" and TABLES[core.table.key(file.stem)] and not conditions then
            conditions = file.path
        elseif file.kind == "table" and file.ending ~= "txt" then
            table.insert(strays, file.path)
        end
    end
    if not wanted then
        warn_of_mixture(neurons)
    end
    for _, neuron in ipairs(neurons) do
        neuron.events = neuron.events or neuron.ending == "asc" and neuron.path or nil
    end
    return neurons, conditions, strays
end

-- A name as it is matched: in any case, with or without its ending.
local function key_of(value)
    local text = math.type(value) == "float" and ("%.15g"):format(value) or tostring(value)
    return ((text:gsub("\\", "/"):match("^(.*/)") or "") .. stem_of(text)):lower()
end

-- For each neuron, the row of a column that names it, or 0; and how many are named.
local function rows_in(column, neurons)
    local row_of, found = {}, {}
    for i, value in pairs(frame.list(column)) do
        row_of[key_of(value)] = i
        row_of[stem_of(key_of(value))] = row_of[stem_of(key_of(value))] or i
    end
    for k, neuron in ipairs(neurons) do
        found[k] = row_of[neuron.name:lower()] or 0
    end
    found = core.array.from(found)
    return found, #found:_which()
end

-- The name of the column that names the most neurons, and for each the row there or 0.
local function naming_column(f, neurons, what)
    local best, rows, most = nil, nil, 0
    for _, name in ipairs(f) do
        local own, count = rows_in(f.columns[name], neurons)
        if count > most then
            best, rows, most = name, own, count
        end
    end
    if not best then
        report.fail("no column of %s names the neurons, such as %s", what, neurons[1].name)
    end
    return best, rows
end

local function check_rows(column, n, rows, what)
    local is_used, seen, unused = core.array.sum_by(1, rows + 1, n + 1), {}, {}
    for i = 1, n do
        local value = frame.value(column, i)
        if value ~= nil and seen[key_of(value)] then
            report.fail("%s has two rows for %s", what, value)
        elseif value ~= nil then
            seen[key_of(value)], unused[#unused + 1] = true, is_used[i + 1] == 0 and tostring(value) or nil
        end
    end
    if unused[1] then
        report.warn("%s names %s that the folder lacks: %s", what, format.count(#unused, "neuron"),
            folder.some_of(unused))
    end
end

-- Two spellings of one fraction in a column of a sheet, such as 1.1 and 1.10.
local function twins_in(column)
    local first = {}
    for i, text in ipairs(column.spelling) do
        local number = column.numbers[i]
        if number % 1 > 0 and first[number] and first[number] ~= text then
            return first[number], text
        elseif number % 1 > 0 then
            first[number] = text
        end
    end
end

-- Makes text of the columns of a sheet whose numbers are labels: those with the neurons' names, and those with twins.
local function keep_labels(t, neurons)
    for _, column in ipairs(t) do
        if column.spelling and core.table.key(column.name) ~= "scale" then
            local _, as_text = rows_in(frame.text(column.spelling, t.nrows, false), neurons)
            local one, other = twins_in(column)
            if as_text > select(2, rows_in(column.numbers, neurons)) then
                column.text = column.spelling
            elseif one then
                report.warn("%s: %s and %s in column %s are taken to be different labels", t.path, one, other,
                    column.name)
                column.text = column.spelling
            end
        end
    end
end

-- The frame of a table of conditions, without the column of the neurons' names, and for each neuron its row or 0.
function folder.conditions(source, neurons, options)
    local what, f, n = "conditions", source._frame, #source
    if type(source) == "string" then
        local t = sheet.read(source, api.merge(options, { keeps_spelling = true }), {})
        keep_labels(t, neurons)
        what, f, n = source, t:rest {}, t.nrows
    end
    local key, rows = naming_column(f, neurons, what)
    check_rows(f.columns[key], n, rows, what)
    local rest = frame.new()
    for _, name in ipairs(f) do
        if name ~= key then
            frame.add(rest, name == "name" and "source_name" or name, f.columns[name])
        end
    end
    return rest, rows
end

-- The same from the folders that the neurons are in: that of a group, and within it perhaps that of an animal.
function folder.conditions_by_place(neurons)
    local f, groups, animals = frame.new(), {}, {}
    for k, neuron in ipairs(neurons) do
        groups[k], animals[k] = neuron.within[1], neuron.within[2] and neuron.within[1] .. "/" .. neuron.within[2]
    end
    for _, column in ipairs { { "group", groups }, { "animal", animals } } do
        local levels, codes = frame.levels(frame.text(column[2], #neurons))
        if #levels > 1 and #levels < #neurons and codes:min() > 0 then
            frame.add(f, column[1], frame.text(column[2], #neurons))
        end
    end
    return f, core.array.range(1, #neurons, #neurons)
end

return folder
