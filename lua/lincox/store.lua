-- Saved objects: versioned JSON that is restored exactly. docs/formats.md describes it.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local schema = require "lincox.store.schema"

local store = {}

-- Entry v rewrites a file of version v, as it was parsed, into the next version.
local MIGRATIONS = { (require "lincox.store.from_version_1") }
local VERSION = #MIGRATIONS + 1

local NOT_FINITE = { NaN = 0 / 0, Inf = math.huge, ["-Inf"] = -math.huge }

-- JSON has no word for what is not finite. Nil for any other number.
function store.number_name(x)
    if x ~= x then
        return "NaN"
    elseif math.abs(x) == math.huge then
        return x > 0 and "Inf" or "-Inf"
    end
end

function store.named_number(name)
    return NOT_FINITE[name]
end

local function encode_array(array)
    if array:_finite():min() ~= 0 then
        return { type = "Array", values = array }
    end
    local values = array:totable()
    for i, x in ipairs(values) do
        values[i] = store.number_name(x) or x
    end
    return { type = "Array", values = values }
end

-- `shared` holds the `list` of objects that stand once in a file, and the reference to each.
local function encode(value, shared)
    if type(value) == "number" and store.number_name(value) then
        return { type = "number", value = store.number_name(value) }
    elseif type(value) == "function" then
        report.fail("a Lua function cannot be saved; turn an intensity into a field first, with net:field(f)")
    elseif api.class_of(value) == "Array" then
        return encode_array(value)
    elseif type(value) ~= "table" then
        return value
    elseif shared[value] then
        return shared[value]
    end
    local type_name = schema.type_of(value)
    local record, saved = type_name and schema.save(type_name, value) or value, { type = type_name }
    for _, key in ipairs(format.sorted_keys(record)) do
        saved[key] = encode(record[key], shared)
    end
    if type_name and schema.types[type_name].is_shared then
        table.insert(shared.list, saved)
        shared[value] = { type = "shared", index = #shared.list }
    end
    return shared[value] or saved
end

-- The text of the file, or nil for what this format does not hold.
function store.encode(object)
    local entry = schema.types[api.class_of(object)]
    if not entry or entry.is_only_a_part then
        return nil
    end
    local shared = { list = {} }
    local saved = encode(object, shared)
    return core.json.encode({ format = "lincox", version = VERSION, written_by = core.version,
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
    local record, type_name = {}, saved.type
    for key, value in pairs(saved) do
        if key ~= "type" then
            record[key] = decode(value, shared)
        end
    end
    if type_name then
        return schema.restore(type_name, record)
    end
    return record
end

local function restore(file)
    for version = file.version, VERSION - 1 do
        MIGRATIONS[version](file)
    end
    local shared = {}
    for k, saved in ipairs(file.shared) do
        shared[k] = decode(saved, shared)
    end
    local object = decode(file.object, shared)
    assert(api.class_of(object) and tostring(object), "it holds no object")
    return object
end

function store.decode(text, path)
    local file, problem = core.json.decode(text)
    if not file then
        report.fail("%s, %s; is the file cut short?", path, problem)
    elseif file.format ~= "lincox" or type(file.version) ~= "number" then
        report.fail("%s was not written by lc.write; if it is GeoJSON, use network.read or net:read_points", path)
    elseif file.version ~= VERSION and not MIGRATIONS[file.version] then
        report.fail("%s has format version %s, and this lincox reads up to version %d; upgrade lincox", path,
            file.version, VERSION)
    end
    local status, object = report.attempt(restore, file)
    if status ~= "ok" then
        report.fail("%s is damaged: %s", path, report.cause(object))
    end
    return object
end

return store
