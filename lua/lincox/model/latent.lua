-- An LGCP as the latent Gaussian model of src/latent: counts in the cells of a grid. A "problem" is C's handle.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local field = require "lincox.network.field"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local spacing = require "lincox.gp.spacing"

local latent = {
    DENSE_SITES = 700, -- that are affordable, on top of one for each segment
}

local BYTES_AT_ONCE = 1300000000

-- How fine a grid is: its `cells` to a correlation range, and the most sites that are affordable. With sparse algebra
-- that is the greater of `sparse` and `per_segment`; with dense, `dense` on top of one for each segment.
latent.ROUGH = { cells = 5, sparse = 20000, per_segment = 4, dense = latent.DENSE_SITES }

-- The variance within a cell is lost to the fit, so a field with more of it needs more cells. A range that would take
-- hundreds of them for each event is one that the events cannot show.
function latent.fine(process, nevents)
    return { cells = math.max(6, math.min(4 * process.sigma2, 16)), per_segment = 4, dense = 1500,
        sparse = math.max(latent.ROUGH.sparse, math.min(300 * nevents, 1.5e6)) }
end

function latent.range_of(process)
    return process:_distance_at(math.exp(-1))
end

-- "sparse" or "dense"
function latent.algebra(net, process, options)
    return core.latent.algebra(process, net._handle, options.dense)
end

-- How many problems may be held at once, by about the memory that one takes while it is solved.
function latent.at_once(nsites, algebra)
    return math.max(1, BYTES_AT_ONCE // (algebra == "dense" and 32 * nsites * nsites or 600 * nsites))
end

function latent.sites(net, process, range, fineness, options)
    if options.grid then
        return grid.resolve(net, options.grid)
    end
    local most = math.max(latent.DENSE_SITES, math.min(fineness.dense, core.limits.dense_latent - net.nsegments))
    if latent.algebra(net, process, options) == "sparse" then
        most = math.max(fineness.sparse, fineness.per_segment * net.nsegments)
    end
    return grid.build(net, { spacing = math.max(range / fineness.cells, net.length / most), centred = true })
end

-- `trend` holds the `terms` of a design, or an `offset`. The options are `dense` and `approximation`.
function latent.open(X, sites, process, trend, options)
    local arms = X:_arms()
    return core.latent.open(api.merge({ network = X.network._handle, grid = sites._grid, gp = process,
        likelihood = "poisson", count = core.grid.count(sites._grid, arms._places, arms._share), exposure = sites.cell,
        dense = options.dense, approximation = options.approximation }, trend))
end

-- The solved problem of a model whose intensity is known, and its sites.
function latent.given_model(model, X, options)
    local net, process = X.network, model.gp
    local sites = spacing.check(process, latent.sites(net, process, latent.range_of(process), latent.ROUGH, options))
    local rho = field.new(sites, field.evaluate(intensity.on(net, model.rho, "rho"), sites, "rho"))
    intensity.at_events(X, rho)
    local problem = latent.open(X, sites, process, { offset = rho.value:map("log") }, options)
    core.latent.likelihood(problem, process)
    return problem, sites
end

return latent
