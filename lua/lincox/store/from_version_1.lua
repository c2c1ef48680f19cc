-- Rewrites a parsed file of version 1 as version 2. It works on the JSON alone, and so never has to change.

local function array(values)
    return { type = "Array", values = values }
end

local function rename(record, old, new)
    record[old], record[new] = nil, record[old]
end

-- Version 1 held the value of every term at every site, and not how it was made. So each but the intercept becomes a
-- covariate.
local function design_of(old, sites)
    local values, covariates = old.terms.values, {}
    local n = #values // #old.names
    for k = 2, #old.names do
        covariates[k - 1] = { name = old.names[k], values = array(table.move(values, (k - 1) * n + 1, k * n, 1, {})),
            is_monomial = old.names[k]:find("^[xyz][%^%d*xyz]*$") ~= nil }
    end
    return { type = "Design", sites = sites, degree = 0, covariates = covariates, to_user = old.to_user }
end

-- Each is given a record whose parts have been rewritten already.
local REWRITE = {}

function REWRITE.Network(net)
    net.ids = net.ids and net.ids[1].values
end

function REWRITE.Pattern(X)
    rename(X, "spec", "grid")
end

function REWRITE.Field(f)
    if f.trend then
        f.trend = { design = design_of(f.trend, f.sites), beta = f.trend.beta, covariance = f.trend.covariance }
    elseif f.formula then
        f.value, f.formula.name = nil, nil
        rename(f, "formula", "palm")
    elseif f.events then
        f.kernel, f.events = { seg = f.events.places.seg, tp = f.events.places.tp, weights = f.events.weights }, nil
    end
end

function REWRITE.Process(process)
    local common, parameters = { type = true, family = true, sigma2 = true, metric = true }, {}
    for name, value in pairs(process) do
        if not common[name] then
            parameters[name], process[name] = value, nil
        end
    end
    process.parameters = parameters
end

function REWRITE.Posterior(p)
    p.sites, p.log_mean, p.log_sd = p.mean.sites, p.log_mean.value, p.log_sd.value
    p.mean, p.sd = p.mean.value, p.sd.value
end

local function search_of(old)
    local fixed = {}
    for _, name in ipairs(old.names) do -- a sigma2 that is always 1 is not among them
        fixed[name] = old.fixed[name]
    end
    local search = { fixed = fixed, start = old.start }
    if old.names[#old.names] == "h" and not fixed.h then
        search.h = { old.h_low, old.h_high }
    end
    return search
end

function REWRITE.Fit(fit)
    rename(fit, "beta", "coefficients")
    rename(fit, "se", "parameter_se")
    fit.search = fit.search and search_of(fit.search)
    fit.design = fit.design and design_of(fit.design, fit.posterior.sites)
    fit.contrast = nil
end

local function rewrite(value)
    if type(value) ~= "table" or value.type == "Array" then
        return
    end
    for _, part in pairs(value) do
        rewrite(part)
    end
    if REWRITE[value.type] then
        REWRITE[value.type](value)
    end
end

return function(file)
    rewrite(file.shared)
    rewrite(file.object)
end
