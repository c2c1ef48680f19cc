-- The terms of a log-linear intensity.
--
-- The polynomial is fitted in coordinates that are centred and scaled, and reported in the user's.
-- A fitted intensity keeps in `_trend` the `names` of its terms, their values on its sites (`terms`),
-- `beta`, `covariance`, and the matrix `to_user`. Square matrices here are arrays, row after row.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"

local trend = {}

local MOST_DEGREE, MOST_TERMS = 8, 200
local product = core.array.product

---@class TrendOptions
---@field degree? integer Of a polynomial in the coordinates; by default 0.
---@field origin? numbers The point from which that polynomial's coefficients are reported; by default 0.
---  The fit does not depend on it.
---@field covariates? table Names of segment attributes, and by name fields or functions of a place. Text
---  is categorical, with its first level as the baseline.
---@field categorical? string[] Numeric covariates whose values are to be categories.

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

-- The powers of the axes in each monomial, by rising degree.
local function monomials(degree, naxes)
    local list = {}
    for total = 0, degree do
        for z = 0, naxes == 3 and total or 0 do
            for y = 0, total - z do
                list[#list + 1] = { total - y - z, y, z }
            end
        end
    end
    return list
end

local function binomial(n, k)
    local value = 1
    for i = 1, k do
        value = value * (n - k + i) / i
    end
    return value
end

local function add_polynomial(terms, net, patterns, options)
    local degree, axes, centre, scale = options.degree or 0, net:_axes(), {}, 0
    if degree < 0 or degree > MOST_DEGREE then
        report.fail("degree must be from 0 to %d, got %d", MOST_DEGREE, degree)
    elseif options.origin and not (#options.origin == #axes and options.origin:_finite():min() == 1) then
        report.fail("origin must be a point with %d coordinates", #axes)
    end
    for k, axis in ipairs(axes) do
        local low, high = core.array.limits(net._drawing[axis])
        centre[k], scale = (low + high) / 2, math.max(scale, (high - low) / 2)
    end
    local powers = monomials(degree, #axes)
    for j, power in ipairs(powers) do
        local factors, term = {}, { to_user = {} }
        for k, axis in ipairs(axes) do
            factors[#factors + 1] = power[k] > 0 and axis .. (power[k] > 1 and "^" .. power[k] or "") or nil
        end
        for side, X in ipairs(patterns) do
            term[side] = core.array.range(1, 1, #X)
            for k, axis in ipairs(axes) do
                term[side] = power[k] > 0 and term[side] * ((X[axis] - centre[k]) / scale) ^ power[k] or term[side]
            end
        end
        for i, lower in ipairs(powers) do -- what this term adds to each of the user's monomials
            local share = 1
            for k = 1, #axes do
                local shift = (options.origin and options.origin[k] or 0) - centre[k]
                share = lower[k] > power[k] and 0
                    or share * binomial(power[k], lower[k]) * shift ^ (power[k] - lower[k]) / scale ^ power[k]
            end
            term.to_user[i] = share
        end
        term.name, terms[j] = j == 1 and "intercept" or table.concat(factors, "*"), term
    end
end

-- A covariate's column at the points of X.
local function evaluate(source, name, X)
    if type(source) == "string" then
        return frame.take_column(frame.get(X.network._attributes, source, "attribute"), X._places.seg)
    elseif type(source) ~= "function" then
        return field.evaluate(contract.check(source, "Field", "covariate " .. name), X, "covariate " .. name)
    end
    local values = {}
    for i = 1, #X do
        local value = source(X[i])
        if type(value) ~= "number" then
            contract.check(value, "number|string|boolean", "what covariate " .. name .. " gives")
        end
        values[i] = value == true and 1 or value == false and 0 or value
    end
    return frame.column(values, #X)
end

local function add_covariate(terms, name, source, patterns, is_categorical)
    local sites, events = evaluate(source, name, patterns[1]), evaluate(source, name, patterns[2])
    local function missing(count)
        report.fail("covariate %s is missing or not finite at %s; fill it in, or keep the segments that have it "
            .. "with net:where", name, format.count(count, "place"))
    end
    if frame.is_numeric(sites) and frame.is_numeric(events) and not is_categorical then
        local known = sites:_finite():sum() + events:_finite():sum()
        terms[#terms + 1] = known == #sites + #events and { sites, events, name = name }
            or missing(#sites + #events - known)
        return
    end
    local n, both = #patterns[1], { n = #patterns[1] + #patterns[2] }
    for i = 1, both.n do
        both[i] = i > n and frame.value(events, i - n) or i <= n and frame.value(sites, i) or nil
    end
    local levels, codes = frame.levels(both)
    if codes:min() == 0 then
        missing(codes:_with("==", 0):sum())
    elseif #terms + #levels > MOST_TERMS then
        report.fail("covariate %s has %d levels, and a trend at most %d terms; merge some", name, #levels, MOST_TERMS)
    end
    for k, level in ipairs(levels) do
        local is_level, label = codes:_with("==", k), ("%s=%s"):format(name, level)
        local term = { core.array.slice(is_level, 1, n), core.array.slice(is_level, n + 1, both.n - n), name = label }
        terms.empty[#terms.empty + 1] = term[2]:sum() == 0 and label or nil
        terms[#terms + 1] = k > 1 and term or nil
    end
end

local function check_independence(design, terms)
    local multiples = core.intensity.dependence(design)
    if multiples then
        local term, parts = terms[#multiples + 1], {}
        for k, multiple in ipairs(multiples) do
            local matters = math.abs(multiple) * terms[k][1]:map("abs"):max() > 1e-7 * term[1]:map("abs"):max()
            parts[#parts + 1] = matters and terms[k].name or nil
        end
        report.fail("the term %s is %s on this network; leave one of them out", term.name,
            parts[1] and "collinear with " .. format.list(parts) or "collinear with the rest, being 0 everywhere")
    end
end

-- The design on a grid's sites, as C takes it, with its `names` and `to_user`; the sum of each term over
-- the events; and the levels that have no event.
function trend.design(X, sites, options)
    local terms, patterns, categorical = { empty = {} }, { sites, X }, {}
    add_polynomial(terms, X.network, patterns, options)
    for _, name in ipairs(options.categorical or {}) do
        categorical[name] = true
    end
    for _, key in ipairs(format.sorted_keys(options.covariates or {})) do
        local source = options.covariates[key]
        local name = type(key) == "string" and key or type(source) == "string" and source or "covariate"
            .. tostring(key)
        add_covariate(terms, name, source, patterns, categorical[name])
        categorical[name] = nil
    end
    if next(categorical) then
        report.fail("categorical names '%s', which is not among the covariates", next(categorical))
    end

    local names, columns, totals, to_user = {}, {}, {}, {}
    for j, term in ipairs(terms) do
        names[j], columns[j], totals[j] = term.name, term[1], term[2]:sum()
        for i = 1, #terms do
            to_user[(i - 1) * #terms + j] = term.to_user and (term.to_user[i] or 0) or i == j and 1 or 0
        end
    end
    local design = { names = names, terms = core.array.join(columns), to_user = core.array.from(to_user) }
    check_independence(trend.spec(design, sites), terms)
    return design, core.array.from(totals), terms.empty
end

function trend.spec(design, sites)
    return { grid = sites._grid, terms = design.terms }
end

-- The field of a fitted intensity.
function trend.intensity(design, sites, values, beta, covariance)
    return field.new(sites, values, { name = "intensity", _smooth = true,
        _trend = api.merge(design, { beta = beta, covariance = covariance }) })
end

function trend.to_user(fitted, beta)
    return product(fitted.to_user, beta, #beta)
end

-- The fields of a fit that tell of its trend.
function trend.reported(fitted, covariance)
    return { terms = fitted.names, _beta = trend.to_user(fitted, fitted.beta),
        _covariance = conjugated(fitted.to_user, covariance) }
end

-- The covariance of a Poisson fit's coefficients when the events come from `model` (Waagepetersen, 2007).
function trend.sandwich(rho, model)
    local net = rho.network
    local excess = core.intensity.excess(trend.spec(rho._trend, rho.sites), model, { network = net._handle,
        metric = model.metric, intensity = rho.value, radius = math.min(model.gp:_distance_at(1e-4), net.length) })
    return rho._trend.covariance + conjugated(rho._trend.covariance, (excess + transposed(excess)) / 2)
end

return trend
