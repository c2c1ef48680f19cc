-- Points that keep apart: determinantal processes and sequential inhibition.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local cox = require "lincox.cox"
local families = require "lincox.gp.families"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local intensity = require "lincox.cox.intensity"
local report = require "lincox.internal.report"
local search = require "lincox.estimate.search"
local simulate = require "lincox.cox.simulate"
local spacing = require "lincox.gp.spacing"

local repulsive = api.module("repulsive")

local USUAL_SITES, MOST_SITES = 2500, 5000
local CELL_CORRELATION = 0.85 -- from one site to the next, on the default grid
local SLACK = 1e-3 -- in the largest eigenvalue

local function check_kernel(process)
    process:_require_isotropy("a determinantal process")
    if process.sigma2 ~= 1 then
        report.fail("gp must have sigma2 = 1, got %g: the kernel is rho times its correlation", process.sigma2)
    end
end

-- A grid with vertices stands for the centred one of its spacing, since points are placed within cells.
local function kernel_sites(process, net, option)
    if option then
        return grid.build(net, api.merge(grid.resolve(net, option)._spec, { centred = true }))
    end
    local step = math.max(process:_distance_at(CELL_CORRELATION), net.length / USUAL_SITES)
    return grid.build(net, { spacing = step, centred = true })
end

local function kernel(process, sites, rho)
    return { network = sites.network._handle, gp = process, grid = sites._grid, rho = field.evaluate(rho, sites,
        "rho") }
end

-- The process exists if this is at most 1.
local function load_of(process, sites, rho)
    return core.repulsive.largest_eigenvalue(kernel(process, sites, rho))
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
    return cox._new("dpp", options)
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
    return 1 / load_of(process, spacing.check(process, kernel_sites(process, net, options.grid)), 1)
end

function simulate.others.dpp(model, net, options)
    local sites = spacing.check(model.gp, kernel_sites(model.gp, net, options.grid))
    local rho = intensity.on(net, model.rho, "rho")
    local load = load_of(model.gp, sites, rho)
    if load > 1 + SLACK then
        report.fail("no such determinantal process exists here: %s. Lower rho, or make the correlation fall faster",
            type(rho) == "number" and ("the largest valid rho is %.4g, and it is %.4g"):format(rho / load, rho)
            or ("the largest valid rho is %.4g times this one"):format(1 / load))
    end
    return { _handle = core.repulsive.dpp(kernel(model.gp, sites, rho)), _rho = rho, grid = sites }
end

-- The moments of a determinantal process can be fitted where it does not exist. Such a fit's range is cut to the
-- longest that is valid. `solve` gives the estimator's result for a search.
function repulsive._keep_valid(state, solve)
    local net, spec, model = state._network, state._search, state.model
    local rho, process = intensity.on(net, model.rho, "intensity"), model.gp
    local function load(candidate)
        local sites = kernel_sites(candidate, net)
        return #sites <= MOST_SITES and load_of(candidate, sites, rho)
    end
    local excess, names = load(process), format.sorted_keys(families.stretched(process, 1))
    if not excess or excess <= 1 then
        state.warnings[#state.warnings + 1] = not excess
            and "the network is too large to check that this process exists" or nil
        return
    end
    local values, is_held = api.merge(state.parameters, { sigma2 = 1 }), spec.fixed[names[1]]
        or spec.fixed[names[#names]]
    for _ = 1, is_held and 0 or 30 do -- the load is about in proportion to the range
        values = api.merge(values, families.stretched(process, (1 - SLACK) / excess))
        process = search.model(spec, values, rho).gp
        excess = load(process) or 1
        if excess <= 1 and excess > 1 - 5 * SLACK then
            break
        end
    end
    state.converged, state.model = false, search.model(spec, values, model.rho)
    state.objective = solve(api.merge(spec, { fixed = values, model = { kind = "dpp", gp = process } })).objective
    for _, name in ipairs(is_held and {} or names) do
        state.parameters[name], state.at_bound[#state.at_bound + 1] = values[name], name
    end
    table.insert(state.warnings, excess > 1 + SLACK and "no determinantal process with these parameters exists here"
        or "the events repel more than a determinantal process can; the range is the longest that is valid")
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
    return cox._new("ssi", options)
end

function simulate.others.ssi(model, net)
    return { _handle = core.repulsive.ssi(net._handle, model), _rho = model.n / net.length }
end

return repulsive
