-- Sets up and fits the model of src/risk/fit.h.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local covariates = require "lincox.trend.covariates"
local design = require "lincox.trend.design"
local exposure = require "lincox.trend.exposure"
local frame = require "lincox.internal.frame"
local pattern = require "lincox.network.pattern"
local ratios = require "lincox.trend.ratios"
local report = require "lincox.internal.report"
local scale = require "lincox.network.scale"

local model = {}

local sum_by, best_by = core.array.sum_by, core.array.best_by

local PRIOR_SD = 3 -- of the log rate ratio for a usual difference in a term
local KINDS = { "stretch", "3-way junction", "4-way junction" } -- the last has four arms or more

---@class RiskModelOptions: CovariateOptions
---@field partition? Partition By default `net:partition()`.

-- The events' network, with any attributes that only the partition's has.
local function network_of(X, P)
    X.network:_require_same(P.network, "partition")
    local own, missing = X.network._attributes, {}
    for _, name in ipairs(P.network._attributes) do
        if not frame.find(own, name) then
            table.insert(missing, name)
        end
    end
    if not missing[1] then
        return X.network
    end
    local both = frame.extend(frame.extend(frame.new(), own), frame.of(P.network._attributes.columns, missing))
    return X.network:_with_attributes(both)
end

-- The group of each part, for the shapes, and the names of the groups.
function model.groups(P)
    if P.njunctions == 0 or P.njunctions == #P then
        return core.array.range(1, 1, #P), { P.njunctions == 0 and "stretch" or "junction" }
    end
    return 1 + P.degree:_with("min", 1), { "stretch", "junction" }
end

-- All that does not depend on the counts.
function model.prepare(X, options)
    local P = options.partition or X.network:partition()
    local net, layout = network_of(X, P), P._layout
    local probes = pattern.new(net, layout.probes)
    local setting = { partition = P, probes = probes, covariates = covariates.read(options, probes),
        exposure = P.length, has_exposure = options.exposure ~= nil }
    covariates.settle { setting.covariates }
    for _, covariate in ipairs(setting.covariates) do
        if covariate.name == "kind" then
            report.fail("a covariate cannot be called kind, which tells junctions from stretches; give it by name")
        end
    end
    if options.exposure then
        setting.probe_exposure = exposure.at(options.exposure, probes)
        local along = P:_total(exposure.at(options.exposure, pattern.new(net, P._pieces._places)) * P._pieces.cell)
        local busiest = setting.probe_exposure:take(best_by(setting.probe_exposure, layout.probes.part, #P))
        setting.exposure = core.array.choose(P.degree, busiest * P.length, along)
    end
    return setting
end

local function kind_of(degree)
    local codes = (degree - 1):_with("max", 1):_with("min", #KINDS)
    local kinds = { codes = codes, levels = KINDS }
    local levels = {}
    for k, code in ipairs(sum_by(1, codes, #KINDS):_which()) do
        levels[k] = KINDS[code]
    end
    return { name = "kind", values = kinds, levels = levels, against = levels[1] .. " of equal length" }
end

-- The design at some of the probes.
local function design_at(setting, chosen)
    local P = setting.partition
    local list = { kind_of(P.degree:take(P._layout.probes.part:take(chosen))) }
    for _, covariate in ipairs(setting.covariates) do
        local values = frame.take_column(covariate.values, chosen)
        table.insert(list, { name = covariate.name, values = values, knots = covariate.knots,
            levels = covariate.levels and frame.levels(values) })
    end
    return design.of_recipe(setting.probes:take(chosen), { degree = 0, covariates = list })
end

local function priors_of(d)
    local sd = { math.huge }
    for k = 2, #d.names do
        sd[k] = PRIOR_SD / ratios.usual_difference(d, k)
    end
    return core.array.from(sd)
end

-- The lengths between which a field's range is sought.
function model.scales(P)
    return { part_length = P.settings.length or P.length:mean(), extent = scale.diagonal(P.network) }
end

-- C's result for a design with a row for each part.
local function solve(setting, d, prior_sd, count, with_field)
    local P = setting.partition
    design.check_independence(d, setting.exposure)
    local group, names = model.groups(P)
    local job = api.merge(model.scales(P), { terms = d.terms, exposure = setting.exposure, beta_sd = prior_sd,
        count = count, group = group, ngroups = #names })
    if with_field then
        job.graph = P._layout.graph
    end
    return api.merge(core.risk.fit(job), api.pick(job, { "count", "exposure", "group" }))
end

-- The log rate at each probe, by a first fit in which a junction has the mean of its arms' terms.
local function rough_log_rates(setting, count)
    local P, n = setting.partition, #setting.probes
    local part, d, means = P._layout.probes.part, design_at(setting, core.array.range(1, n, n)), {}
    for k in ipairs(d.names) do
        means[k] = sum_by(design.term(d, k), part, #P) / sum_by(1, part, #P)
    end
    local by_part = api.merge(d, { sites = P, terms = core.array.join(means) })
    local beta = solve(setting, by_part, priors_of(d), count, false).beta
    return core.array.product(beta, d.terms, #beta)
end

-- The probe that stands for each part. For a junction that is its busiest arm: the one with the greatest exposure, and
-- among equals the one whose covariates go with the most events.
local function choose_probes(setting, count)
    local P, merit = setting.partition, setting.probes.tp * 0
    local part, traffic = P._layout.probes.part, setting.probe_exposure
    if setting.covariates[1] and P.njunctions > 0 then
        merit = rough_log_rates(setting, count)
    end
    if traffic then
        local most = traffic:take(best_by(traffic, part, #P)):take(part)
        merit = core.array.choose(traffic:_with("==", most), merit, -math.huge)
    end
    return best_by(merit, part, #P)
end

-- Gives the posterior as src/bind/risk.c takes it, with `beta`, `covariance` and `settled`; and the design.
function model.fit(setting, count, with_field)
    exposure.check_events(setting.exposure, count)
    local d = design_at(setting, choose_probes(setting, count))
    return solve(setting, d, priors_of(d), count, with_field), d
end

return model
