-- What a saved file holds, in version 2.
--
-- The annotations in the files below are the schema: a record of the type T is checked against the class SavedT,
-- when it is written and when it is read. Each type has
--   save(object)     its record
--   restore(record)  the object, with all that could be rebuilt
--   is_shared        true if it is large, and so stands once in a file however often it is used
--   is_only_a_part   true if it is not saved on its own
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"

local schema = {
    types = api.merge((require "lincox.store.data"), (require "lincox.store.results"), (require "lincox.store.risk"),
        (require "lincox.store.times")),
}

-- Nil for a plain table. What is no object of a class may name its type in `_saved_as`.
function schema.type_of(value)
    return api.class_of(value) or value._saved_as
end

local function checked(type_name, record)
    return contract.check(record, "Saved" .. type_name, type_name)
end

function schema.save(type_name, object)
    return checked(type_name, schema.types[type_name].save(object))
end

function schema.restore(type_name, record)
    local entry = assert(schema.types[type_name], "unknown type of object")
    return entry.restore(checked(type_name, record))
end

return schema
