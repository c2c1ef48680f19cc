-- Poisson and Cox process models, and their second-order theory.
local api = require "lincox.internal.api"
local models = require "lincox.model.model"
local report = require "lincox.internal.report"

local cox = api.module("cox")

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
    return models.new("poisson", options)
end

---Makes a log Gaussian Cox process, whose random intensity is rho exp(Y - var(Y) / 2).
---```lua
---print(lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02, sigma2 = 1.7 } })
---```
---@param options LgcpOptions
---@return Model
function cox.lgcp(options)
    return models.new("lgcp", options)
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
    return models.new("icp", options)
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
    return models.new("pcpp", options)
end

return cox
