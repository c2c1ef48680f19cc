-- The terms of a log-linear intensity at a set of sites.
--
-- A design is made from a recipe, which is all that a saved one holds besides its sites:
--   degree, origin   of a polynomial, which is fitted in coordinates that are centred and scaled
--   covariates       for each its `name`; an `attribute`, or else its `values` at the sites; and any `levels`
--   to_user          if present, in place of the matrix that follows from the polynomial
-- It has the `names` of its terms, their values (`terms`) one after another, and the square matrix `to_user`, which
-- turns their coefficients into those of the user's coordinates.
local core = require "lincox.core"
local contract = require "lincox.internal.contract"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local polynomial = require "lincox.estimate.polynomial"
local report = require "lincox.internal.report"

local design = {}

---@class CovariateOptions
---@field covariates? table Names of segment attributes, and by name fields or functions of a place. Text
---  is categorical, with its first level as the baseline.
---@field categorical? string[] Numeric covariates whose values are to be categories.

---@class TrendOptions: CovariateOptions
---@field degree? integer Of a polynomial in the coordinates; by default 0.
---@field origin? numbers The point from which that polynomial's coefficients are reported; by default 0.
---  The fit does not depend on it.

local function attribute_at(name, X)
    return frame.take_column(frame.get(X.network._attributes, name, "attribute"), X._places.seg)
end

-- A covariate's column at the points of X.
local function evaluate(source, name, X)
    if type(source) == "string" then
        return attribute_at(source, X)
    elseif type(source) ~= "function" then
        return field.evaluate(contract.check(source, "Field", "covariate " .. name), X, "covariate " .. name)
    end
    local values = {}
    for i = 1, #X do
        local value = source(X[i])
        if type(value) == "boolean" then
            value = value and 1 or 0
        elseif type(value) ~= "number" then
            contract.check(value, "number|string|boolean", "what covariate " .. name .. " gives")
        end
        values[i] = value
    end
    return frame.column(values, #X)
end

local function level_name(covariate, level)
    return ("%s=%s"):format(covariate.name, level)
end

-- The name and the values of each term at the points of X, given each covariate's column there.
local function terms_at(recipe, X, columns)
    local terms = polynomial.terms(X, recipe.degree)
    for k, covariate in ipairs(recipe.covariates) do
        if covariate.levels then
            local codes = frame.codes(columns[k], covariate.levels)
            for code = 2, #covariate.levels do
                local name = level_name(covariate, covariate.levels[code])
                table.insert(terms, { name = name, values = codes:_with("==", code) })
            end
        else
            table.insert(terms, { name = covariate.name, values = columns[k] })
        end
    end
    return terms
end

local function to_user(recipe, net, nterms)
    local shares, matrix = polynomial.to_user(net, recipe.degree, recipe.origin), {}
    for i = 1, nterms do
        for j = 1, nterms do
            if shares[i] and shares[j] then
                table.insert(matrix, shares[i][j])
            else
                table.insert(matrix, i == j and 1 or 0)
            end
        end
    end
    return core.array.from(matrix)
end

function design.of_recipe(sites, recipe)
    local columns, names, values = {}, {}, {}
    for k, covariate in ipairs(recipe.covariates) do
        columns[k] = covariate.values or attribute_at(covariate.attribute, sites)
    end
    for j, term in ipairs(terms_at(recipe, sites, columns)) do
        names[j], values[j] = term.name, term.values
    end
    return { sites = sites, recipe = recipe, names = names, terms = core.array.join(values),
        to_user = recipe.to_user or to_user(recipe, sites.network, #names), _saved_as = "Design" }
end

-- As C takes it.
function design.spec(d)
    return { grid = d.sites._grid, exposure = d.sites.cell, terms = d.terms }
end

-- The values of term k at the sites.
function design.term(d, k)
    return core.array.slice(d.terms, (k - 1) * #d.sites + 1, #d.sites)
end

local function check_known(name, known)
    if known:min() == 0 then
        report.fail("covariate %s is missing or not finite at %s; fill it in, or keep the segments that have it "
            .. "with net:where", name, format.count(known:_with("==", 0):sum(), "place"))
    end
end

-- A covariate's entry in the recipe, and its column at the events.
local function read_covariate(name, source, sites, X, is_categorical)
    local at_sites, at_events = evaluate(source, name, sites), evaluate(source, name, X)
    local covariate, both = { name = name }, frame.join_columns(at_sites, at_events)
    if type(source) == "string" then
        covariate.attribute = source
    else
        covariate.values = at_sites
    end
    if frame.is_numeric(both) and not is_categorical then
        check_known(name, both:_finite())
        return covariate, at_events
    end
    local levels, codes = frame.levels(both)
    check_known(name, codes)
    if #levels >= core.limits.terms then
        report.fail("covariate %s has %d levels, and a trend at most %d terms; merge some", name, #levels,
            core.limits.terms)
    end
    covariate.levels = levels
    return covariate, at_events
end

local function name_of(key, source)
    if type(key) == "string" then
        return key
    elseif type(source) == "string" then
        return source
    end
    return "covariate" .. tostring(key)
end

local function read_recipe(X, sites, options)
    local recipe, columns = { degree = options.degree or 0, origin = options.origin, covariates = {} }, {}
    polynomial.check(X.network, recipe.degree, recipe.origin)
    local categorical = {}
    for _, name in ipairs(options.categorical or {}) do
        categorical[name] = true
    end
    for k, key in ipairs(format.sorted_keys(options.covariates or {})) do
        local source = options.covariates[key]
        local name = name_of(key, source)
        recipe.covariates[k], columns[k] = read_covariate(name, source, sites, X, categorical[name])
        categorical[name] = nil
    end
    if next(categorical) then
        report.fail("categorical names '%s', which is not among the covariates", next(categorical))
    end
    return recipe, columns
end

local function check_independence(d)
    local multiples = core.intensity.dependence(design.spec(d))
    if not multiples then
        return
    end
    local function size(k) return design.term(d, k):map("abs"):max() end
    local last, parts = #multiples + 1, {}
    for k, multiple in ipairs(multiples) do
        if math.abs(multiple) * size(k) > 1e-7 * size(last) then
            table.insert(parts, d.names[k])
        end
    end
    report.fail("the term %s is collinear with %s on this network; leave one of them out", d.names[last],
        parts[1] and format.list(parts) or "the rest, being 0 everywhere")
end

local function levels_without_events(recipe, columns)
    local names = {}
    for k, covariate in ipairs(recipe.covariates) do
        local codes = covariate.levels and frame.codes(columns[k], covariate.levels)
        for code, level in ipairs(covariate.levels or {}) do
            if codes:_with("==", code):sum() == 0 then
                table.insert(names, level_name(covariate, level))
            end
        end
    end
    return names
end

-- The design that the options ask for; the sum of each term over the events; and the levels that have no event.
function design.of_options(X, sites, options)
    local recipe, at_events = read_recipe(X, sites, options)
    local d, totals = design.of_recipe(sites, recipe), {}
    check_independence(d)
    for j, term in ipairs(terms_at(recipe, X, at_events)) do
        totals[j] = term.values:sum()
    end
    return d, core.array.from(totals), levels_without_events(recipe, at_events)
end

return design
