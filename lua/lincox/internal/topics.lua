-- The annotations, sorted for readers: modules and classes, each with its functions.
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"

local topics = {}

-- The modules and the classes of objects, each in order of name.
function topics.groups()
    local modules, classes = {}, {}
    for _, name in ipairs(format.sorted_keys(api.tables)) do
        table.insert(annotations.classes[name] and classes or modules, name)
    end
    return modules, classes
end

function topics.title(group)
    local class = annotations.classes[group]
    return class and class.text or annotations.titles[group == "lc" and "lincox.init" or "lincox." .. group]
end

function topics.functions(group)
    local list = {}
    for _, entry in ipairs(annotations.in_order) do
        list[#list + 1] = entry.kind == "functions" and entry.name:match("^[^.:]*") == group and entry or nil
    end
    return list
end

function topics.names()
    local names = {}
    for _, source in ipairs { api.tables, annotations.functions, annotations.aliases } do
        for name in pairs(source) do
            names[#names + 1] = name
        end
    end
    table.sort(names)
    return names
end

-- How a function is called: lc.summary.k(X, [options]) -> Curve
function topics.signature(entry)
    local params = {}
    for k, param in ipairs(entry.params) do
        params[k] = param.optional and "[" .. param.name .. "]" or param.name
    end
    local prefix = entry.name:find(":") and "" or entry.name:find("^lc%.") and "" or "lc."
    return ("%s%s(%s)%s"):format(prefix, entry.name, table.concat(params, ", "),
        entry.returns[1] and " -> " .. entry.returns[1].type or "")
end

-- A function's plain arguments, and the fields of its table of options.
function topics.arguments(entry)
    local arguments, options = {}, {}
    for _, param in ipairs(entry.params) do
        if annotations.classes[param.type] and not api.tables[param.type] then
            options = annotations.fields_of(param.type)
        else
            arguments[#arguments + 1] = param
        end
    end
    return arguments, options
end

-- A type as the choices that it allows, if it is an alias of some.
function topics.spelled_out(type_name)
    return (type_name:gsub("[^|]+", function(member)
        local alias = annotations.aliases[member]
        return alias and alias.type:find('"') and topics.spelled_out(alias.type) or nil
    end))
end

function topics.first_sentence(text)
    text = text:gsub("\n", " ")
    return text:match("^(.-[^%s.][^%s.]%.) +[%u`]") or text
end

return topics
