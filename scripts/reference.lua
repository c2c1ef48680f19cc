-- Writes the reference pages, or the definitions for editors, from the annotations in the source.
--     build/lincox scripts/reference.lua pages FOLDER
--     build/lincox scripts/reference.lua definitions FILE
local lc = require "lincox"
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local topics = require "lincox.internal.topics"

local NOTICE = "Made from the annotations in lua/lincox by scripts/reference.lua; edit those."
local modules, classes = topics.groups()

local function write(path, lines)
    local file = assert(io.open(path, "w"))
    assert(file:write(table.concat(lines, "\n"), "\n"))
    assert(file:close())
end

-- Network.md and network.md would be one file on a Mac.
local function file_of(group)
    return (annotations.classes[group] or group == "lc") and group .. ".md" or "lc." .. group .. ".md"
end

local function add_table(out, heading, items)
    out[#out + 1] = items[1] and ("\n| %s | Type | |\n|---|---|---|"):format(heading)
    for _, item in ipairs(items) do
        local required = heading == "Option" and not item.optional and " Required." or ""
        out[#out + 1] = ("| `%s` | %s | %s%s |"):format(item.name, topics.spelled_out(item.type):gsub("|", ", "),
            item.text:gsub("|", "\\|"), required)
    end
end

local function page(group)
    local out = { ("<!-- %s -->\n# %s\n\n%s"):format(NOTICE, group, topics.title(group)) }
    add_table(out, "Field", annotations.classes[group] and annotations.fields_of(group) or {})
    for _, entry in ipairs(topics.functions(group)) do
        out[#out + 1] = ("\n## %s\n\n`%s`\n\n%s"):format(entry.name, topics.signature(entry), entry.text)
        local arguments, options = topics.arguments(entry)
        add_table(out, "Argument", arguments)
        add_table(out, "Option", options)
        out[#out + 1] = ("\n```lua\n%s\n```"):format(entry.example)
    end
    return out
end

local function index()
    local out = { ("<!-- %s -->\n# Reference\n\n`help` shows the same at the prompt."):format(NOTICE) }
    for k, names in ipairs { modules, classes } do
        out[#out + 1] = ("\n| %s | |\n|---|---|"):format(k == 1 and "Module" or "Object")
        for _, name in ipairs(names) do
            out[#out + 1] = ("| [%s](%s) | %s |"):format(name, file_of(name), topics.first_sentence(topics.title(name)))
        end
    end
    local aliases, records = {}, {}
    for _, entry in ipairs(annotations.in_order) do
        aliases[#aliases + 1] = entry.kind == "aliases" and { name = entry.name, type = entry.type,
            text = entry.text:gsub("\n", " ") } or nil
        records[#records + 1] = entry.kind == "classes" and entry.text ~= "" and not api.tables[entry.name] and entry
            or nil
    end
    out[#out + 1] = "\n## Types"
    add_table(out, "Name", aliases)
    for _, entry in ipairs(records) do
        out[#out + 1] = ("\n### %s\n\n%s"):format(entry.name, entry.text)
        add_table(out, "Field", entry.fields)
    end
    return out
end

local function add_annotations(out, entry)
    out[#out + 1] = "\n---" .. (entry.text .. (entry.example and "\n```lua\n" .. entry.example .. "\n```" or ""))
        :gsub("\n", "\n---")
    if entry.kind ~= "functions" then
        out[#out + 1] = entry.kind == "aliases" and ("---@alias %s %s"):format(entry.name, entry.type)
            or ("---@class %s%s%s"):format(entry.name, entry.parents[1] and ": " or "",
                table.concat(entry.parents, ", "))
    end
    for _, tag in ipairs { "field", "param" } do
        for _, item in ipairs(entry[tag .. "s"]) do
            out[#out + 1] = ("---@%s %s%s %s %s"):format(tag, item.name, item.optional and "?" or "", item.type,
                item.text)
        end
    end
    for _, result in ipairs(entry.returns) do
        out[#out + 1] = ("---@return %s # %s"):format(result.type, result.text)
    end
end

local function definitions()
    local out = { "---@meta lincox", "-- " .. NOTICE, ("\nlocal lc = { version = %q }"):format(lc.version) }
    for _, name in ipairs(modules) do
        out[#out + 1] = name ~= "lc" and ("lc.%s = {}"):format(name) or nil
    end
    for _, kind in ipairs { "aliases", "classes", "functions" } do
        for _, entry in ipairs(annotations.in_order) do
            if entry.kind == kind then
                add_annotations(out, entry)
                out[#out + 1] = kind == "functions" and ("function %s end"):format(
                    topics.signature(entry):gsub(" %->.*", ""):gsub("[%[%]]", ""))
                    or api.tables[entry.name] and kind == "classes" and ("local %s = {}"):format(entry.name) or nil
            end
        end
    end
    out[#out + 1] = "\nreturn lc"
    return out
end

local what, path = ...
if what == "definitions" then
    write(path, definitions())
else
    write(lc.folder(path) .. "/README.md", index())
    for group in pairs(api.tables) do
        write(path .. "/" .. file_of(group), page(group))
    end
end
