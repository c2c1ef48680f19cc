-- The result of an estimator.
local api = require "lincox.internal.api"
local bootstrap = require "lincox.estimate.bootstrap"
local chains = require "lincox.estimate.chains"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local kinds = require "lincox.model.kinds"
local ratios = require "lincox.trend.ratios"
local refit = require "lincox.estimate.refit"
local report = require "lincox.internal.report"
local trend = require "lincox.trend.trend"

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
---  Laplace fit has those of its covariance parameters here too, and a term with the name of one is found by position.
---@field intervals? Rows For a Laplace or an MCMC fit, or one of replicates: each `parameter` of the covariance, and
---  the `range` at which the correlation is 1 / e, with its `estimate` and a 95% interval from `lower` to `upper`.
---@field covariance? Matrix The covariance matrix of the coefficients.
---@field rate_ratios? Rows For each `term` that comes from a covariate, the `ratio` of the rate there to the rate
---  `against` the baseline level, or a round step less of a number, with a 95% interval from `lower` to `upper`.
---@field intensity? Field For a Poisson fit, the intensity.
---@field posterior? Posterior For a Laplace or an MCMC fit, what the events say of the random intensity.
---@field draws? Rows For an MCMC fit, each draw's `chain`, the `loglik` of the events given its intensity, and its
---  parameters and coefficients. `lc.plot` shows their traces.
---@field rhat? table For each of those by name, its split R-hat, from ranks. It is near 1 once the chains agree.
---@field ess? table And the effective number of its draws.
---@field loglik? number For a Poisson fit, the sum of log rho over the events less the integral of rho; for a
---  Laplace fit, the logarithm of the mean of the exponential of that.
---@field npatterns? integer For a fit of replicates, their number. Its `model` has their mean intensity.
---@field models? Model[] And the model of each, with its own.
---@field patterns? Rows If that is by likelihood, their conditions with each one's `intensity`, and its `effect`: the
---  ratio of its level to its group's, shrunk by how little its events say.
---@field variation? table And the relative standard deviation of the level between the `animal`s, and the `pattern`s of
---  one.
---@field aic? number Akaike's criterion, from that.
local Fit = api.class("Fit")

local METHODS = {
    min_contrast = { title = "minimum contrast", refit = refit.in_c },
    composite_likelihood = { title = "composite likelihood", refit = refit.in_c },
    palm_likelihood = { title = "Palm likelihood", refit = refit.in_c },
    poisson = { title = "maximum likelihood", refit = refit.in_c },
    laplace = { title = "Laplace likelihood", refit = refit.by_marginal_likelihood },
    mcmc = { title = "MCMC", refit = refit.impossible },
}
local SETTINGS = { "summary", "rmin", "rmax", "bandwidth", "p", "q", "match_smoothing", "shrink", "sites", "algebra",
    "approximation", "chains", "draws", "seed" }

local RATIO_LEVEL = 0.95

contract.stands_for("Fit", "Model", "model")
contract.stands_for("Fit", "Field", "intensity")

function Fit._lazy.coefficients(self)
    return self._beta and trend.by_term(self.terms, self._beta)
end

local function term_errors(self)
    return trend.by_term(self.terms, trend.diagonal(self._covariance):map("sqrt"))
end

