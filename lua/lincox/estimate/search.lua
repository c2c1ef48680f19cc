-- What all estimators share: which parameters are sought, and what came of the search.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local families = require "lincox.gp.families"
local kinds = require "lincox.model.kinds"
local models = require "lincox.model.model"
local process = require "lincox.gp.process"
local report = require "lincox.internal.report"

local search = {}

local DEFAULT_H = { 1, 5 }

---@class SearchOptions
---@field model? "lgcp"|"icp"|"pcpp"|"dpp" By default "lgcp".
---@field covariance? family By default "exponential".
---@field fixed? table Holds parameters at given values, as in `{ h = 2 }`.
---@field start? table Start values, by name. None is needed.
---@field h? count[] The least and the greatest h to try; by default `{ 1, 5 }`.

-- The names of a model's parameters other than rho, and the type of each by name.
local function parameters_of(kind, family)
    local names, types = {}, {}
    local function add(name, type_name)
        names[#names + 1], types[name] = name, type_name
    end
    if kind.has_variance then
        add("sigma2", "positive")
    end
    for _, parameter in ipairs(family.parameters) do
        add(parameter.name, parameter.type)
    end
    if kind.has_h then
        add("h", "count")
    end
    return names, types
end

local function check_values(values, option, kind, family)
    local names, types = parameters_of(kind, family)
    for _, setting in ipairs(option == "fixed" and family.settings or {}) do
        names[#names + 1], types[setting.name] = setting.name, setting.type
    end
    for name, value in pairs(values) do
        if not types[name] then
            report.fail("%s names '%s', which is no parameter of this model; %s", option,
                tostring(name), families.with_setting(name) or report.suggest(name, names))
        end
        contract.check(value, types[name], option .. "." .. name)
    end
    families.check(family, values)
end

local function range_of_h(kind, wanted, fixed)
    if wanted and not kind.has_h then
        report.fail("only an ICP and a PCPP have h")
    elseif wanted and fixed then
        report.fail("give h or fixed.h, not both")
    elseif not kind.has_h then
        return 1, 1
    end
    local h = wanted or DEFAULT_H
    if fixed then
        h = { fixed, fixed }
    end
    if #h ~= 2 or h[1] > h[2] or h[2] > core.limits.fields then
        report.fail("h must be { least, greatest }, up to %d", core.limits.fields)
    end
    return h[1], h[2]
end

-- The search as C takes it. It also has its `family`, the `names` of its parameters, those that are `free`, and in
-- `asked` the user's fixed, start and h.
function search.spec(options, metric)
    local kind_name = options.model or "lgcp"
    local kind, family = kinds[kind_name], families.named[options.covariance or "exponential"]
    local fixed, start = api.merge(options.fixed or {}), api.merge(options.start or {})
    check_values(fixed, "fixed", kind, family)
    check_values(start, "start", kind, family)
    local spec = { family = family, fixed = api.merge(fixed), start = start, names = parameters_of(kind, family),
        free = {}, asked = { fixed = fixed, start = start, h = options.h } }
    for _, name in ipairs(spec.names) do
        if not fixed[name] then
            table.insert(spec.free, name)
        end
    end
    spec.h_low, spec.h_high = range_of_h(kind, options.h, fixed.h)
    if not kind.has_variance then
        spec.fixed.sigma2 = 1
    end
    spec.model = { kind = kind_name, gp = api.merge(start, spec.fixed, { family = family.name, metric = metric }) }
    return spec
end

function search.require_isotropy(spec)
    if not spec.family.is_isotropic then
        report.fail("this needs a covariance that depends on distance alone, and %s's does not; "
            .. "use estimate.laplace", spec.family.name)
    end
end

-- The model with the given values of the parameters.
function search.model(spec, values, rho)
    local state = { rho = rho, gp = process.new(spec.family, api.merge(spec.model.gp, values)) }
    if kinds[spec.model.kind].has_h then
        state.h = math.tointeger(values.h)
    end
    return models.new(spec.model.kind, state)
end

local function describe_range_bound(side, kind)
    if side > 0 then
        return "is far beyond the distances used"
    elseif kind.repels then
        return "shrank to nothing, so the events show no repulsion"
    end
    return "shrank to nothing"
end

local function describe_bound(name, side, spec)
    if name == "sigma2" and side < 0 then
        return "sigma2 ran to its lower bound: there is no clustering to fit"
    elseif name == "sigma2" then
        return "sigma2 ran to its upper bound: the data ask for more clustering than this model has, or do not fix it"
    elseif spec.family.parameters[name].is_scale then
        return ("%s ran to its bound: the correlation range %s"):format(name,
            describe_range_bound(side, kinds[spec.model.kind]))
    end
    return ("%s ran to its %s bound"):format(name, side > 0 and "upper" or "lower")
end

-- The fields of a fit that come from C's result. Its `warnings` are not yet told.
function search.outcome(spec, result, rho)
    local state = { model = search.model(spec, result.values, rho), objective = result.objective, parameters = {},
        at_bound = {}, warnings = {}, converged = result.settled and next(result.bound) == nil, _search = spec }
    if type(rho) == "number" then
        state.parameters.rho = rho
    end
    for _, name in ipairs(spec.names) do
        state.parameters[name] = result.values[name]
        if result.bound[name] then
            table.insert(state.at_bound, name)
            table.insert(state.warnings, describe_bound(name, result.bound[name], spec))
        end
    end
    if spec.h_low < spec.h_high and result.values.h == spec.h_high then
        table.insert(state.at_bound, "h")
        table.insert(state.warnings, ("h = %d is the greatest of those tried (%d to %d); widen h, or fix it")
            :format(spec.h_high, spec.h_low, spec.h_high))
    end
    if not result.settled then
        table.insert(state.warnings, "the search did not converge; try start values, or fix a parameter")
    end
    return state
end

return search
