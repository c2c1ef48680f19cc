-- Reads the covariates that a user names.
local core = require "lincox.core"
local contract = require "lincox.internal.contract"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local rooting = require "lincox.io.rooting"
local splines = require "lincox.trend.splines"

local covariates = {}

local AXES = { x = true, y = true, z = true }

---@class CovariateOptions: ExposureOptions
---@field covariates? table Names of segment attributes or of coordinates, and by name fields or functions of a place.
---  Text is categorical, with its first level as the baseline.
---@field categorical? string[] Numeric covariates whose values are to be categories.
---@field smooth? table Numeric covariates whose effect is to be a smooth curve: a natural cubic spline with five knots,
---  or as many as `{ aadt = 7 }` says. An attribute need not be named among the covariates too.

-- The column of an attribute, a field or a function at the points of X.
function covariates.evaluate(source, name, X)
    if AXES[source] and X[source] and not frame.find(X.network._attributes, source) then
        return X[source]
    elseif type(source) == "string" then
        return X.network:_attribute_at(source, X._places)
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

local function check_known(name, known)
    if known:min() == 0 and name == rooting.DISTANCE then
        report.fail("%s is missing on what is not joined to the root; drop that with X:largest_component, and from "
            .. "replicates with R:map", name)
    elseif known:min() == 0 then
        report.fail("covariate %s is missing or not finite at %s; fill it in with net:with (a field, with :map), or "
            .. "keep the segments that have it with net:where", name, format.count(known:_with("==", 0):sum(), "place"))
    end
end

-- One "n/a" makes text of a whole column.
local function warn_of_numbers(name, levels)
    local numbers = 0
    for _, level in ipairs(levels) do
        numbers = numbers + (tonumber(level) and 1 or 0)
    end
    if numbers > math.max(#levels / 2, 2) then
        report.warn("covariate %s is text, so its %d values are taken as categories though they look like numbers; "
            .. "convert it with net:with and tonumber, or name it in categorical", name, #levels)
    end
end

-- The levels of a covariate's column; nil if it is to be taken as numbers.
local function levels_of(name, column, is_categorical)
    if frame.is_numeric(column) and not is_categorical then
        check_known(name, column:_finite())
        return nil
    end
    local levels, codes = frame.levels(column)
    check_known(name, codes)
    if not is_categorical then
        warn_of_numbers(name, levels)
    end
    if #levels >= core.limits.terms then
        report.fail("covariate %s has %d levels, and a trend at most %d terms; merge some", name, #levels,
            core.limits.terms)
    end
    return levels
end

local function name_of(key, source)
    if type(key) == "string" then
        return key
    elseif type(source) == "string" then
        return source
    end
    return "covariate" .. tostring(key)
end

-- The `name` and the `source` of each covariate, and for a smooth one its number of knots, `nknots`.
local function wanted(options)
    local list, by_name = {}, {}
    for k, key in ipairs(format.sorted_keys(options.covariates or {})) do
        list[k] = { name = name_of(key, options.covariates[key]), source = options.covariates[key] }
        by_name[list[k].name] = list[k]
    end
    for _, key in ipairs(format.sorted_keys(options.smooth or {})) do
        local name, nknots = options.smooth[key], splines.USUAL_KNOTS
        if type(key) == "string" then
            name, nknots = key, contract.check(options.smooth[key], "integer", "smooth." .. key)
        end
        if not by_name[contract.check(name, "string", "each name in smooth")] then
            by_name[name] = { name = name, source = name }
            table.insert(list, by_name[name])
        end
        by_name[name].nknots = nknots
    end
    return list
end

-- For each covariate its `name`, its `attribute` if it is one, any `levels`, its `values` at the sites, and if there
-- are events its column `at_events`. A smooth one has `nknots`, until covariates.settle gives it `knots`.
function covariates.read(options, sites, events)
    local list, categorical = {}, {}
    for _, name in ipairs(options.categorical or {}) do
        categorical[name] = true
    end
    for k, asked in ipairs(wanted(options)) do
        local name, source = asked.name, asked.source
        local covariate = { name = name, nknots = asked.nknots, values = covariates.evaluate(source, name, sites) }
        local everywhere = covariate.values
        if events then
            covariate.at_events = covariates.evaluate(source, name, events)
            everywhere = frame.join_columns(everywhere, covariate.at_events)
        end
        if type(source) == "string" then
            covariate.attribute = source
        end
        covariate.levels = levels_of(name, everywhere, categorical[name])
        if covariate.levels and covariate.nknots then
            report.fail("covariate %s has categories, so it cannot be smooth", name)
        end
        list[k], categorical[name] = covariate, nil
    end
    if next(categorical) then
        report.fail("categorical names '%s', which is not among the covariates", next(categorical))
    end
    return list
end

-- Gives the same levels and knots to each of some lists from covariates.read, which are of different patterns. The
-- knots follow the events, if there are any.
function covariates.settle(lists)
    for k, first in ipairs(lists[1]) do
        local levels, samples = {}, {}
        for i, list in ipairs(lists) do
            if (list[k].levels == nil) ~= (first.levels == nil) then
                report.fail("covariate %s is numbers on some networks, and text on others", first.name)
            end
            table.move(list[k].levels or {}, 1, #(list[k].levels or {}), #levels + 1, levels)
            samples[i] = list[k].at_events or list[k].values
        end
        local knots = first.nknots and splines.knots(core.array.join(samples), first.nknots, first.name)
        for _, list in ipairs(lists) do
            list[k].levels, list[k].knots = first.levels and frame.levels(frame.text(levels, #levels)), knots
        end
    end
end

function covariates.level_name(covariate, level)
    return ("%s=%s"):format(covariate.name, level)
end

-- The names of the levels that have no event, if row i of a covariate's column holds counts[i] events.
function covariates.empty_levels(covariate, column, counts)
    local names = {}
    if covariate.levels then
        local totals = core.array.sum_by(counts, frame.codes(column, covariate.levels), #covariate.levels)
        for k, code in ipairs(totals:_with("==", 0):_which()) do
            names[k] = covariates.level_name(covariate, covariate.levels[code])
        end
    end
    return names
end

return covariates
