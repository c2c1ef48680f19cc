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

-- Each family's parameters, with the greatest valid value of those that have one.
local FAMILIES = {
    exponential = { "s" },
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
        if value and most and value > most then
            report.fail("%s must be at most %g, got %g: %s", name, most, value, FAMILIES[family].reason)
        end
    end
end

local function new(family, options)
    families.check(family, options)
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

return families
