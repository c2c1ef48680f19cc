-- The saved forms of models, and of what is estimated; see store/schema.lua.
local api = require "lincox.internal.api"
local chains = require "lincox.estimate.chains"
local cox = require "lincox.cox"
local curve = require "lincox.summary.curve"
local families = require "lincox.gp.families"
local fit = require "lincox.estimate.fit"
local gp = require "lincox.gp"
local kinds = require "lincox.model.kinds"
local marginal = require "lincox.estimate.marginal"
local posterior = require "lincox.model.posterior"
local rank = require "lincox.envelope.rank"
local repulsive = require "lincox.repulsive"
local search = require "lincox.estimate.search"

local pick = api.pick

---@class SavedProcess
---@field family family
---@field sigma2 positive
---@field metric? metric
---@field parameters table The family's, by name.
local Process = {}

function Process.save(process)
    return { family = process.family, sigma2 = process.sigma2, metric = process.metric,
        parameters = pick(process, families.defining(process)) }
end

function Process.restore(saved)
    return gp[saved.family](api.merge(saved.parameters, pick(saved, { "sigma2", "metric" })))
end

---@class SavedModel
---@field kind string The name of its constructor, whose options the rest are.
---@field rho? intensity
---@field gp? Process
---@field h? count
---@field distance? positive
---@field n? count
---@field metric? metric
local Model = {}

function Model.save(model)
    local saved = pick(model, { "kind", "rho", "gp", "h", "distance", "n" })
    if not model.gp then
        saved.metric = model.metric
    end
    return saved
end

function Model.restore(saved)
    local kind = saved.kind
    assert(kinds[kind], "unknown kind of model")
    saved.kind = nil
    return (cox[kind] or repulsive[kind])(saved)
end

---@class SavedRatios
---@field top Array
---@field bottom Array
---@field nunits count
---@field rho nonnegative
---@field length positive

---@class SavedCurve
---@field kind string
---@field r Array
---@field value Array
---@field poisson Array
---@field metric metric
---@field cost? string
---@field n integer
---@field intensity? Array|intensity
---@field bandwidth? positive
---@field edge? string
---@field coincident? integer
---@field unit? string
---@field network? Network
---@field cross? boolean Whether it is of two types.
---@field weights? string
---@field global? boolean Whether it was reweighted globally.
---@field npatterns? count
---@field se? Array
---@field lower? Array
---@field upper? Array
---@field pooled? SavedRatios
local Curve = {}

local CURVE_FACTS = { "kind", "r", "value", "poisson", "metric", "n", "intensity", "bandwidth", "edge", "coincident",
    "unit", "cost", "npatterns", "se", "lower", "upper" }

function Curve.save(c)
    return api.merge(pick(c, CURVE_FACTS),
        { network = c._network, cross = c._cross, weights = c._weights, global = c._global, pooled = c._pooled })
end

function Curve.restore(saved)
    return curve.new(api.merge(pick(saved, CURVE_FACTS),
        { _network = saved.network, _cross = saved.cross, _weights = saved.weights, _global = saved.global,
            _pooled = saved.pooled }))
end

---@class SavedTestPart
---@field name string
---@field n count
---@field summary? string
---@field group? string
---@field against? string

---@class SavedTest
---@field p fraction
---@field plain_p? fraction
---@field rejected boolean
---@field r Array
---@field observed Array
---@field lower Array
---@field upper Array
---@field central Array
---@field nsim count
---@field undefined integer
---@field alpha fraction
---@field alternative string
---@field seed? integer
---@field metric? metric
---@field cost? string
---@field unit? string
---@field permuted? string
---@field groups? Rows
---@field intensity_p? fraction
---@field measure string The test's `type`.
---@field layout SavedTestPart[] The functions in the arrays.
local Test = {}

local TEST_FACTS = { "p", "plain_p", "rejected", "r", "observed", "lower", "upper", "central", "nsim", "undefined",
    "alpha", "alternative", "seed", "metric", "cost", "unit", "permuted", "groups", "intensity_p" }

function Test.save(test)
    return api.merge(pick(test, TEST_FACTS), { measure = test.type, layout = test._layout })
end

function Test.restore(saved)
    return rank.new(api.merge(pick(saved, TEST_FACTS), { type = saved.measure }), saved.layout)
end

---@class SavedPosterior
---@field gp Process
---@field sites Pattern
---@field log_mean Array
---@field log_sd Array
---@field mean? Array If it came from Markov chains, or from version 1.
---@field sd? Array Likewise.
---@field fields? Array From Markov chains: the draws of the log intensity that were kept, one after another.
---@field weight? Array Otherwise: the precision that the events add at each site.
---@field shifts? Array And for each term of a fitted trend, by site, one independent share of its uncertainty.
---@field counts Array The events on each segment.
local Posterior = { restore = posterior.new }

function Posterior.save(p)
    return p._parts
end

---@class SavedSearch
---@field fixed table
---@field start table
---@field h? count[]

---@class SavedFit
---@field method string
---@field network Network
---@field model Model
---@field parameters table
---@field objective number
---@field converged boolean
---@field at_bound string[]
---@field warnings string[]
---@field settings table
---@field search? SavedSearch The options of that name, for the bootstrap.
---@field curve? Curve
---@field intensity? Field
---@field posterior? Posterior
---@field loglik? number
---@field aic? number
---@field terms? string[]
---@field coefficients? Array
---@field covariance? Array Theirs, row after row.
---@field parameter_se? table
---@field intervals? table[] The rows of that name.
---@field design? table
---@field npatterns? count
---@field models? Model[]
---@field patterns? Rows
---@field variation? table
---@field quantiles? Array
---@field groups? table
---@field chains? Array For MCMC, the columns of its draws, one after another.
---@field chain_columns? string[] Their names.
local Fit = {}

local FIT_FACTS = { "method", "model", "parameters", "objective", "converged", "at_bound", "warnings", "settings",
    "curve", "intensity", "posterior", "loglik", "aic", "terms", "npatterns", "models", "patterns", "variation" }

function Fit.save(f)
    return api.merge(pick(f, FIT_FACTS), { network = f._network, search = f._search and f._search.asked,
        coefficients = f._beta, covariance = f._covariance, parameter_se = f._se, design = f._design,
        quantiles = f._quantiles, groups = f._groups,
        intervals = f.intervals and marginal.as_list(f.intervals) }, f.draws and chains.saved(f.draws) or {})
end

function Fit.restore(saved)
    local state = api.merge(pick(saved, FIT_FACTS), { _network = saved.network, _beta = saved.coefficients,
        _covariance = saved.covariance, _se = saved.parameter_se, _design = saved.design,
        _quantiles = saved.quantiles, _groups = saved.groups })
    state.intervals = saved.intervals and marginal.as_rows(saved.intervals)
    if saved.chains then
        state = api.merge(state, chains.of_columns(saved.chain_columns, saved.chains))
    end
    if saved.search then
        local model = saved.model
        state._search = search.spec(api.merge(saved.search, { model = model.kind, covariance = model.gp.family }),
            model.metric or "resistance")
    end
    return fit.new(state)
end

return { Process = Process, Model = Model, Curve = Curve, Test = Test, Posterior = Posterior, Fit = Fit }
