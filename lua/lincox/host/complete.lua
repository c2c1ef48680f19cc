-- Tab completion. It never calls anything: what a call would give is known from its annotations.
local annotations = require "lincox.internal.annotations"
local api = require "lincox.internal.api"
local report = require "lincox.internal.report"
local topics = require "lincox.internal.topics"

local complete = {}

local WORD = "[^ \t\n\"'(){}%[%],;=+*%%^#<>~&|]*$" -- what readline replaces; see src/host/repl.c

-- The chain of names, calls and indices that a text ends with, such as `lc.data.chicago().network`.
local function last_chain(text)
    local reversed, at = text:reverse(), 1
    while true do
        local after = reversed:match("^[%w_.:]+()", at) or reversed:match("^%b)(()", at)
            or reversed:match("^%b}{ ?()", at) or reversed:match("^%b][()", at)
        if not after then
            return text:sub(#text - at + 2)
        end
        at = after
    end
end

-- What a chain leads to: its value if that is known, and its class if it has one.
local function follow(chain)
    local value, class, at = _G, nil, 1
    chain = "." .. chain
    while at <= #chain do
        local name, after = chain:match("^[.:]([%a_][%w_]*)()", at)
        if name and (type(value) == "table" or type(value) == "userdata") then
            local ok, found = pcall(function() return value[name] end)
            if not ok then
                return nil
            end
            value, class = found, api.class_of(found)
        elseif name and class then
            local field = annotations.fields_of(class)[name]
            value, class = api.tables[class] and api.tables[class][name], field and field.type
        else
            after = chain:match("^%b()()", at) or chain:match("^ ?%b{}()", at)
            local entry = after and annotations.functions[report.public[value]]
            if not (entry and entry.returns[1]) then
                return nil
            end
            value, class = nil, entry.returns[1].type
        end
        if not annotations.classes[class] then
            class = nil
        end
        at = after
    end
    return value, class
end

local function members(chain, separator)
    local value, class = follow(chain)
    local names, holder = {}, {}
    if separator == ":" and api.tables[class] then
        holder = api.tables[class]
    elseif type(value) == "table" then
        holder = value
    end
    for name in pairs(holder) do
        table.insert(names, name)
    end
    if separator == "." and class then
        for _, field in ipairs(annotations.fields_of(class)) do
            if value == nil or not field.optional then
                table.insert(names, field.name)
            end
        end
    end
    return names
end

-- The text with underscores in place of its closed brackets, which `pair` matches backwards.
local function blanked(text, pair)
    return (text:reverse():gsub(pair, function(closed) return ("_"):rep(#closed) end)):reverse()
end

-- The options of the call whose table the text ends inside, if any.
local function open_options(text)
    local outside = blanked(text, "%b}{")
    local brace = outside:match(".*(){")
    if not brace then
        return nil
    end
    local before = outside:sub(1, brace - 1):gsub("%s+$", "")
    local callee = before
    if before:find("[,(]$") then
        local paren = blanked(before, "%b)("):match(".*()%(")
        callee = before:sub(1, (paren or #before + 1) - 1)
    end
    local entry = annotations.functions[report.public[follow(last_chain(text:sub(1, #callee)))]]
    local last = entry and entry.params[#entry.params]
    if last and annotations.classes[last.type] and not api.tables[last.type] then
        return annotations.fields_of(last.type)
    end
end

local function literals(type_name, words)
    for member in type_name:gmatch("[^|]+") do
        local alias = annotations.aliases[member]
        words[#words + 1] = member:match('^"(.*)"$')
        if alias then
            literals(alias.type, words)
        end
    end
    return words
end

-- The names that could stand in a string, or nil to have the names of files.
local function in_string(head)
    if head:find("help%s*%(?%s*$") then
        return topics.names()
    end
    local fields, option = open_options(head), head:match("([%w_]+)%s*=[%s{]*$")
    if fields and fields[option] then
        local words = literals(fields[option].type, {})
        if words[1] then
            return words
        end
    end
end

-- The words that could replace the last one of a line.
function complete.candidates(line)
    local word, stem, names = line:match(WORD), line:match("[%w_]*$"), {}
    local head = line:sub(1, #line - #stem)
    if line:gsub('"[^"]*"', ""):gsub("'[^']*'", ""):find("[\"']") then
        stem, names = word, in_string(line:sub(1, #line - #word - 1))
        if not names then
            return nil
        end
    elseif head:find("[%w_)}%]][.:]$") then
        names = members(last_chain(head:sub(1, -2)), head:sub(-1))
    elseif head:find("[{,]%s*$") and open_options(head) then
        for k, field in ipairs(open_options(head)) do
            names[k] = field.name .. " = "
        end
    else
        names = members("_G", ".")
    end
    local found = {}
    for _, name in ipairs(names) do
        if type(name) == "string" and name:sub(1, #stem) == stem and not name:find("^_") then
            found[#found + 1] = word:sub(1, #word - #stem) .. name
        end
    end
    return found
end

return complete
