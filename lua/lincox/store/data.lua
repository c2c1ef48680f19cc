-- The saved forms of networks, what lies on them, and tables; see store/schema.lua.
local api = require "lincox.internal.api"
local columns = require "lincox.store.columns"
local design = require "lincox.trend.design"
local distance = require "lincox.network.distance"
local field = require "lincox.network.field"
local findings = require "lincox.network.findings"
local grid = require "lincox.network.grid"
local heat = require "lincox.estimate.heat"
local network = require "lincox.network.network"
local palm = require "lincox.model.palm"
local pattern = require "lincox.network.pattern"
local replicates = require "lincox.replicates.replicates"
local rows = require "lincox.rows"
local spans = require "lincox.network.spans"
local trend = require "lincox.trend.trend"

local pick = api.pick

---@class SavedCrs
---@field works string
---@field source string
---@field name string
---@field unit? string
---@field source_is_angular? boolean
---@field z_scale? positive

---@class SavedArbor
---@field from Array
---@field to Array
---@field radius? number

---@class SavedSpan
---@field names string[]
---@field lengths Array

---@class SavedNetwork
---@field x Array
---@field y Array
---@field z? Array
---@field from Array
---@field to Array
---@field attributes SavedColumn[]
---@field ids? Array|table
---@field last_id? integer
---@field feature? Array
---@field unit? string
---@field crs? SavedCrs
---@field scale? table
---@field arbor? SavedArbor
---@field node_ids? Array|table If it has a root, those of its source's nodes.
---@field node_vertices? Array And their vertices.
---@field spans? SavedSpan[]
---@field report table
local Network = { is_shared = true, is_only_a_part = true }

function Network.save(net)
    local nodes = net._arbor and net._nodes or {}
    return api.merge(pick(net._drawing, net:_axes()), pick(net._drawing, { "from", "to" }), {
        attributes = columns.save_frame(net._attributes), ids = net._ids and columns.save(net._ids),
        last_id = net._last_id, feature = net.feature, unit = net.unit, crs = net._crs,
        node_ids = nodes.ids and columns.save(nodes.ids), node_vertices = nodes.vertex,
        scale = net._scale, arbor = net._arbor, spans = spans.save(net._spans), report = api.merge(net.report) })
end

function Network.restore(saved)
    return network.build(saved, { _attributes = columns.restore_frame(saved.attributes),
        _ids = saved.ids and columns.restore(saved.ids), _last_id = saved.last_id, unit = saved.unit, _crs = saved.crs,
        _nodes = saved.node_vertices
            and { ids = saved.node_ids and columns.restore(saved.node_ids), vertex = saved.node_vertices },
        _scale = saved.scale, _arbor = saved.arbor, _spans = spans.restore(saved.spans), feature = saved.feature,
        report = findings.report(saved.report) })
end

---@class SavedGrid: GridOptions
---@field least? count

---@class SavedPlaces
---@field seg Array By position among the network's segments.
---@field tp Array

---@class SavedTimes
---@field clock? Array
---@field offset? Array
---@field is_timed? Array
---@field source? string[]
---@field is_named? boolean
---@field guessed? string
---@field problem? string

---@class SavedPattern
---@field network Network
---@field grid? SavedGrid For the sites of a grid, in place of the rest.
---@field cuts? SavedPlaces Or for one of uneven cells, where those begin.
---@field seg? Array
---@field tp? Array
---@field marks? SavedColumn[]
---@field times? SavedTimes
local Pattern = { is_shared = true, is_only_a_part = true }

function Pattern.save(X)
    if X._grid then
        return { network = X.network, grid = X._spec, cuts = X._cuts }
    end
    return { network = X.network, seg = X._places.seg, tp = X.tp, marks = columns.save_frame(X._marks),
        times = X._marks.times }
end

function Pattern.restore(saved)
    if saved.grid then
        return grid.build(saved.network, saved.grid)
    elseif saved.cuts then
        return grid.of_cuts(saved.network, saved.cuts)
    end
    local marks = columns.restore_frame(saved.marks)
    marks.times = saved.times
    return pattern.new(saved.network, pick(saved, { "seg", "tp" }), { _marks = marks })
end

---@class SavedCovariate
---@field name string
---@field attribute? string
---@field values? Array|table At the sites, if it is no attribute.
---@field levels? table
---@field knots? Array
---@field is_monomial? boolean Only if it came from version 1.

---@class SavedDesign
---@field sites Pattern
---@field degree integer
---@field origin? Array
---@field covariates SavedCovariate[]
---@field exposure? Array
---@field to_user? Array
local Design = { is_shared = true, is_only_a_part = true }

local function with_values(covariates, convert)
    local list = {}
    for k, covariate in ipairs(covariates) do
        list[k] = api.merge(covariate, { values = covariate.values and convert(covariate.values) })
    end
    return list
