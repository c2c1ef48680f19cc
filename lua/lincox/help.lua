-- Help at the prompt.
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local topics = require "lincox.internal.topics"

local lc = api.functions("lc")

local WIDTH = 96

-- Lines after the first are indented to the column at which it starts. Rows of tables stay whole.
local function wrapped(text, column)
    local lines = {}
    for paragraph in (text:gsub("`", ""):gsub("([^\n|])\n([^\n|])", "%1 %2") .. "\n"):gmatch("(.-)\n") do
        local line = ""
        for word in paragraph:gmatch("%S+") do
            if line ~= "" and column + #line + #word >= WIDTH and not paragraph:find("^|") then
                lines[#lines + 1], line = line, ""
            end
            line = line == "" and word or line .. " " .. word
        end
        lines[#lines + 1] = line
    end
    return table.concat(lines, "\n" .. (" "):rep(column))
end

-- A heading, and under it each item's name with its text beside it.
local function section(out, heading, items, describe)
    local width = 0
    for _, item in ipairs(items) do
        width = math.max(width, #item.name)
    end
    out[#out + 1] = items[1] and "\n" .. heading
    for _, item in ipairs(items) do
        out[#out + 1] = ("  %-" .. width .. "s  %s"):format(item.name, wrapped(describe(item), width + 4))
    end
end

local function typed(item)
    return ("(%s) %s"):format(topics.spelled_out(item.type):gsub("|", " | "), item.text)
end

local function option(item)
    return typed(item) .. (item.optional and "" or " Required.")
end

local function brief(item)
    return topics.first_sentence(item.text)
end

local function of_function(entry)
    local out = { topics.signature(entry), "", wrapped(entry.text, 0) }
    local arguments, options = topics.arguments(entry)
    section(out, "Arguments", arguments, typed)
    section(out, "Options", options, option)
    out[#out + 1] = "\nExample\n" .. format.indent(entry.example)
    return out
end

local function of_group(name)
    local out = { name, "", wrapped(topics.title(name), 0) }
    section(out, "Fields", annotations.classes[name] and annotations.fields_of(name) or {}, typed)
    local functions = topics.functions(name)
    section(out, annotations.classes[name] and "Methods" or "Functions", functions, brief)
    out[#out + 1] = functions[1] and ('\nhelp "%s" gives options and an example.'):format(functions[1].name)
    return out
end

local function overview()
    local out = { "lincox: statistics for events on linear networks" }
    for k, names in ipairs { topics.groups() } do
        for i, name in ipairs(names) do
            names[i] = { name = name, text = topics.title(name) }
        end
        section(out, k == 1 and "Modules" or "Objects", names, brief)
    end
    out[#out + 1] = '\nhelp "envelope", help(lc.summary.pcf) and help(some_object) tell more. _ is the last result.'
    return out
end

local function name_of(topic)
    for name, t in pairs(api.tables) do
        if t == topic then
            return name
        end
    end
    if type(topic) ~= "string" then
        return report.public[topic] or api.class_of(topic)
            or report.fail("there is no help on %s; help() lists what there is", contract.describe(topic))
    end
    local names = topics.names()
    for _, form in ipairs { "^%s$", "^lc%%.%s$", "[.:]%s$" } do
        for _, name in ipairs(names) do
            if name:find(form:format((topic:gsub("^lc%.", ""):gsub("%W", "%%%0")))) then
                return name
            end
        end
    end
    for _, name in ipairs(#topic > 3 and topics.groups() or {}) do
        if topics.title(name):find(topic, 1, true) then
            return name
        end
    end
    return annotations.classes[topic] and topic or nil
end

-- The functions that speak of a word: those with it in their name first.
local function search(word)
    local named, others = {}, {}
    for _, entry in ipairs(#word > 2 and annotations.in_order or {}) do
        if entry.kind == "functions" and entry.name:lower():find(word:lower(), 1, true) then
            table.insert(named, entry)
        elseif entry.kind == "functions" and entry.text:lower():find(word:lower(), 1, true) then
            table.insert(others, entry)
        end
    end
    if not (named[1] or others[1]) then
        report.fail("there is no help on %s; %s", contract.describe(word),
            report.suggest(word, topics.names()):match("^did.*") or "help() lists what there is")
    end
    local out = #named == 1 and of_function(table.remove(named)) or {}
    section(out, out[1] and "See also" or ("These speak of %q"):format(word),
        table.move(others, 1, #others, #named + 1, named), brief)
    return out
end

---Prints what a function, module or object is and how to use it. At the prompt it is also the global `help`.
---```lua
---lc.help(lc.summary.pcf)
---lc.help "envelope"
---```
---@param topic? any The thing itself, its name, or a word to look for. Leave it out for an overview.
function lc.help(topic)
    local name = topic ~= nil and name_of(topic)
    if name == nil then
        return print(table.concat(search(topic), "\n"))
    end
    local entry, alias = annotations.functions[name], not api.tables[name] and annotations.aliases[name]
    local lines = not name and overview() or entry and of_function(entry)
        or alias and { name .. " = " .. topics.spelled_out(alias.type), "", wrapped(alias.text, 0) } or of_group(name)
    print(table.concat(lines, "\n"))
end

return lc.help
