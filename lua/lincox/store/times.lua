-- The saved forms of what is found by time; see store/schema.lua.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local atlas = require "lincox.network.atlas"
local effect = require "lincox.risk.effect"
local knox = require "lincox.envelope.knox"
local surface = require "lincox.summary.surface"

-- A type whose record is these of its fields, with the matrices among them row after row.
local function with_matrices(new, facts, matrices)
    local entry = {}
    function entry.save(object)
        local saved = api.pick(object, facts)
        for _, name in ipairs(matrices) do
            saved[name] = object[name] and object[name]:flatten()
        end
        return saved
    end
    function entry.restore(saved)
        for _, name in ipairs(matrices) do
            assert(not saved[name] or #saved[name] == #saved.r * #saved.t, "a table does not match its bands")
            saved[name] = saved[name] and core.array.join({ saved[name] }, #saved.r)
        end
        return new(saved)
    end
    return entry
end

---@class SavedKnox
---@field r Array
---@field t Array
---@field observed Array
---@field expected Array
---@field p Array
---@field global_p fraction
---@field n count
---@field nsim count
---@field seed integer
---@field metric metric
---@field unit? string
---@field warnings string[]
local Knox = with_matrices(knox.new, { "r", "t", "global_p", "n", "nsim", "seed", "metric", "unit", "warnings" },
    { "observed", "expected", "p" })

---@class SavedSurface
---@field kind "k"|"pcf"
---@field r Array
---@field t Array
---@field value Array
---@field poisson Array
---@field independent Array
---@field metric metric
---@field n count
---@field unit? string
---@field lower? Array
---@field upper? Array
---@field p? fraction
---@field rejected? boolean
---@field alpha? fraction
---@field nsim? count
---@field seed? integer
local Surface = with_matrices(surface.new,
    { "kind", "r", "t", "metric", "n", "unit", "p", "rejected", "alpha", "nsim", "seed" },
    { "value", "poisson", "independent", "lower", "upper" })

---@class SavedAtlas
---@field sites Pattern
---@field labels string[]
---@field start Array
---@field period string
---@field values Array Those of one map after another.
---@field bandwidth? positive
---@field time_bandwidth? positive
local Atlas = {}

local ATLAS_FACTS = { "sites", "labels", "start", "period", "bandwidth", "time_bandwidth" }

function Atlas.save(maps)
    return api.merge(api.pick(maps, ATLAS_FACTS), { values = maps._values })
end

function Atlas.restore(saved)
    assert(#saved.values == #saved.labels * #saved.sites, "the maps do not match their sites")
    return atlas.new(api.merge(api.pick(saved, ATLAS_FACTS), { _values = saved.values }))
end

---@class SavedEffect
---@field partition Partition
---@field parts Array The treated ones. The next four have a number for each.
---@field dates Array
---@field before Array
---@field after Array
---@field expected Array
---@field doubt positive The relative variance of all the expected events.
---@field unadjusted nonnegative The events after, at the rate before.
---@field level fraction
local Effect = { restore = effect.new }

function Effect.save(e)
    return e._parts
end

return { Knox = Knox, Surface = Surface, Atlas = Atlas, Effect = Effect }
