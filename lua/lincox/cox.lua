-- Poisson and Cox process models, and their second-order theory.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local gp = require "lincox.gp"
local intensity = require "lincox.cox.intensity"
local report = require "lincox.internal.report"

local cox = api.module("cox")

---A point process. It belongs to no network, unless its intensity is a field.
---@class Model
---@field kind string The name of the function that made it.
---@field rho? intensity Its intensity.
---@field gp? Process The Gaussian process behind it.
---@field h? integer How many independent fields it has.
---@field metric? metric The metric of its covariance, or of its inhibition.
---@field distance? number For sequential inhibition, the least distance between points.
---@field n? integer For sequential inhibition, the number of points.
local Model = api.class("Model")

cox._TITLES = { poisson = "Poisson process", lgcp = "log Gaussian Cox process",
    icp = "interrupted Cox process", pcpp = "permanental Cox process",
    dpp = "determinantal point process", ssi = "simple sequential inhibition" }
cox._MOST_FIELDS = 1000

function cox._new(kind, state)
    if (state.h or 1) > cox._MOST_FIELDS then
        report.fail("h must be at most %d, got %d", cox._MOST_FIELDS, state.h)
    elseif api.class_of(state.rho) == "Field" then
        intensity.on(state.rho.network, state.rho, "rho")
    end
    state.kind, state.metric = kind, state.gp and state.gp.metric or state.metric
    return api.new("Model", state)
end

---@class PoissonOptions
---@field rho intensity The expected number of points per unit of length.

---@class LgcpOptions: PoissonOptions
---@field gp Process The Gaussian process Y.

---@class SquaredFieldOptions: LgcpOptions
---@field h? count How many independent copies of Y; by default 1.

---Makes a Poisson process.
---```lua
---print(lc.cox.poisson { rho = 0.004 })
---```
---@param options PoissonOptions
---@return Model
function cox.poisson(options)
    return cox._new("poisson", options)
end

---Makes a log Gaussian Cox process, whose random intensity is rho exp(Y - var(Y) / 2).
---```lua
---print(lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02, sigma2 = 1.7 } })
---```
---@param options LgcpOptions
---@return Model
function cox.lgcp(options)
    return cox._new("lgcp", options)
end

---Makes an interrupted Cox process: a Poisson process whose points are kept with probability
---exp(-Y_1^2 - ... - Y_h^2). `rho` is the intensity of those that are kept.
---```lua
---print(lc.cox.icp { rho = 0.004, gp = lc.gp.exponential { s = 0.0075, sigma2 = 12 }, h = 2 })
---```
---@param options SquaredFieldOptions
---@return Model
function cox.icp(options)
    options.gp:_require_isotropy("an ICP")
    options.h = options.h or 1
    return cox._new("icp", options)
end

---Makes a permanental Cox process, whose random intensity is rho (Y_1^2 + ... + Y_h^2) / h.
---Y must have variance 1.
---```lua
---print(lc.cox.pcpp { rho = 0.004, gp = lc.gp.exponential { s = 0.0094 }, h = 1 })
---```
---@param options SquaredFieldOptions
---@return Model
function cox.pcpp(options)
    options.gp:_require_isotropy("a PCPP")
    if options.gp.sigma2 ~= 1 then
        report.fail("gp must have sigma2 = 1, got %g; h sets how clustered a PCPP is", options.gp.sigma2)
    end
    options.h = options.h or 1
    return cox._new("pcpp", options)
end

-- Raises unless the model's moments are known functions of distance.
function Model:_require_moments()
    if self.kind == "ssi" then
        report.fail("no formula is known for the moments of sequential inhibition; simulate it")
    elseif self.gp then
        self.gp:_require_isotropy("this")
    end
end

local function moment(model, name, r)
    model:_require_moments()
    return gp._at_distances(r, function(array)
        if array:max() == math.huge and name == "k" then
            report.fail("distances must be finite")
        end
        local values = core.cox[name](model, array)
        if values:_finite():_first_false() then
            report.fail("the result is too large for a number, with sigma2 = %g", model.gp.sigma2)
        end
        return values
    end)
end

---Gives the pair correlation at one or several distances. Above 1 means clustering.
---```lua
---print(lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:pcf { 0, 50 })
---```
---@param r distance|numbers The distances.
---@return number|Array
function Model:pcf(r)
    return moment(self, "pcf", r)
end

---Gives the K function, the integral of the pair correlation, at one or several distances.
---```lua
---print(lc.cox.lgcp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:k(50))
---```
---@param r distance|numbers The distances.
---@return number|Array
function Model:k(r)
    return moment(self, "k", r)
end

---Gives the cluster index g(0) - 1, which is 0 for a Poisson process.
---```lua
---print(lc.cox.pcpp { rho = 1, gp = lc.gp.exponential { s = 0.02 } }:cluster_index())
---```
---@return number
function Model:cluster_index()
    return self:pcf(0) - 1
end

function Model:_describe()
    if self.kind == "ssi" then
        return ("%s of %d points at least %g apart (%s metric)"):format(cox._TITLES.ssi, self.n, self.distance,
            self.metric)
    end
    local text = ("%s, %s"):format(cox._TITLES[self.kind], intensity.describe(self.rho))
    return text .. (self.h and ", h = " .. self.h or "") .. (self.gp and "\n  " .. tostring(self.gp) or "")
end

require "lincox.cox.simulate"
require "lincox.cox.theory"

return cox
