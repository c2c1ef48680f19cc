-- A fitted trend: a `design`, its coefficients `beta` and, from a Poisson fit, their `covariance`.
-- Square matrices here are arrays, row after row.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local design = require "lincox.trend.design"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"

local trend = {}

local product = core.array.product

local function order_of(square)
    return math.tointeger(math.sqrt(#square))
end

function trend.as_matrix(square)
    return core.array.join({ square }, order_of(square))
end

function trend.diagonal(square)
    return core.array.slice(square, 1, order_of(square), order_of(square) + 1)
end

local function transposed(square)
    local m, columns = trend.as_matrix(square), {}
    for j = 1, m.ncols do
        columns[j] = m:column(j)
    end
    return core.array.join(columns)
end

-- a b a'
local function conjugated(a, b)
    return product(product(a, b, order_of(a)), transposed(a), order_of(a))
end

function trend.values(fitted)
    return product(fitted.beta, fitted.design.terms, #fitted.beta):map("exp") * (fitted.design.recipe.exposure or 1)
end

-- The field of a trend's intensity, which keeps the trend. `state` is as for field.new.
function trend.intensity(fitted, state)
    return field.new(fitted.design.sites, trend.values(fitted),
        api.merge({ name = "intensity", _trend = fitted }, state))
end

-- The trend of an intensity that came from estimate.poisson; otherwise nil.
function trend.of_poisson_fit(rho)
    if api.class_of(rho) == "Field" and rho._trend and rho._trend.covariance then
        return rho._trend
    end
end

-- The values in order, and by the names of the terms. A boolean's "lit=true" answers to "lit" too.
function trend.by_term(terms, values)
    local named = values:totable()
    for k, term in ipairs(terms) do
        named[term], named[term:match("^(.*)=true$") or term] = named[k], named[k]
    end
    return format.record(named)
end

-- The fields of a fit that tell of its trend.
function trend.reported(fitted, covariance)
    local to_user = fitted.design.to_user
    return { terms = fitted.design.names, _beta = product(to_user, fitted.beta, #fitted.beta),
        _covariance = conjugated(to_user, covariance) }
end

-- The covariance of a Poisson fit's coefficients when the events come from `model` (Waagepetersen, 2007).
function trend.sandwich(rho, model)
    local net, fitted = rho.network, rho._trend
    local excess = core.intensity.excess(design.spec(fitted.design), model, { network = net._handle,
        metric = model.metric, intensity = rho.value, covariance = fitted.covariance,
        radius = math.min(model.gp:_distance_at(1e-4), net.length) })
    return fitted.covariance + conjugated(fitted.covariance, (excess + transposed(excess)) / 2)
end

return trend