-- The coefficients are the last columns of any draws.
local function term_bounds(self)
    if self._quantiles then
        local margin = self._quantiles * trend.diagonal(self._covariance):map("sqrt")
        return function(k) return self._beta[k] - margin[k], self._beta[k] + margin[k] end
    elseif not self.draws then
        return ratios.normal_bounds(self.coefficients, term_errors(self), RATIO_LEVEL)
    end
    return function(k)
        local names = self.draws.columns
        local draws = self.draws._frame.columns[names[#names - #self.terms + k]]
        return draws:quantile((1 - RATIO_LEVEL) / 2), draws:quantile((1 + RATIO_LEVEL) / 2)
    end
end

function Fit._lazy.se(self)
    if self._beta or self._se then
        return format.record(api.merge(self._beta and term_errors(self) or {}, self._se or {}))
    end
end

local function design_of(self)
    local fitted = trend.of_poisson_fit(self.intensity or self.model.rho)
    return self._design or (fitted and fitted.design)
end

-- Any groups are a last categorical covariate.
function Fit._lazy.rate_ratios(self)
    local d = design_of(self)
    if d and self._groups then
        d = api.merge(d, { names = self.terms, covariates = api.merge(d.covariates) })
        for k = #self._design.names + 1, #self.terms do
            d.covariates[k] = self._groups
        end
    end
    return d and ratios.of(d, self.coefficients, term_bounds(self))
end

function Fit._lazy.covariance(self)
    return self._beta and trend.as_matrix(self._covariance)
end

-- Besides its fields, the state has the `_network`, and may have
--   _search             from estimate/search.lua
--   _beta, _covariance  of the trend, in the user's terms
--   _se, _design        in a likelihood fit of an LGCP: its parameters' errors, and from trend/design.lua
--   _quantiles          in a joint fit, how many errors each term's interval reaches
--   _groups             and the `name` and the `levels` of its groups
function fit.new(state)
    for _, name in ipairs { "parameters", "settings", "rhat", "ess", "variation" } do
        format.record(state[name])
    end
    return api.new(Fit, state)
end

-- A new fit, whose warnings are told.
function fit.announce(state)
    for _, warning in ipairs(state.warnings) do
        report.warn("%s", warning)
    end
    return fit.new(state)
end

---Gives a smooth term as a curve: the rate along its covariate, over its geometric mean along the network, with a 95%
---band.
---```lua
---local fit = lc.estimate.poisson(lc.data.chicago(), { smooth = { "y" } })
---lc.plot(fit:effect("y"), "north.png")
---```
---@param name? string The covariate; it may be left out if only one is smooth.
---@return Rows # The covariate, the `ratio`, and its `lower` and `upper`.
function Fit:effect(name)
    local d = design_of(self) or report.fail("the fit has no trend, and so no smooth term")
    local quantile = self._quantiles and self._quantiles[2] or ratios.normal_quantile(RATIO_LEVEL)
    return ratios.curve(d, name, self._beta, self._covariance, quantile)
end

-- A fit of replicates is not repeated on simulations of one pattern.
function Fit:_require_single(remedy)
    if self.npatterns then
        report.fail("this is a fit of %s; %s", format.count(self.npatterns, "pattern"), remedy)
    end
end

---@class BootstrapOptions: SimulationOptions
---@field nsim? count How many simulations; by default 199.
---@field level? fraction By default 0.95.

---Gives percentile intervals for a fit's estimates: it simulates from the model and estimates again, on all
---cores. A trend from `estimate.poisson` is refitted each time, and any other intensity is taken as known.
---```lua
---local fit = lc.estimate.min_contrast(lc.data.dendrite(), { rmax = 50 })
---print(fit:bootstrap { nsim = 39, seed = 1 })
---```
---@param options? BootstrapOptions
---@return Intervals
function Fit:bootstrap(options)
    self:_require_single("its intervals, from the variation between them, are in fit.intervals and fit.rate_ratios")
    return bootstrap.intervals(self, METHODS[self.method].refit, options)
end

-- A function that gives the model fitted, as this one was, to draw i of a sampler; or nil if that failed.
function Fit:_refitted(sampler, nsim)
    return refit.models(self, METHODS[self.method].refit(self, sampler, nsim))
end

local function describe_interval(lower, upper)
    return ("%s to %s"):format(format.number(lower, 3), format.number(upper, 3))
end

local function describe_terms(self)
    local is_sandwich = self.model.gp and not self._se
    local bounds = (self.intervals or self._quantiles) and self.terms and term_bounds(self)
    local rows = { { "term", "estimate", is_sandwich and "se with clustering" or "se",
        (bounds or self.intervals) and "95% interval" or nil } }
    for k, term in ipairs(self.terms or {}) do
        table.insert(rows, { term, self.coefficients[k], self.se[k], bounds and describe_interval(bounds(k)) or nil })
    end
    if self._se and not self.intervals then
        for _, name in ipairs(self._search.free) do
            table.insert(rows, { name, self.parameters[name], self._se[name] or "-" })
        end
    end
    for _, line in ipairs(self.intervals or {}) do
        table.insert(rows, { line.parameter, line.estimate, self._se[line.parameter] or "-",
            describe_interval(line.lower, line.upper) })
    end
    return format.indent(format.columns(rows))
end

local function describe_variation(variation)
    local text = ("  the intensity varies by %.0f%% between patterns"):format(100 * variation.pattern)
    return variation.animal and text .. (", and by %.0f%% between animals"):format(100 * variation.animal) or text
end

function Fit:_describe()
    local lines = { ("%s fit of %s %s"):format(METHODS[self.method].title, kinds[self.model.kind].article, self.model) }
    if self.npatterns then
        table.insert(lines, ("  to %s, each with its own intensity"):format(format.count(self.npatterns, "pattern")))
    end
    if self.terms or self.intervals then
        table.insert(lines, describe_terms(self))
    end
    if self.variation then
        table.insert(lines, describe_variation(self.variation))
    end
    if self.rate_ratios and self.converged then
        table.insert(lines, ratios.describe(self.rate_ratios, RATIO_LEVEL))
    end
    local settings = format.settings(SETTINGS, self.settings)
    if settings ~= "" then
        table.insert(lines, "  " .. settings)
    end
    local value = "objective " .. format.number(self.objective)
    if self.draws then
        value = chains.describe(self)
    elseif self.loglik then
        value = ("log likelihood %.3f, AIC %.3f"):format(self.loglik, self.aic)
    end
    table.insert(lines, ("  %s, %s"):format(value, self.converged and "converged" or "NOT converged"))
    for _, warning in ipairs(self.warnings) do
        table.insert(lines, "  warning: " .. warning)
    end
    return table.concat(lines, "\n")
end

return fit
