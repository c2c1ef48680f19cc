-- What all estimators share: which parameters are sought, and what came of the search.
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local cox = require "lincox.cox"
local families = require "lincox.gp.families"
local format = require "lincox.internal.format"
local gp = require "lincox.gp"
local report = require "lincox.internal.report"

local search = {}

local DEFAULT_H = { 1, 5 }

---@class SearchOptions
---@field model? "lgcp"|"icp"|"pcpp"|"dpp" By default "lgcp".
---@field covariance? family By default "exponential".
---@field fixed? table Holds parameters at given values, as in `{ h = 2 }`.
---@field start? table Start values, by name. None is needed.
---@field h? count[] The least and the greatest h to try; by default `{ 1, 5 }`.

-- The names of a model's parameters, other than rho.
function search.names(kind, family)
    local names = { table.unpack(families.parameters(family)) }
    if kind == "lgcp" or kind == "icp" then
        table.insert(names, 1, "sigma2")
    end
    names[#names + 1] = (kind == "icp" or kind == "pcpp") and "h" or nil
    return names
end

local function check_values(values, option, kind, family)
    local names = search.names(kind, family)
    local known = {}
    for _, name in ipairs(names) do
        known[name] = true
    end
    for name, value in pairs(values) do
        if not known[name] then
            report.fail("%s names '%s', which is no parameter of this model; %s", option,
                tostring(name), report.suggest(name, names))
        end
        local type_name = name == "h" and "count" or name == "lambda" and "number" or "positive"
        contract.check(value, type_name, option .. "." .. name)
    end
    families.check(family, values)
end

local function range_of_h(options, has_h, fixed)
    if options.h and (not has_h or fixed.h) then
        report.fail(has_h and "give h or fixed.h, not both" or "only an ICP and a PCPP have h")
    end
    local h = not has_h and { 1, 1 } or fixed.h and { fixed.h, fixed.h } or options.h or DEFAULT_H
    if #h ~= 2 or h[1] > h[2] or h[2] > cox._MOST_FIELDS then
        report.fail("h must be { least, greatest }, up to %d", cox._MOST_FIELDS)
    end
    return h[1], h[2]
end

-- The search as C takes it.
function search.spec(options, metric)
    local kind, family = options.model or "lgcp", options.covariance or "exponential"
    local fixed, start = api.merge(options.fixed or {}), api.merge(options.start or {})
    check_values(fixed, "fixed", kind, family)
    check_values(start, "start", kind, family)
    local spec = { fixed = fixed, start = start, names = search.names(kind, family), free = {} }
    for _, name in ipairs(spec.names) do
        spec.free[#spec.free + 1] = not fixed[name] and name or nil
    end
    spec.h_low, spec.h_high = range_of_h(options, kind == "icp" or kind == "pcpp", fixed)
    fixed.sigma2 = (kind == "pcpp" or kind == "dpp") and 1 or fixed.sigma2
    spec.model = { kind = kind, gp = api.merge(start, fixed, { family = family, metric = metric }) }
    return spec
end

-- The model with the given values of the parameters.
function search.model(spec, values, rho)
    local kind, family = spec.model.kind, spec.model.gp.family
    local process = { sigma2 = values.sigma2, metric = family ~= "whittle_matern" and spec.model.gp.metric or nil }
    for _, name in ipairs(families.parameters(family)) do
        process[name] = values[name]
    end
    local h = (kind == "icp" or kind == "pcpp") and values.h or nil
    return cox._new(kind, { rho = rho, gp = gp[family](process), h = h })
end

local function describe_bound(name, side, spec)
    local parameters = families.parameters(spec.model.gp.family)
    if name == (parameters.scale or parameters[#parameters]) then
        return ("%s ran to its bound: the correlation range %s"):format(name,
            side > 0 and "is far beyond the distances used"
            or spec.model.kind == "dpp" and "shrank to nothing, so the events show no repulsion" or "shrank to nothing")
    elseif name == "sigma2" then
        return side < 0 and "sigma2 ran to its lower bound: there is no clustering to fit"
            or "sigma2 ran to its upper bound: the data ask for more clustering than this model has, or do not fix it"
    end
    return ("%s ran to its %s bound"):format(name, side > 0 and "upper" or "lower")
end

-- The fields of a fit that come from C's result. Its `warnings` are not yet told.
function search.outcome(spec, result, rho)
    local state = { model = search.model(spec, result.values, rho), objective = result.objective,
        parameters = { rho = type(rho) == "number" and rho or nil }, at_bound = {}, warnings = {},
        converged = result.settled and next(result.bound) == nil, _search = spec }
    for _, name in ipairs(spec.names) do
        state.parameters[name] = result.values[name]
        if result.bound[name] then
            table.insert(state.at_bound, name)
            table.insert(state.warnings, describe_bound(name, result.bound[name], spec))
        end
    end
    if spec.h_low < spec.h_high and result.values.h == spec.h_high then
        table.insert(state.at_bound, "h")
        table.insert(state.warnings, ("h = %d is the greatest of those tried (%s); widen h, or fix it")
            :format(spec.h_high, format.number(spec.h_low) .. " to " .. spec.h_high))
    end
    if not result.settled then
        table.insert(state.warnings, "the search did not converge; try start values, or fix a parameter")
    end
    return state
end

return search
