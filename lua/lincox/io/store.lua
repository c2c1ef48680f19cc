-- Saved objects: versioned JSON that is restored exactly. docs/formats.md describes it.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local assemble = require "lincox.network.assemble"
local contract = require "lincox.internal.contract"
local cox = require "lincox.cox"
local families = require "lincox.gp.families"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local gp = require "lincox.gp"
local grid = require "lincox.network.grid"
local pattern = require "lincox.network.pattern"
local rank = require "lincox.envelope.rank"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local store = { VERSION = 1 }

local NOT_FINITE = { NaN = 0 / 0, Inf = math.huge, ["-Inf"] = -math.huge }

-- JSON has no word for what is not finite.
function store.number_name(x)
    return x ~= x and "NaN" or x == math.huge and "Inf" or x == -math.huge and "-Inf" or nil
end

function store.named_number(name)
    return NOT_FINITE[name]
end

local function save_frame(f)
    local list = {}
    for j, name in ipairs(f) do
        local column = f.columns[name]
        local values = frame.is_numeric(column) and column or {}
        for i = 1, column.n or 0 do
            values[i] = column[i] == nil and {} or column[i]
        end
        list[j] = { name = name, values = values }
    end
    return list
end

local function restore_frame(list)
    local f = frame.new()
    for _, column in ipairs(list) do
        local values = column.values
        if not frame.is_numeric(values) then
            values = { n = #values }
            for i, value in ipairs(column.values) do
                if type(value) ~= "table" then
                    values[i] = value
                end
            end
        end
        frame.add(f, column.name, values)
    end
    return f
end

local function without(t, ...)
    local copy = api.merge(t)
    for _, key in ipairs { ... } do
        copy[key] = nil
    end
    return copy
end

-- For each class: the fields that are stored, as "name:type" (with ? if optional), and under the
-- same name but for a leading underscore; what `save` adds to them; and how to `restore` from all.
local CLASSES = {}
store.CLASSES = CLASSES

CLASSES.Network = {
    fields = "unit?:string _crs?:table _last_id?:integer",
    save = function(net)
        local drawing = without(net._drawing, "length", "component", net.dimension == 2 and "z" or nil)
        return api.merge(drawing, { attributes = save_frame(net._attributes), report = api.merge(net.report),
            ids = net._ids and save_frame(frame.add(frame.new(), "seg", net._ids)) })
    end,
    restore = function(state, saved)
        state._attributes, state.report = restore_frame(saved.attributes), assemble.report(saved.report)
        state._ids = saved.ids and restore_frame(saved.ids).columns.seg
        return assemble.build(saved, state)
    end,
}

CLASSES.Pattern = {
    fields = "network:Network _spec?:table",
    save = function(X)
        return X._spec and {} or { seg = X._places.seg, tp = X.tp, marks = save_frame(X._marks) }
    end,
    restore = function(state, saved)
        return state._spec and grid.build(state.network, state._spec)
            or pattern.new(state.network, { seg = saved.seg, tp = saved.tp }, { _marks = restore_frame(saved.marks) })
    end,
}

CLASSES.Field = {
    fields = "sites:Pattern value:Array name:string method?:string exact?:boolean seed?:integer "
        .. "bandwidth?:positive _smooth?:boolean _formula?:table _trend?:table _events?:table",
    restore = function(state)
        assert(#state.value == #state.sites, "a field's values do not match its sites")
        return field.new(state.sites, state.value, state)
    end,
}

CLASSES.Process = {
    fields = "family:family sigma2:positive metric?:metric",
    save = function(process)
        local saved = {}
        for _, name in ipairs(families.parameters(process.family)) do
            saved[name] = process[name]
        end
        return saved
    end,
    restore = function(state, saved)
        return gp[state.family](without(saved, "type", "family"))
    end,
}

CLASSES.Model = {
    fields = "kind:string rho?:intensity gp?:Process h?:count distance?:positive n?:count",
    save = function(model)
        return { metric = not model.gp and model.metric or nil }
    end,
    restore = function(state, saved)
        assert(cox._TITLES[state.kind], "unknown kind of model")
        local make = cox[state.kind] or api.module("repulsive")[state.kind]
        return make(without(saved, "type", "kind"))
    end,
}

CLASSES.Curve = {
    fields = "kind:string r:Array value:Array poisson:Array metric:metric n:integer intensity?:Array|intensity "
        .. "bandwidth?:positive edge?:string coincident?:integer unit?:string _cross?:boolean _weights?:string "
        .. "_network?:Network _global?:boolean",
}

CLASSES.Test = {
    fields = "p:fraction rejected:boolean r:Array observed:Array lower:Array upper:Array central:Array nsim:count "
        .. "undefined:integer alpha:fraction alternative:string seed?:integer metric?:metric unit?:string "
        .. "_layout:table",
    save = function(test) return { measure = test.type } end,
    restore = function(state, saved)
        return rank.new(api.merge(state, { type = saved.measure }), state._layout)
    end,
}

CLASSES.Rows = {
    fields = "_n:integer _factors?:table failed?:integer stale?:integer",
    save = function(t) return { columns = save_frame(t._frame) } end,
    restore = function(state, saved) return rows.new(restore_frame(saved.columns), state._n, state) end,
}

CLASSES.Posterior = {
    fields = "mean:Field sd:Field log_mean:Field log_sd:Field _gp:Process _weight:Array _shifts:Array _counts:Array",
}

CLASSES.Fit = {
    fields = "model:Model parameters:table method:string objective:number converged:boolean at_bound:table "
        .. "warnings:table settings:table curve?:Curve _network:Network _search?:table _contrast?:table "
        .. "loglik?:number aic?:number intensity?:Field terms?:table _beta?:Array _covariance?:Array "
        .. "posterior?:Posterior _se?:table _design?:table",
}

local function each_field(class)
    return CLASSES[class].fields:gmatch("(_?([%w_]+))(%??):(%S+)")
end

-- Networks and their sites are large and shared, so they stand once each in a list.
local SHARED = { Network = true, Pattern = true }

local function encode(value, shared)
    local class = api.class_of(value)
    if type(value) == "number" and store.number_name(value) then
        return { type = "number", value = store.number_name(value) }
    elseif type(value) == "function" then
        report.fail("a Lua function cannot be saved; turn an intensity into a field first, with net:field(f)")
    elseif class == "Array" then
        local values = value:_finite():min() == 0 and value:totable() or value
        for i = 1, type(values) == "table" and #values or 0 do
            values[i] = store.number_name(values[i]) or values[i]
        end
        return { type = "Array", values = values }
    elseif type(value) ~= "table" then
        return value
    elseif shared[value] then
        return shared[value]
    end
    local plain, saved = value, {}
    if class then
        plain = CLASSES[class].save and CLASSES[class].save(value) or {}
        for key, name in each_field(class) do
            plain[name] = value[key]
        end
    end
    for _, key in ipairs(format.sorted_keys(plain)) do
        saved[key] = encode(plain[key], shared)
    end
    saved.type = class or saved.type
    if SHARED[class] then
        table.insert(shared.list, saved)
        shared[value] = { type = "shared", index = #shared.list }
    end
    return shared[value] or saved
end

-- The text of the file, or nil for what this format does not hold.
function store.encode(object)
    local class = api.class_of(object)
    if not CLASSES[class] or SHARED[class] then
        return nil
    end
    local shared = { list = {} }
    local saved = encode(object, shared)
    return core.json.encode({ format = "lincox", version = store.VERSION, written_by = core.version,
        object = saved, shared = shared.list }, #shared.list == 0) .. "\n"
end

local function decode(saved, shared)
    if type(saved) ~= "table" then
        return saved
    elseif saved.type == "number" then
        return assert(NOT_FINITE[saved.value], "unknown number")
    elseif saved.type == "shared" then
        return assert(shared[saved.index], "a reference leads nowhere")
    elseif saved.type == "Array" then
        for i, x in ipairs(saved.values) do
            saved.values[i] = NOT_FINITE[x] or x
        end
        return contract.check(saved.values, "numbers", "an array")
    end
    for key, value in pairs(saved) do
        saved[key] = decode(value, shared)
    end
    if not saved.type then
        return saved
    end
    local class, state = assert(CLASSES[saved.type], "unknown type of object"), {}
    for key, name, optional, type_name in each_field(saved.type) do
        if saved[name] ~= nil or optional == "" then
            state[key] = contract.check(saved[name], type_name, name)
        end
    end
    return class.restore and class.restore(state, saved) or api.new(saved.type, state)
end

function store.decode(text, path)
    local file, problem = core.json.decode(text)
    if not file then
        report.fail("%s, %s; is the file cut short?", path, problem)
    elseif file.format ~= "lincox" or type(file.version) ~= "number" then
        report.fail("%s was not written by lc.write; if it is GeoJSON, use network.read or net:read_points", path)
    elseif file.version ~= store.VERSION then
        report.fail("%s has format version %s, and this lincox reads version %d; upgrade lincox", path,
            file.version, store.VERSION)
    end
    local ok, object = pcall(function()
        local shared = {}
        for k, saved in ipairs(file.shared) do
            shared[k] = decode(saved, shared)
        end
        local object = decode(file.object, shared)
        assert(api.class_of(object) and tostring(object), "it holds no object")
        return object
    end)
    if not ok then
        report.fail("%s is damaged: %s", path, report.cause(object))
    end
    return object
end

return store
