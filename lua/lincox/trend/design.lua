-- The terms of a log-linear intensity at a set of sites.
--
-- A design is made from a recipe, which is all that a saved one holds besides its sites:
--   degree, origin   of a polynomial, which is fitted in coordinates that are centred and scaled
--   covariates       for each its `name`; an `attribute`, or else its `values` at the sites; and any `levels`
--   exposure         at the sites, if there is any
--   to_user          if present, in place of the matrix that follows from the polynomial
-- It has the `names` of its terms, their values (`terms`) one after another, the `covariates` that they come from, and
-- the square matrix `to_user`, which turns their coefficients into those of the user's coordinates.
local core = require "lincox.core"
local covariates = require "lincox.trend.covariates"
local exposure = require "lincox.trend.exposure"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local polynomial = require "lincox.trend.polynomial"
local report = require "lincox.internal.report"

local design = {}

---@class TrendOptions: CovariateOptions
---@field degree? integer Of a polynomial in the coordinates; by default 0.
---@field origin? numbers The point from which that polynomial's coefficients are reported; by default 0.
---  The fit does not depend on it.

-- The name, the values and the covariate of each term at the points of X, given each covariate's column there.
local function terms_at(recipe, X, columns)
    local terms = polynomial.terms(X, recipe.degree)
    for k, covariate in ipairs(recipe.covariates) do
        if covariate.levels then
            local codes = frame.codes(columns[k], covariate.levels)
            for code = 2, #covariate.levels do
                local name = covariates.level_name(covariate, covariate.levels[code])
                table.insert(terms, { name = name, values = codes:_with("==", code), covariate = covariate })
            end
        else
            table.insert(terms, { name = covariate.name, values = columns[k], covariate = covariate })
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
    local d = { sites = sites, recipe = recipe, names = {}, covariates = {}, _saved_as = "Design" }
    local columns, values = {}, {}
    for k, covariate in ipairs(recipe.covariates) do
        columns[k] = covariate.values or covariates.evaluate(covariate.attribute, covariate.name, sites)
    end
    for j, term in ipairs(terms_at(recipe, sites, columns)) do
        d.names[j], d.covariates[j], values[j] = term.name, term.covariate, term.values
    end
    d.terms, d.to_user = core.array.join(values), recipe.to_user or to_user(recipe, sites.network, #d.names)
    return d
end

-- A design on a grid, as C takes it.
function design.spec(d)
    return { grid = d.sites._grid, exposure = d.sites.cell * (d.recipe.exposure or 1), terms = d.terms }
end

-- The values of term k at the sites.
function design.term(d, k)
    return core.array.slice(d.terms, (k - 1) * #d.sites + 1, #d.sites)
end

-- `weights` is the exposure of each site, with its length.
function design.check_independence(d, weights)
    local multiples = core.intensity.dependence { exposure = weights, terms = d.terms }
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

-- The design that the options ask for on a grid, and what it is at the events: the `totals` of the terms, that of the
-- `log_exposure`, and the names of the levels that are `empty`.
function design.of_options(X, sites, options)
    local recipe = { degree = options.degree or 0, origin = options.origin, covariates = {} }
    polynomial.check(X.network, recipe.degree, recipe.origin)
    local at_events, columns, totals = { empty = {}, log_exposure = 0 }, {}, {}
    for k, covariate in ipairs(covariates.read(options, sites, X)) do
        local empty = covariates.empty_levels(covariate, covariate.at_events, 1)
        table.move(empty, 1, #empty, #at_events.empty + 1, at_events.empty)
        recipe.covariates[k] = { name = covariate.name, attribute = covariate.attribute, levels = covariate.levels }
        if not covariate.attribute then
            recipe.covariates[k].values = covariate.values
        end
        columns[k] = covariate.at_events
    end
    if options.exposure then
        recipe.exposure = exposure.at(options.exposure, sites)
        local own = exposure.at(options.exposure, X)
        exposure.check_events(own * core.grid.values_at(sites._grid, recipe.exposure, X._places), 1)
        at_events.log_exposure = own:map("log"):sum()
    end
    local d = design.of_recipe(sites, recipe)
    design.check_independence(d, design.spec(d).exposure)
    for j, term in ipairs(terms_at(recipe, X, columns)) do
        totals[j] = term.values:sum()
    end
    at_events.totals = core.array.from(totals)
    return d, at_events
end

return design