end

function Design.save(d)
    return api.merge(d.recipe, { sites = d.sites, covariates = with_values(d.recipe.covariates, columns.save) })
end

function Design.restore(saved)
    local recipe = pick(saved, { "degree", "origin", "exposure", "to_user" })
    recipe.covariates = with_values(saved.covariates, columns.restore)
    return design.of_recipe(saved.sites, recipe)
end

---@class SavedTrend
---@field design table
---@field beta Array
---@field covariance? Array

---@class SavedPalm
---@field rho intensity
---@field gp Process
---@field points Pattern

---@class SavedDistance
---@field points Pattern
---@field metric metric
---@field cost? string

---@class SavedKernel: SavedPlaces
---@field weights? Array
---@field bandwidths? Array

---@class SavedShuffles
---@field signed_p Array
---@field nsim count
---@field alpha fraction
---@field seed integer

---@class SavedField
---@field sites Pattern
---@field name string
---@field value? Array Unless it follows from one of the next three.
---@field trend? SavedTrend
---@field palm? SavedPalm
---@field distance? SavedDistance
---@field kernel? SavedKernel The events of a density.
---@field test? SavedShuffles That of a relative risk.
---@field overall? fraction
---@field smooth? boolean
---@field signed? boolean
---@field bandwidth? positive
---@field method? string
---@field exact? boolean
---@field seed? integer
local Field = { is_shared = true }

local FIELD_FACTS = { "name", "bandwidth", "overall", "method", "exact", "seed" }

function Field.save(f)
    local saved = api.merge(pick(f, FIELD_FACTS), { sites = f.sites, smooth = f._smooth, signed = f._signed,
        trend = f._trend, test = f._test })
    if f._formula then
        saved[f._formula.kind] = pick(f._formula, { "rho", "gp", "points", "metric", "cost" })
    elseif not f._trend then
        saved.value = f.value
    end
    if f._kernel then
        saved.kernel = api.merge(f._kernel.places, pick(f._kernel, { "weights", "bandwidths" }))
    end
    return saved
end

function Field.restore(saved)
    local state = api.merge(pick(saved, FIELD_FACTS), { _smooth = saved.smooth, _signed = saved.signed,
        _test = saved.test })
    if saved.trend then
        assert(#saved.trend.beta == #saved.trend.design.names, "a trend's coefficients do not match its terms")
        state._trend, saved.value = saved.trend, saved.value or trend.values(saved.trend)
    elseif saved.palm then
        return palm.intensity(saved.palm.rho, saved.palm.gp, saved.palm.points, saved.sites)
    elseif saved.distance then
        return distance.to(saved.sites.network, saved.distance.points, saved.distance)
    end
    assert(saved.value and #saved.value == #saved.sites, "a field's values do not match its sites")
    if saved.kernel then
        local kernel = pick(saved.kernel, { "weights", "bandwidths" })
        kernel.places, state.bandwidths = pick(saved.kernel, { "seg", "tp" }), kernel.bandwidths
        return heat.field(saved.sites, saved.value, kernel, state)
    end
    return field.new(saved.sites, saved.value, state)
end

---@class SavedView
---@field kind "parts"|"cure"|"curve"|"scores"|"counts"|"effects"
---@field partition? Partition
---@field curves? Rows

---@class SavedRows
---@field heading? string
---@field view? SavedView
---@field parts? Array[]
---@field n integer
---@field columns SavedColumn[]
---@field factors? string[]
---@field failed? integer
---@field stale? integer
local Rows = {}

local ROWS_FACTS = { "heading", "parts", "failed", "stale" }

function Rows.save(t)
    return api.merge(pick(t, ROWS_FACTS),
        { n = #t, columns = columns.save_frame(t._frame), factors = t._factors, view = t._view })
end

function Rows.restore(saved)
    return rows.new(columns.restore_frame(saved.columns), saved.n,
        api.merge(pick(saved, ROWS_FACTS), { _factors = saved.factors, _view = saved.view }))
end

---@class SavedReplicates
---@field patterns Pattern[]
---@field conditions SavedColumn[]
---@field group string|false
---@field animal string|false
---@field paired boolean
---@field control? number|string|boolean
local Replicates = {}

function Replicates.save(R)
    return { patterns = R._patterns, conditions = columns.save_frame(R:_given()), group = R.group or false,
        animal = R.animal or false, paired = R.paired or false, control = R.groups and R.groups[1] }
end

function Replicates.restore(saved)
    return replicates.new(saved.patterns, columns.restore_frame(saved.conditions), saved)
end

return { Network = Network, Pattern = Pattern, Design = Design, Field = Field, Rows = Rows, Replicates = Replicates }
