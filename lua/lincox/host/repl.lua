-- What the prompt does with a line.
local api = require "lincox.internal.api"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local repl = {}

local MOST_ENTRIES, DEEPEST, ONE_LINE = 24, 3, 72

local pending -- the lines of an unfinished statement

local function show(value, depth)
    local metatable = getmetatable(value)
    if type(value) == "function" and report.public[value] then
        return ("function %s"):format(report.public[value]) .. (depth == 0 and "; help(_) describes it" or "")
    elseif type(value) == "string" then
        return depth == 0 and value or ("%q"):format(value)
    elseif type(value) ~= "table" or (type(metatable) == "table" and metatable.__tostring) then
        if depth > 0 and api.class_of(value) then
            return tostring(value):match("[^\n]*")
        end
        return tostring(value)
    elseif depth == DEEPEST then
        return "{...}"
    end
    local entries, keys = {}, format.sorted_keys(value)
    for position, key in ipairs(keys) do
        local is_name = type(key) == "string" and key:find("^[%a_][%w_]*$")
        if #entries == MOST_ENTRIES then
            entries[#entries + 1] = ("... %s in all"):format(format.count(#keys, "entry", "entries"))
            break
        elseif not (is_name and key:find("^_")) then
            local label = ""
            if is_name then
                label = key .. " = "
            elseif key ~= position then
                label = "[" .. show(key, DEEPEST) .. "] = "
            end
            entries[#entries + 1] = label .. show(value[key], depth + 1)
        end
    end
    local line = "{ " .. table.concat(entries, ", ") .. " }"
    if #line <= ONE_LINE then
        return line
    end
    return "{\n" .. format.indent(table.concat(entries, ",\n")) .. "\n}"
end

local function print_results(...)
    for i = 1, select("#", ...) do
        print(show((select(i, ...)), 0))
    end
    if ... ~= nil then
        _G._ = ...
    end
end

-- What people type who do not know Lua, unless they have given the word a meaning of their own.
local function meant(text)
    local word = text:match("^%s*(%a+)%s*$") or text:match("^%s*(%a+)%s*%(%s*%)%s*$")
    if (word == "exit" or word == "quit") and _G[word] == nil then
        return "os.exit(true, true)"
    elseif report.public[_G.help] and (word == "help" or text:find("^%s*%?%s*$")) then
        return "help()"
    end
    local topic = report.public[_G.help] and (text:match("^%s*help%s+([%a][%w_.:]*)%s*$")
        or text:match("^%s*%?%s*([%w_.:]+)%s*$"))
    return topic and ("help %q"):format(topic) or text
end

-- A local would be gone by the next line, so lines pasted from a script make globals.
local function compile(text)
    text = text:gsub("^%s*local%s+(function%s)", "%1"):gsub("^%s*local%s+([%w_%s,]+=)", "%1")
    local chunk, as_expression = load("return " .. text, "=prompt", "t")
    if chunk then
        return chunk
    end
    local statement, problem = load(text, "=prompt", "t")
    return statement, as_expression:find("<eof>$") and as_expression or problem
end

-- Takes a line, or several that were pasted; nil ends the input, or with `cancelled` just the statement.
-- Returns true if the statement goes on.
function repl.feed(input, cancelled)
    local text = pending
    pending = nil
    if not input and text and not cancelled then
        error(select(2, compile(text)), 0)
    end
    report.forget_repeats()
    for line in (input and input .. "\n" or ""):gmatch("(.-)\r?\n") do
        text = text and text .. "\n" .. line or meant(line)
        local chunk, problem = compile(text)
        if chunk then
            text = nil
            print_results(chunk())
        elseif not problem:find("<eof>$") then
            error(problem, 0)
        end
    end
    pending = input and text
    return pending ~= nil
end

return repl
