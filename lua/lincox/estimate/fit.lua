-- The result of an estimator.
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local diagnose = require "lincox.estimate.diagnose"
local format = require "lincox.internal.format"
local report = require "lincox.internal.report"
local repulsive = require "lincox.repulsive"
local search = require "lincox.estimate.search"
local trend = require "lincox.estimate.trend"

local fit = {}

---A fitted model. It can stand for its `model`, or its `intensity`, wherever one is wanted.
---@class Fit
---@field model Model The model, with the intensity of the data.
---@field parameters table The estimates and the fixed values, by name.
---@field method string The name of the function that made it.
---@field objective number What was minimized, at the estimates.
---@field converged boolean False if the search did not settle, or a parameter other than h ran to a bound.
---@field at_bound string[] The parameters that ran to a bound.
---@field warnings string[] All that was said against it.
---@field settings table The options in force, defaults included.
---@field curve? Curve For minimum contrast, the estimate that was matched.
---@field terms? string[] For a fit with a trend, the names of its terms.
---@field coefficients? table Their coefficients, in that order and by name.
---@field se? table Their standard errors, likewise. In a Cox model these allow for the clustering. A
---  Laplace fit has those of its covariance parameters here too.
---@field covariance? Matrix The covariance matrix of the coefficients.
---@field intensity? Field For a Poisson fit, the intensity.
---@field posterior? Posterior For a Laplace fit, what the events say of the random intensity.
---@field loglik? number For a Poisson fit, the sum of log rho over the events less the integral of rho; for a
---  Laplace fit, the logarithm of the mean of the exponential of that.
---@field aic? number Akaike's criterion, from that.
local Fit = api.class("Fit")

local TITLES = { min_contrast = "minimum contrast", composite_likelihood = "composite likelihood",
    palm_likelihood = "Palm likelihood", poisson = "maximum likelihood", laplace = "Laplace likelihood" }
local SETTINGS = { "summary", "rmin", "rmax", "bandwidth", "p", "q", "match_smoothing", "sites", "algebra",
    "approximation" }

function contract.converters.Model(value)
    return api.class_of(value) == "Fit" and value.model
end

function contract.converters.Field(value)
    return api.class_of(value) == "Fit" and value.intensity
end

local function by_term(self, values)
    local named = values:totable()
    for k, term in ipairs(self.terms) do
        named[term] = named[k]
    end
    return named
end

function Fit._lazy.coefficients(self)
    return self._beta and by_term(self, self._beta)
end

function Fit._lazy.se(self)
    return self._beta and api.merge(self._se or {}, by_term(self, trend.diagonal(self._covariance):map("sqrt")))
end

function Fit._lazy.covariance(self)
    return self._beta and trend.as_matrix(self._covariance)
end

function fit.new(state)
    for _, warning in ipairs(state.warnings) do
        report.warn("%s", warning)
    end
    return api.new("Fit", state)
end

function fit.require_isotropy(spec)
    if spec.model.gp.family == "whittle_matern" then
        report.fail("this needs a covariance that depends on distance alone, and whittle_matern's does not; "
            .. "use estimate.laplace")
    end
end

-- The fit of a second-order method. `solve(spec)` gives C's result, and `state` has the fit's method, settings
-- and _network.
function fit.second_order(spec, solve, rho, state)
    state = api.merge(search.outcome(spec, solve(spec), rho), state)
    if state.model.kind == "dpp" then
        repulsive._keep_valid(state, solve)
    end
    diagnose.add_warnings(state)
    if api.class_of(rho) == "Field" and rho._trend then
        state = api.merge(state, trend.reported(rho._trend, trend.sandwich(rho, state.model)))
    end
    return fit.new(state)
end

function Fit:_describe()
    local lines = { ("%s fit of a%s %s"):format(TITLES[self.method], self.model.kind == "icp" and "n" or "",
        self.model) }
    if self.terms then
        local rows = { { "term", "estimate", self.model.gp and not self._se and "se with clustering" or "se" } }
        for k, term in ipairs(self.terms) do
            rows[k + 1] = { term, self.coefficients[k], self.se[k] }
        end
        for _, name in ipairs(self._se and self._search.free or {}) do
            rows[#rows + 1] = { name, self.parameters[name], self._se[name] or "-" }
        end
        lines[2] = format.indent(format.columns(rows))
    end
    local settings = format.settings(SETTINGS, self.settings)
    lines[#lines + 1] = settings ~= "" and "  " .. settings or nil
    lines[#lines + 1] = ("  %s, %s"):format(self.loglik and ("log likelihood %.3f, AIC %.3f"):format(self.loglik,
        self.aic)
        or "objective " .. format.number(self.objective), self.converged and "converged" or "NOT converged")
    for _, warning in ipairs(self.warnings) do
        lines[#lines + 1] = "  warning: " .. warning
    end
    return table.concat(lines, "\n")
end

return fit
