-- Simulation of models.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local pattern = require "lincox.network.pattern"
local samplers = require "lincox.gp.sampler"
local seeds = require "lincox.internal.seeds"
local spacing = require "lincox.gp.spacing"

local simulate = {}

local AFFORDABLE_PARENTS = 250000

-- A simulator is a table with the C `_handle`, the `_rho` on this network, and perhaps a `grid` and a `method`.
local function cox_simulator(model, net, rho, sites, options)
    local handle, method = core.cox.simulator { network = net._handle, model = model, rho = intensity.spec(rho),
        grid = sites and sites._grid, method = options.method, terms = options.terms, many = options.many }
    return { _handle = handle, _rho = rho, grid = sites, method = model.gp and method }
end

local function sites_for(model, net, rho, options)
    if options.grid then
        return spacing.check(model.gp, grid.resolve(net, options.grid))
    end
    return spacing.default_grid(model.gp, net, options.tolerance, intensity.total(net, rho))
end

function simulate.poisson(model, net, options)
    return cox_simulator(model, net, intensity.on(net, model.rho, "rho"), nil, options)
end

function simulate.on_grid(model, net, options)
    local rho = intensity.on(net, model.rho, "rho")
    return cox_simulator(model, net, rho, sites_for(model, net, rho, options), options)
end

-- An ICP needs no grid if its parents are few enough to be thinned.
function simulate.by_thinning(model, net, options)
    local rho = intensity.on(net, model.rho, "rho")
    local parents = intensity.total(net, rho) / model:selection_probability()
    if options.grid or options.tolerance or parents > math.max(AFFORDABLE_PARENTS, 5 * net.nsegments) then
        return cox_simulator(model, net, rho, sites_for(model, net, rho, options), options)
    end
    return cox_simulator(model, net, rho, nil, options)
end

function simulate.inhibition(model, net)
    return { _handle = core.repulsive.ssi(net._handle, model), _rho = model.n / net.length }
end

function simulate.sampler(model, net, simulator, seed)
    seed = seeds.take(seed)
    local provenance = { seed = seed }
    if simulator.method then
        provenance = samplers.provenance(simulator.method, seed)
    end
    local rho_at_sites
    local function draw(i)
        local places, residual = core.cox.draw(simulator._handle, seed, i)
        local driver
        if residual then
            rho_at_sites = rho_at_sites or field.evaluate(simulator._rho, simulator.grid, "rho")
            driver = field.new(simulator.grid, residual * rho_at_sites, api.merge(provenance, { name = "intensity" }))
        end
        return pattern.new(net, places, api.merge(provenance, { intensity = driver }))
    end
    return samplers.new(api.merge(simulator, provenance, { _draw = draw, _of = model }))
end

return simulate
