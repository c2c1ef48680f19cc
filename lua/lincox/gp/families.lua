-- The covariance families: their parameters, and the values that are valid on networks.
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local report = require "lincox.internal.report"

local gp = api.module("gp")

local families = {}

---A family of the paper's Table 1, or the exponential.
---@alias classical_family "exponential"|"powered_exponential"|"matern"|"cauchy"|"dagum"

---The name of a function in `lc.gp`.
---@alias family classical_family|"gamma"|"inverse_gamma"|"gig"|"whittle_matern"

local TOO_SMOOTH = "a smoother correlation is not completely monotone, and so need not be a covariance on a "
    .. "network, though it is one in the plane"
local EXPONENTIAL = "beyond that it is the exponential covariance, which is far quicker"

-- Each family's parameters, the greatest size of those that have one, and which is the `scale` if
-- the last is not.
local FAMILIES = {
    exponential = { "s" },
    powered_exponential = { "alpha", "phi", alpha = 1, reason = TOO_SMOOTH },
    matern = { "alpha", "phi", alpha = 0.5, reason = TOO_SMOOTH },
    cauchy = { "alpha", "tau", "phi", alpha = 1, reason = TOO_SMOOTH },
    dagum = { "alpha", "tau", "phi", alpha = 1, tau = 1, reason = TOO_SMOOTH },
    gamma = { "tau", "phi" },
    inverse_gamma = { "tau", "phi", tau = 1e4, reason = EXPONENTIAL },
    gig = { "psi", "chi", "lambda", lambda = 1e4, reason = EXPONENTIAL, scale = "psi" },
    whittle_matern = { "kappa" },
}

function families.parameters(family)
    return FAMILIES[family]
end

-- Checks those of a family's parameters that are in `values`.
function families.check(family, values)
    for _, name in ipairs(FAMILIES[family]) do
        local value, most = values[name], FAMILIES[family][name]
        if value ~= nil then
            contract.check(value, name == "lambda" and "number" or "positive", name)
        end
        if value and most and math.abs(value) > most then
            report.fail("%s must be at most %g%s, got %g: %s", name, most, value < 0 and " in size" or "", value,
                FAMILIES[family].reason)
        elseif value and name ~= "lambda" and not (value >= 1e-100 and value <= 1e100) then
            report.fail("%s must be from 1e-100 to 1e100, got %g", name, value)
        end
    end
end

-- The parameters of the process whose correlation at factor * t is this one's at t.
function families.stretched(process, factor)
    local powers = ({ exponential = { s = -1 }, powered_exponential = { phi = process.alpha },
        inverse_gamma = { phi = -1 }, gig = { psi = 1, chi = -1 }, whittle_matern = { kappa = -1 } })[process.family]
    local values = {}
    for name, power in pairs(powers or { phi = 1 }) do
        values[name] = process[name] * factor ^ power
    end
    return values
end

local function new(family, options)
    families.check(family, options)
    if (options.sigma2 or 1) > 1e100 then
        report.fail("sigma2 must be at most 1e100, got %g", options.sigma2)
    end
    options.family, options.sigma2 = family, options.sigma2 or 1
    options.is_isotropic = family ~= "whittle_matern"
    options.metric = options.is_isotropic and (options.metric or "resistance") or nil
    return api.new("Process", options)
end

---@class ProcessOptions
---@field sigma2? positive The variance; by default 1.
---@field metric? metric By default "resistance". "geodesic" is valid only on trees and on loops joined
---  at single vertices.

---@class ExponentialOptions: ProcessOptions
---@field s positive The rate of decay.

---Makes a Gaussian process with correlation exp(-s t).
---```lua
---print(lc.gp.exponential { s = 0.02, sigma2 = 1.7 })
---```
---@param options ExponentialOptions
---@return Process
function gp.exponential(options)
    return new("exponential", options)
end

---@class PoweredExponentialOptions: ProcessOptions
---@field alpha positive The smoothness, at most 1.
---@field phi positive The scale.

---Makes a Gaussian process with correlation exp(-t^alpha / phi).
---```lua
---print(lc.gp.powered_exponential { alpha = 0.5, phi = 4 }:correlation(10))
---```
---@param options PoweredExponentialOptions
---@return Process
function gp.powered_exponential(options)
    return new("powered_exponential", options)
