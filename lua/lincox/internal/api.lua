-- Modules and classes whose public functions check their arguments. Defining such a function
-- wraps it in its annotations, so one that has none cannot be defined. Names that begin with an
-- underscore are private, unchecked and free to change.
local annotations = require "lincox.internal.annotations"
local contract = require "lincox.internal.contract"
local report = require "lincox.internal.report"

local api = {
    tables = {}, -- the functions of each module and class, by name
}

local STATE = {} -- the key under which an object hides its fields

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

local function guarded_table(name, separator)
    local function define(t, key, value)
        local full_name = name .. separator .. tostring(key)
        local is_ours = debug.getinfo(2, "S").source:sub(1, 9) == "@[lincox]"
        if is_ours and type(value) == "function" and not key:find("^_") then
            value = guard(full_name, value, separator == ":" and name)
        end
        rawset(t, key, value)
    end
    api.tables[name] = api.tables[name] or setmetatable({}, { __newindex = define })
    return api.tables[name]
end

-- Several files may add to one module or class.
function api.module(name)
    return guarded_table(name, ".")
end

local function object_metatable(class)
    local metatable = {}
    function metatable.__index(object, key)
        local state = rawget(object, STATE)
        local value = state[key]
        if value ~= nil then
            return value
        elseif type(key) == "number" then
            return class._item and math.tointeger(key) and class._item(object, math.tointeger(key)) or nil
        elseif class._lazy[key] then
            state[key] = class._lazy[key](object)
            return state[key]
        end
        return class[key]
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

-- Returns the class's methods and its objects' metatable. A class may define `_describe(self)` for
-- printing, `_item(self, i)` for indexing, and in `_lazy` fields that are made on first use.
function api.class(name, metatable)
    local class = guarded_table(name, ":")
    if not contract.metatables[name] then
        class._lazy = {}
        metatable = metatable or object_metatable(class)
        metatable.class = name
        function metatable.__tostring(object)
            return class._describe(object)
        end
        function metatable.__newindex(_, key)
            report.fail("cannot set %s: a %s does not change once made", tostring(key), name)
        end
        contract.metatables[name] = metatable
    end
    return class, contract.metatables[name]
end

function api.new(class, state)
    return setmetatable({ [STATE] = state }, contract.metatables[class])
end

-- The class of a lincox object, or nil.
function api.class_of(value)
    local metatable = getmetatable(value)
    local class = type(metatable) == "table" and rawget(metatable, "class")
    return class and contract.metatables[class] == metatable and class or nil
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

return api
