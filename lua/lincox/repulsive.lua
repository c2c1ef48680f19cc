-- Points that keep apart: determinantal processes and sequential inhibition.
local api = require "lincox.internal.api"
local determinantal = require "lincox.model.determinantal"
local models = require "lincox.model.model"
local report = require "lincox.internal.report"

local repulsive = api.module("repulsive")

local function check_kernel(process)
    process:_require_isotropy("a determinantal process")
    if process.sigma2 ~= 1 then
        report.fail("gp must have sigma2 = 1, got %g: the kernel is rho times its correlation", process.sigma2)
    end
end

---@class DppOptions
---@field rho intensity The expected number of points per unit of length.
---@field gp Process Gives the correlation r; its variance must be 1.

---Makes a determinantal point process with the kernel rho r(d), and so the pair correlation 1 - r^2. Points that
---repel need room, so on a given network it exists only up to some rho; see `repulsive.largest_rho`.
---```lua
---local model = lc.repulsive.dpp { rho = 5, gp = lc.gp.exponential { s = 20 } }
---print(model:simulate(lc.data.simplenet(), { seed = 1 }))
---```
---@param options DppOptions
---@return Model
function repulsive.dpp(options)
    check_kernel(options.gp)
    return models.new("dpp", options)
end

---@class KernelGridOptions
---@field grid? grid On which the spectrum is found. By default neighbouring sites have correlation 0.85, if
---  about 2,500 sites are enough for that.

---Gives the largest constant rho for which a determinantal process with this correlation exists on a network.
---```lua
---print(lc.repulsive.largest_rho(lc.gp.exponential { s = 20 }, lc.data.simplenet()))
---```
---@param process Process Gives the correlation.
---@param net Network The network.
---@param options? KernelGridOptions
---@return number
function repulsive.largest_rho(process, net, options)
    check_kernel(process)
    return determinantal.largest_rho(process, net, options.grid)
end

---@class SsiOptions
---@field distance positive The least distance between two points.
---@field n count How many points. If they find no room, simulation is an error.
---@field metric? metric By default "resistance".

---Makes simple sequential inhibition: uniform points arrive in turn, and each stays unless an earlier one is
---too near.
---```lua
---print(lc.repulsive.ssi { distance = 0.1, n = 10 }:simulate(lc.data.simplenet(), { seed = 1 }))
---```
---@param options SsiOptions
---@return Model
function repulsive.ssi(options)
    options.metric = options.metric or "resistance"
    return models.new("ssi", options)
end

return repulsive
