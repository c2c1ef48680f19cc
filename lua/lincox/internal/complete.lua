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
            value, class = ok and found or nil, ok and api.class_of(found) or nil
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
        class, at = annotations.classes[class] and class or nil, after
    end
    return value, class
end

local function members(chain, separator)
    local value, class = follow(chain)
    local names = {}
    for name in pairs(separator == ":" and api.tables[class] or type(value) == "table" and value or {}) do
        names[#names + 1] = name
    end
    for _, field in ipairs(separator == "." and class and annotations.fields_of(class) or {}) do
        names[#names + 1] = (value == nil or not field.optional) and field.name or nil
    end
    return names
end

-- The options of the call whose table the text ends inside, if any.
local function open_options(text)
    local outside = text:reverse():gsub("%b}{", function(closed) return ("_"):rep(#closed) end):reverse()
    local brace = outside:match(".*(){")
    if not brace then
        return nil
    end
    local before = outside:sub(1, brace - 1):gsub("%s+$", "")
    local paren = before:find("[,(]$") and before:reverse():gsub("%b)(", function(closed) return ("_"):rep(#closed) end)
        :reverse():match(".*()%(")
    local entry = annotations.functions[report.public[follow(last_chain(text:sub(1, paren and paren - 1 or #before)))]]
    local last = entry and entry.params[#entry.params]
    return last and annotations.classes[last.type] and not api.tables[last.type] and annotations.fields_of(last.type)
        or nil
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
    local words = fields and fields[option] and literals(fields[option].type, {})
    return words and words[1] and words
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
