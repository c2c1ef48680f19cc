-- Simulation of models.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local gp = require "lincox.gp"
local grid = require "lincox.network.grid"
local intensity = require "lincox.cox.intensity"
local pattern = require "lincox.network.pattern"
local seeds = require "lincox.internal.seeds"
local spacing = require "lincox.gp.spacing"

local simulate = {}

local Model = api.class("Model")

---@class SimulationOptions: MethodOptions
---@field grid? grid Where the Gaussian fields are drawn; they are constant on its cells. By default it has
---  the spacing of `Process:spacing`, and an ICP needs none.
---@field tolerance? positive For that default spacing.

local AFFORDABLE_PARENTS = 250000

-- Nil for a Poisson process, and for an ICP whose parents are few enough to be thinned.
local function sites_for(model, net, rho, options)
    if not model.gp then
        return nil
    elseif options.grid then
        return spacing.check(model.gp, grid.resolve(net, options.grid))
    end
    local expected = intensity.total(net, rho)
    if model.kind == "icp" and not options.tolerance then
        local parents = expected / model:selection_probability()
        if parents <= math.max(AFFORDABLE_PARENTS, 5 * net.nsegments) then
            return nil
        end
    end
    return spacing.default_grid(model.gp, net, options.tolerance, expected)
end

local function cox_simulator(model, net, options)
    local rho = intensity.on(net, model.rho, "rho")
    local sites = sites_for(model, net, rho, options)
    local handle, method = core.cox.simulator { network = net._handle, model = model,
        rho = intensity.spec(rho), grid = sites and sites._grid, method = options.method, terms = options.terms,
            many = options.many }
    return { _handle = handle, _rho = rho, grid = sites, method = model.gp and method }
end

-- For each kind of model that is no Cox process, what makes its simulator.
simulate.others = {}

-- The options may hold more than those of a simulation, and `many` if there will be hundreds of draws.
function Model:_sampler(net, options)
    local state = (simulate.others[self.kind] or cox_simulator)(self, net, options)
    local seed = seeds.take(options.seed)
    local provenance = state.method and gp._provenance(state.method, seed) or { seed = seed }
    local rho_at_sites
    local function draw(i)
        local places, residual = core.cox.draw(state._handle, seed, i)
        local driver
        if residual then
            rho_at_sites = rho_at_sites or field.evaluate(state._rho, state.grid, "rho")
            driver = field.new(state.grid, residual * rho_at_sites,
                api.merge(provenance, { name = "intensity" }))
        end
        return pattern.new(net, places, api.merge(provenance, { intensity = driver }))
    end
    return api.new("Sampler", api.merge(state, provenance, { _draw = draw, _of = self }))
end

---Prepares to draw patterns on a network.
---```lua
---local model = lc.cox.lgcp { rho = 20, gp = lc.gp.exponential { s = 5 } }
---local sampler = model:sampler(lc.data.simplenet(), { seed = 1 })
---print(#sampler:draw(1), #sampler:draw(2))
---```
---@param net Network The network.
---@param options? SimulationOptions
---@return Sampler
function Model:sampler(net, options)
    return self:_sampler(net, options)
end

---Draws one pattern: the first of the sampler with the same options.
---```lua
---local model = lc.cox.lgcp { rho = 0.004, gp = lc.gp.exponential { s = 0.02, sigma2 = 1.7 } }
---local X = model:simulate(lc.data.chicago().network, { seed = 1, grid = { density = 0.02 } })
---print(X, X.intensity)
---```
---@param net Network The network.
---@param options? SimulationOptions
---@return Pattern
function Model:simulate(net, options)
    local sampler = self:_sampler(net, options)
    local _ <close> = sampler._handle
    return sampler:draw(1)
end

return simulate
