-- Where a determinantal process exists, and its simulation.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local report = require "lincox.internal.report"
local spacing = require "lincox.gp.spacing"

local determinantal = {
    SLACK = 1e-3, -- in the load
}

local USUAL_SITES = 2500
local CELL_CORRELATION = 0.85 -- from one site to the next, on the default grid

-- A grid with vertices stands for the centred one of its spacing, since points are placed within cells.
local function kernel_sites(process, net, option)
    if option then
        return grid.build(net, api.merge(grid.resolve(net, option)._spec, { centred = true }))
    end
    local step = math.max(process:_distance_at(CELL_CORRELATION), net.length / USUAL_SITES)
    return grid.build(net, { spacing = step, centred = true })
end

local function kernel(process, sites, rho)
    return { network = sites.network._handle, gp = process, grid = sites._grid,
        rho = field.evaluate(rho, sites, "rho") }
end

-- The process exists if this is at most 1.
local function load_of(process, sites, rho)
    return core.repulsive.largest_eigenvalue(kernel(process, sites, rho))
end

-- That on the default grid; nil if the network is too large.
function determinantal.load(process, net, rho)
    local sites = kernel_sites(process, net)
    if #sites <= core.limits.eigen then
        return load_of(process, sites, rho)
    end
end

function determinantal.largest_rho(process, net, grid_option)
    return 1 / load_of(process, spacing.check(process, kernel_sites(process, net, grid_option)), 1)
end

function determinantal.simulator(model, net, options)
    local sites = spacing.check(model.gp, kernel_sites(model.gp, net, options.grid))
    local rho = intensity.on(net, model.rho, "rho")
    local load = load_of(model.gp, sites, rho)
    if load > 1 + determinantal.SLACK then
        local largest = ("%.4g times this one"):format(1 / load)
        if type(rho) == "number" then
            largest = ("%.4g, and it is %.4g"):format(rho / load, rho)
        end
        report.fail("no such determinantal process exists here: the largest valid rho is %s. Lower rho, or make the "
            .. "correlation fall faster", largest)
    end
    return { _handle = core.repulsive.dpp(kernel(model.gp, sites, rho)), _rho = rho, grid = sites }
end

return determinantal
