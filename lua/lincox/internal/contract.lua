-- Checks arguments against their annotated types.
local core = require "lincox.core"
local annotations = require "lincox.internal.annotations"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"

local contract = {
    metatables = {}, -- of each class of objects, by name; other classes are tables of options
}

local stand_ins = {} -- by the class that is wanted: for each other that will do, its field of that class

-- Lets an object of one class stand for one of its fields wherever the class of that is wanted.
function contract.stands_for(class, wanted, key)
    stand_ins[wanted] = stand_ins[wanted] or {}
    stand_ins[wanted][contract.metatables[class]] = key
end

---A finite number above 0.
---@alias positive number

---A finite number, 0 or more.
---@alias nonnegative number

---A number from 0 to infinity.
---@alias distance number

---A number from 0 to 1.
---@alias fraction number

---A whole number from 1 to a billion.
---@alias count integer

---An array, or a Lua list of numbers.
---@alias numbers Array|number[]

---The name of a file or folder.
---@alias path string

---How distance is measured. On a tree the two are equal.
---@alias metric "resistance"|"geodesic"

local function is_plain(value)
    return type(value) == "table" and not getmetatable(value)
end

local function is_list(value)
    local n = 0
    for _ in pairs(value) do
        n = n + 1
    end
    return n == #value
end

local function number_where(wanted, test)
    return {
        wanted = wanted,
        accept = function(x)
            return type(x) == "number" and math.abs(x) < math.huge and test(x) or nil
        end,
    }
end

local function of_lua_type(name, wanted)
    return {
        wanted = wanted,
        accept = function(x)
            if type(x) == name then
                return x
            end
        end,
    }
end

-- A checker's `accept` returns the value, perhaps converted, or nil.
local checkers = {
    any = { wanted = "a value", accept = function(x) return x end },
    boolean = of_lua_type("boolean", "true or false"),
    ["false"] = { wanted = "false", accept = function(x)
        if x == false then
            return false
        end
    end },
    string = of_lua_type("string", "a string"),
    ["function"] = of_lua_type("function", "a function"),
    table = { wanted = "a table", accept = function(x) return is_plain(x) and x or nil end },
    number = number_where("a finite number", function(x) return x end),
    integer = number_where("a whole number", math.tointeger),
    positive = number_where("a positive number", function(x) return x > 0 and x end),
    nonnegative = number_where("a number, 0 or more", function(x) return x >= 0 and x end),
    distance = { wanted = "a distance", accept = function(x) return type(x) == "number" and x >= 0 and x or nil end },
    fraction = number_where("a number from 0 to 1", function(x) return x >= 0 and x <= 1 and x end),
    count = number_where("a whole number from 1 to a billion", function(x)
        return x >= 1 and x <= 1e9 and math.tointeger(x)
    end),
    numbers = {
        wanted = "an array or a list of numbers",
        accept = function(x)
            if getmetatable(x) == core.array_metatable then
                return x
            end
            return is_plain(x) and is_list(x) and core.array.from(x) or nil
        end,
    },
    path = {
        wanted = "a file name",
        accept = function(x)
            return type(x) == "string" and x ~= "" and not x:find("\0") and x or nil
        end,
    },
}

local function with_article(noun)
    return (noun:find("^[AEIOUaeiou]") and "an " or "a ") .. noun
end

