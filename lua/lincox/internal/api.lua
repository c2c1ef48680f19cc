-- Modules and classes whose public functions check their arguments. Defining such a function
-- wraps it in its annotations, so one that has none cannot be defined. Names that begin with an
-- underscore are private, unchecked and free to change.
local annotations = require "lincox.internal.annotations"
local contract = require "lincox.internal.contract"
local report = require "lincox.internal.report"

local api = {
    tables = {}, -- the functions of each module and class, by name
    last_miss = setmetatable({}, { __mode = "v" }), -- the `owner` and the `key` of the last name that was not found
}

local STATE = {} -- the key under which an object hides its fields
local metatable_of = {} -- by class

local function pass(...)
    return ...
end

local function guard(name, body, class)
    local entry = assert(annotations.functions[name], name .. " has no annotations")
    local skipped = class and 1 or 0
    local function guarded(...)
        local arguments = table.pack(...)
        if class and getmetatable(arguments[1]) ~= contract.metatables[class] then
            report.fail("call it on a %s with a colon, as in x:%s(...)", class, name:match("[^:]*$"))
        end
        contract.check_call(entry, arguments, skipped)
        -- No tail call: this frame gives errors their name.
        return pass(body(table.unpack(arguments, 1, #entry.params + skipped)))
    end
    report.public[guarded] = name
    return guarded
end

local function miss(owner, key)
    api.last_miss.owner, api.last_miss.key = owner, key
end

local function guarded_table(name, separator)
    local function define(t, key, value)
        local is_ours = debug.getinfo(2, "S").source:sub(1, 9) == "@[lincox]"
        if is_ours and type(value) == "function" and not key:find("^_") and not report.public[value] then
            value = guard(name .. separator .. key, value, separator == ":" and name)
        end
        rawset(t, key, value)
    end
    return setmetatable({}, { __newindex = define, __index = separator == "." and miss or nil })
end

local function declare(name, separator)
    assert(not api.tables[name], name .. " belongs to another file")
    api.tables[name] = guarded_table(name, separator)
    return api.tables[name]
end

-- A public module. One file declares it, and names all its functions.
function api.module(name)
    return declare(name, ".")
end

-- A table in which another file defines some of a module's functions, for that one to take.
function api.functions(module)
    return guarded_table(module, ".")
end

local function object_metatable(class)
    local metatable = {}
    function metatable.__index(object, key)
        local state = rawget(object, STATE)
        local value = state[key]
        if value ~= nil then
            return value
        elseif type(key) == "number" then
            local i = math.tointeger(key)
            if i and class._item then
                return class._item(object, i)
            end
            return nil
        elseif class._lazy[key] then
            state[key] = class._lazy[key](object)
            return state[key]
        end
        return class[key] or miss(object, key)
    end
    function metatable.__pairs(object)
        local state = rawget(object, STATE)
        return function(_, key)
            repeat
                key = next(state, key)
            until key == nil or not key:find("^_")
            return key, state[key]
        end
    end
    function metatable.__len(object)
        return object._n or 0
    end
    return metatable
end

-- Returns the class's methods, which all stand in the calling file, and its objects' metatable. A class may define
-- `_describe(self)` for printing, `_item(self, i)` for indexing, and in `_lazy` fields that are made on first use.
function api.class(name, metatable)
    local class = declare(name, ":")
    class._lazy = {}
    metatable = metatable or object_metatable(class)
    metatable.class = name
    function metatable.__tostring(object)
        return class._describe(object)
    end
    function metatable.__newindex(_, key)
        report.fail("cannot set %s: a %s does not change once made", tostring(key), name)
    end
    contract.metatables[name], metatable_of[class] = metatable, metatable
    return class, metatable
end

function api.new(class, state)
    return setmetatable({ [STATE] = state }, assert(metatable_of[class]))
end

-- The class of a lincox object, or nil.
function api.class_of(value)
    local metatable = getmetatable(value)
    local class = type(metatable) == "table" and rawget(metatable, "class")
    if class and contract.metatables[class] == metatable then
        return class
    end
    return nil
end

-- A new table with the entries of each table in turn.
function api.merge(...)
    local merged = {}
    for _, t in ipairs { ... } do
        for key, value in next, rawget(t, STATE) or t do
            merged[key] = value
        end
    end
    return merged
end

-- A new table with the entries of these names.
function api.pick(t, names)
    local picked = {}
    for _, name in ipairs(names) do
        picked[name] = t[name]
    end
    return picked
end

return api
