-- The saved forms of partitions and risk fits; see store/schema.lua.
local api = require "lincox.internal.api"
local columns = require "lincox.store.columns"
local partition = require "lincox.network.partition"
local risk = require "lincox.risk.risk"

---@class SavedPartPlaces: SavedPlaces
---@field part Array

---@class SavedPartGraph
---@field nparts count The first nodes are the parts.
---@field x Array The middle of each node.
---@field y Array
---@field z Array
---@field from Array The ends of each link.
---@field to Array
---@field length Array

---@class SavedPartition
---@field network Network
---@field settings table
---@field degree Array
---@field pieces SavedPartPlaces Where each part's share of a segment begins.
---@field probes SavedPartPlaces The middle of each stretch, and a place on each arm of a junction.
---@field graph SavedPartGraph
local Partition = { is_shared = true }

-- The parts are stored, and not made again from the settings: arrays by part must outlive a better way of cutting.
function Partition.save(P)
    return api.merge(P._layout, { network = P.network, settings = P.settings })
end

function Partition.restore(saved)
    return partition.new(saved.network, api.pick(saved, { "degree", "pieces", "probes", "graph" }), saved.settings)
end

---@class SavedRiskPosterior
---@field count Array
---@field exposure Array With the length.
---@field log_rate Array The posterior mean of the trend and the field, on the scale of logarithms.
---@field variance Array Their posterior variance.
---@field shapes Array For stretches and for junctions, if there are any.
---@field sigma2? positive
---@field range? positive

---@class SavedSeverity
---@field mean Array
---@field log_variance Array

---@class SavedDrift
---@field period string
---@field labels string[]
---@field next_label string
---@field start Array By period, as are the next two.
---@field events Array
---@field duration Array What the data cover of each, over the usual length.
---@field correlation fraction This and the next four are the parameters of src/risk/drift.h.
---@field own positive
---@field burst positive
---@field sigma2? positive
---@field range? positive
---@field settled boolean
---@field next Array By part, as are the next three: what lasts of Z in the next period.
---@field next_variance Array
---@field rise Array
---@field rise_variance Array
---@field by_period Array For one period after another.

---@class SavedRisk
---@field partition Partition
---@field network Network That whose attributes the fit could use.
---@field posterior SavedRiskPosterior
---@field trend Array
---@field terms string[]
---@field coefficients Array
---@field se Array
---@field rate_ratios? Rows
---@field level fraction
---@field severity? SavedSeverity
---@field drift? SavedDrift
---@field names? Array|table Of the parts, if they come from the events.
---@field converged boolean
---@field warnings string[]
local Risk = {}

function Risk.save(r)
    return api.merge(r._parts, { names = r._parts.names and columns.save(r._parts.names) })
end

function Risk.restore(saved)
    return risk.new(api.merge(saved, { names = saved.names and columns.restore(saved.names) }))
end

return { Partition = Partition, Risk = Risk }