end

---@class MaternOptions: ProcessOptions
---@field alpha positive The smoothness, at most 1/2, where it is the exponential.
---@field phi positive The scale.

---Makes a Gaussian process with the Matérn correlation, proportional to x^alpha K_alpha(x) with
---x = sqrt(2 alpha) t / phi.
---```lua
---print(lc.gp.matern { alpha = 0.25, phi = 20 }:correlation(10))
---```
---@param options MaternOptions
---@return Process
function gp.matern(options)
    return new("matern", options)
end

---@class CauchyOptions: ProcessOptions
---@field alpha positive The smoothness, at most 1.
---@field tau positive The power at which the tail decays.
---@field phi positive The scale.

---Makes a Gaussian process with the generalized Cauchy correlation (1 + (t / phi)^alpha)^(-tau / alpha).
---```lua
---print(lc.gp.cauchy { alpha = 0.7, tau = 2, phi = 15 }:correlation(10))
---```
---@param options CauchyOptions
---@return Process
function gp.cauchy(options)
    return new("cauchy", options)
end

---@class DagumOptions: ProcessOptions
---@field alpha positive The smoothness, at most 1. If it exceeds tau, only the dense method can simulate.
---@field tau positive The power at which the tail decays, at most 1.
---@field phi positive The scale.

---Makes a Gaussian process with the Dagum correlation 1 - (1 + (t / phi)^-tau)^(-alpha / tau).
---```lua
---print(lc.gp.dagum { alpha = 0.4, tau = 0.8, phi = 15 }:correlation(10))
---```
---@param options DagumOptions
---@return Process
function gp.dagum(options)
    return new("dagum", options)
end

---@class GammaOptions: ProcessOptions
---@field tau positive The shape of the gamma distribution.
---@field phi positive Its rate.

---Makes a Gaussian process with correlation (1 + t / phi)^-tau: the exponential with a gamma-distributed rate.
---```lua
---print(lc.gp.gamma { tau = 1, phi = 100 }:correlation(10))
---```
---@param options GammaOptions
---@return Process
function gp.gamma(options)
    return new("gamma", options)
end

---@class InverseGammaOptions: ProcessOptions
---@field tau positive The shape of the inverse gamma distribution.
---@field phi positive Its scale.

---Makes a Gaussian process with correlation 2 (t phi)^(tau / 2) K_tau(2 sqrt(t phi)) / Gamma(tau): the
---exponential with an inverse gamma rate.
---```lua
---print(lc.gp.inverse_gamma { tau = 2, phi = 0.01 }:correlation(10))
---```
---@param options InverseGammaOptions
---@return Process
function gp.inverse_gamma(options)
    return new("inverse_gamma", options)
end

---@class GigOptions: ProcessOptions
---@field psi positive The rate s has a density proportional to s^(lambda - 1) exp(-(psi s + chi / s) / 2).
---@field chi positive See psi.
---@field lambda number See psi.

---Makes a Gaussian process with the correlation of an exponential whose rate is generalized inverse Gaussian.
---```lua
---print(lc.gp.gig { psi = 2, chi = 0.01, lambda = 0.7 }:correlation(10))
---```
---@param options GigOptions
---@return Process
function gp.gig(options)
    return new("gig", options)
end

---@class WhittleMaternOptions
---@field kappa positive The rate of decay; the correlation range is about 1 / kappa.
---@field sigma2? positive The variance far from vertices; by default 1. It is twice that at a dead end, and
---  less at a junction.

---Makes the Whittle-Matérn process with alpha = 1, which is Markov on any network, and so exact and quick at any
---size. Along a street it is the exponential with s = kappa, but it is not isotropic: it serves in an LGCP,
---and is fitted by `estimate.laplace`.
---```lua
---print(lc.gp.whittle_matern { kappa = 0.02 }:simulate(lc.data.chicago().network, { seed = 1 }))
---```
---@param options WhittleMaternOptions
---@return Process
function gp.whittle_matern(options)
    return new("whittle_matern", options)
end

return families