function contract.describe(value)
    local metatable = getmetatable(value)
    if type(value) == "string" then
        return ("%q"):format(#value > 40 and value:sub(1, 37) .. "..." or value)
    elseif type(metatable) == "table" and metatable.class then
        return with_article(metatable.class)
    elseif is_plain(value) and next(value) == nil then
        return "an empty table"
    elseif type(value) == "number" or type(value) == "boolean" or value == nil then
        return format.number(value, 10)
    end
    return with_article(type(value))
end

local checker_of

local function union(type_name)
    local members, wanted, words = {}, {}, {}
    for member in type_name:gmatch("[^|]+") do
        local checker = checker_of(member)
        members[#members + 1], wanted[#wanted + 1] = checker, checker.wanted
        table.move(checker.words or {}, 1, #(checker.words or {}), #words + 1, words)
    end
    local function accept(value, what)
        for _, member in ipairs(members) do
            local accepted = member.accept(value, what)
            if accepted ~= nil then
                return accepted
            end
        end
    end
    return { wanted = format.list(wanted, "or"), accept = accept, words = words }
end

local function list_of(type_name)
    local function accept(value, what)
        if is_plain(value) and is_list(value) then
            local list = {}
            for i, item in ipairs(value) do
                list[i] = contract.check(item, type_name, ("%s[%d]"):format(what, i))
            end
            return list
        end
    end
    return { wanted = "a list", accept = accept }
end

-- The options come back as a copy, on which a function may set its defaults.
local function options_of(class)
    local fields = annotations.fields_of(class)
    local function accept(value, what)
        if not is_plain(value) then
            return nil
        end
        for key in pairs(value) do
            if type(key) ~= "string" then
                report.fail("%s must hold name = value pairs, but has an entry with no name", what)
            elseif not fields[key] then
                local names = {}
                for i, field in ipairs(fields) do
                    names[i] = field.name
                end
                report.fail("unknown option '%s'; %s", key, report.suggest(key, names))
            end
        end
        local options = {}
        for _, field in ipairs(fields) do
            if value[field.name] ~= nil or not field.optional then
                options[field.name] = contract.check(value[field.name], field.type, field.name)
            end
        end
        return options
    end
    return { wanted = "a table of options", accept = accept, is_options = true }
end

local function compile(type_name)
    local word, metatable = type_name:match('^"([^"]*)"$'), contract.metatables[type_name]
    if word then
        local function accept(x) return x == word and x or nil end
        return { wanted = type_name, accept = accept, words = { word } }
    elseif metatable then
        local function accept(x)
            if getmetatable(x) == metatable then
                return x
            end
            local key = stand_ins[type_name] and stand_ins[type_name][getmetatable(x)]
            return key and x[key]
        end
        return { wanted = with_article(type_name), accept = accept }
    elseif type_name:find("|") then
        return union(type_name)
    elseif type_name:find("%[%]$") then
        return list_of(type_name:sub(1, -3))
    elseif annotations.aliases[type_name] then
        return checker_of(annotations.aliases[type_name].type)
    end
    assert(annotations.classes[type_name], type_name)
    return options_of(type_name)
end

function checker_of(type_name)
    checkers[type_name] = checkers[type_name] or compile(type_name)
    return checkers[type_name]
end

-- Returns the value as the type wants it, or raises an error about `what`.
function contract.check(value, type_name, what)
    local checker = checker_of(type_name)
    local accepted = checker.accept(value, what)
    if accepted == nil then
        local hint = type(value) == "string" and checker.words and report.suggest(value, checker.words)
        hint = hint and hint:find("?", 1, true) and "; " .. hint or ""
        if type_name:find("%f[%w]Pattern") and contract.describe(value) == "a Rows" then
            hint = "; net:read_points(path) puts a file's events on a network"
        end
        report.fail("%s must be %s, got %s%s", what, checker.wanted, contract.describe(value), hint)
    end
    return accepted
end

-- Checks the packed arguments of a call in place. The first `skipped` are not among the entry's.
function contract.check_call(entry, arguments, skipped)
    for i, param in ipairs(entry.params) do
        local value = arguments[i + skipped]
        if value == nil and checker_of(param.type).is_options then
            value = {}
        end
        if value ~= nil or not param.optional then
            arguments[i + skipped] = contract.check(value, param.type, param.name)
        end
    end
    for i = #entry.params + skipped + 1, arguments.n do
        if arguments[i] ~= nil then
            report.fail("takes %s, got %d; options go in one table",
                format.count(#entry.params, "argument"), arguments.n - skipped)
        end
    end
end

return contract
