-- Help with a newcomer's slips. It is added only when an error is shown, since a name that is missing is no error.
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local hints = {}

local FLAGS = { seed = true, threads = true, jobs = true, shard = true, quiet = true }

local function names_in(owner)
    local class, names = api.class_of(owner), {}
    for _, name in ipairs(format.sorted_keys(class and api.tables[class] or owner)) do
        names[#names + 1] = type(name) == "string" and not name:find("^_") and name or nil
    end
    for _, field in ipairs(class and annotations.fields_of(class) or {}) do
        table.insert(names, field.name)
    end
    return names
end

-- A function of that very name in another module, or else the nearest name in its own place.
local function nearest(owner, key)
    for _, entry in ipairs(annotations.in_order) do
        if entry.kind == "functions" and entry.name:match("^%l+%.(.*)") == key and not api.class_of(owner) then
            return ("did you mean lc.%s?"):format((entry.name:gsub("^lc%.", "")))
        end
    end
    local names = names_in(owner)
    for _, name in ipairs(names) do
        if name == key then
            return ("this %s has no %s"):format(api.class_of(owner), key)
        end
    end
    return report.suggest(key, names)
end

-- The message of an error, with any hint.
function hints.explain(message)
    local kind, name = message:match("a nil value %((%a+) '([^']+)'%)$")
    if kind == "global" and (name == "lc" or name == "lincox") then
        return ('%s; begin the script with: local %s = require "lincox"'):format(message, name)
    elseif (kind == "field" or kind == "method") and api.last_miss.key == name and api.last_miss.owner then
        return message .. "; " .. nearest(api.last_miss.owner, name)
    end
    return message
end

function hints.check_arguments(script, arguments)
    for _, argument in ipairs(arguments) do
        if FLAGS[argument:match("^%-%-(%a+)$") or argument:match("^%-%-(%a+)=")] then
            report.warn("%s comes after %s, and so goes to the script; put it first if it is meant for lincox",
                argument, script)
        end
    end
end

return hints
