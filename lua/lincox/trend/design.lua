-- The terms of a log-linear intensity at a set of sites.
--
-- A design is made from a recipe, which is all that a saved one holds besides its sites:
--   degree, origin   of a polynomial, which is fitted in coordinates that are centred and scaled
--   covariates       for each its `name`; an `attribute`, or else its `values` at the sites; and any `levels` or
--                    `knots`
--   exposure         at the sites, if there is any
--   to_user          if present, in place of the matrix that follows from the polynomial
-- It has the `names` of its terms, their values (`terms`) one after another, the `covariates` that they come from, and
-- the square matrix `to_user`, which turns their coefficients into those of the user's coordinates.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local covariates = require "lincox.trend.covariates"
local exposure = require "lincox.trend.exposure"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local pattern = require "lincox.network.pattern"
local polynomial = require "lincox.trend.polynomial"
local report = require "lincox.internal.report"
local splines = require "lincox.trend.splines"

local design = {}

local JUMP = 0.01 -- as a share of all that a covariate varies by

---@class TrendOptions: CovariateOptions
---@field degree? integer The degree of a polynomial trend in the coordinates; by default 0.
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
        elseif covariate.knots then
            local labels = splines.labels(covariate.knots)
            for j, values in ipairs(splines.terms(covariate.knots, columns[k])) do
                local name = covariates.level_name(covariate, labels[j + 1])
                table.insert(terms, { name = name, values = values, covariate = covariate })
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

-- Each coefficient in the user's coordinates, from a matrix with a fit in each row and its own from column `first` on.
function design.user_columns(d, fits, first)
    local n, columns = #d.names, {}
    for k = 1, n do
        columns[k] = 0
        for j = 1, n do
            columns[k] = columns[k] + d.to_user[(k - 1) * n + j] * fits:column(first + j - 1)
        end
    end
    return columns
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

-- Whether some term, or the exposure, differs among the arms of a vertex.
local function jumps(net, options)
    local arms = pattern.new(net, core.network.vertex_places(net._handle)):_arms()
    local columns = { exposure.at(options.exposure, arms) }
    for _, covariate in ipairs(covariates.read(options, arms)) do
        table.insert(columns, covariate.levels and frame.codes(covariate.values, covariate.levels) or covariate.values)
    end
    local own = core.array.best_by(arms._share, arms._event, net.nvertices):take(arms._event)
    for _, values in ipairs(columns) do
        if (values - values:take(own)):map("abs"):max() > JUMP * (values:max() - values:min()) then
            return true
        end
    end
    return false
end

-- The grid for the design that the options ask for. The cell around a vertex can hold only one value of a covariate,
-- so if any jumps there, the sites move to the middles of cells.
function design.sites(sites, options)
    if sites._spec.centred or not jumps(sites.network, options) then
        return sites
    end
    return grid.build(sites.network, api.merge(sites._spec, { centred = true }))
end

-- What the options ask for on a grid and at the events: the `sites` and their `exposure`, the events' `arms` as
-- Pattern:_arms gives them, the total of their `log_exposure`, and the `covariates` of covariates.read.
function design.observe(X, sites, options)
    local seen = { sites = sites, arms = X:_arms(), log_exposure = 0 }
    if options.exposure then
        seen.exposure = exposure.at(options.exposure, sites)
        seen.arms = X:_arms(function(all)
            local of_cells = core.grid.values_at(sites._grid, seen.exposure, all._places)
            return core.array.combine(0, "<", exposure.at(options.exposure, all) * of_cells)
        end)
        exposure.check_events(core.array.sum_by(1, seen.arms._event, #X), 1)
        seen.log_exposure = (exposure.at(options.exposure, seen.arms):map("log") * seen.arms._share):sum()
    end
    seen.covariates = covariates.read(options, sites, seen.arms)
    return seen
end

-- The design of that, once its covariates are settled; and the totals of its terms over the events.
function design.of_observed(seen, options)
    local recipe = { degree = options.degree or 0, origin = options.origin, covariates = {}, exposure = seen.exposure }
    local columns, totals = {}, {}
    for k, covariate in ipairs(seen.covariates) do
        recipe.covariates[k] = api.pick(covariate, { "name", "attribute", "levels", "knots" })
        if not covariate.attribute then
            recipe.covariates[k].values = covariate.values
        end
        columns[k] = covariate.at_events
    end
    for j, term in ipairs(terms_at(recipe, seen.arms, columns)) do
        totals[j] = (term.values * seen.arms._share):sum()
    end
    return design.of_recipe(seen.sites, recipe), core.array.from(totals)
end

-- The design that the options ask for on a grid, and what it is at the events: their `arms`, the `totals` of the terms,
-- that of the `log_exposure`, and the names of the levels that are `empty`.
function design.of_options(X, sites, options)
    polynomial.check(X.network, options.degree or 0, options.origin)
    local seen, empty = design.observe(X, sites, options), {}
    covariates.settle { seen.covariates }
    for _, covariate in ipairs(seen.covariates) do
        local names = covariates.empty_levels(covariate, covariate.at_events, 1)
        table.move(names, 1, #names, #empty + 1, empty)
    end
    local d, totals = design.of_observed(seen, options)
    design.check_independence(d, design.spec(d).exposure)
    return d, { arms = seen.arms, totals = totals, log_exposure = seen.log_exposure, empty = empty }
end

return design
