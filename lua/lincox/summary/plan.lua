-- Settles the options that summaries, fits and envelopes share, and makes the plan that C follows.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local costs = require "lincox.network.costs"
local field = require "lincox.network.field"
local format = require "lincox.internal.format"
local grid = require "lincox.network.grid"
local intensity = require "lincox.model.intensity"
local report = require "lincox.internal.report"

local plan = {}

local DISTANCES, MOST_DISTANCES = 101, 100000
local PAIR_NEIGHBOURS, SPACING_NEIGHBOURS = 64, 8
local SMALL_SHARE = 0.05

---@class RangeOptions
---@field r? numbers The distances, ascending.
---@field rmax? positive Or: 101 distances from 0 to this. By default it is the distance within which a
---  typical event has 64 neighbours (8 for F, G and J), or an eighth of all events if that is fewer; and less
---  where that would be slow.
---@field metric? metric By default "resistance".

---@class WeightOptions
---@field weights? "auto"|"exact"|"shells" The geometric weights of the resistance metric: exact, or from
---  the lengths of thin shells, which is far quicker on a city. "auto" goes by the size of the job.

---@class ReweightOptions
---@field reweight? "local"|"global" By default a pair is divided by the intensities at its two events. "global"
---  divides by the mean of that product over all places as far apart, which is steadier where the intensity
---  gets small, and less biased when it was estimated from the same events.

---@class KernelOptions
---@field bandwidth? positive|"all_pairs" The standard deviation of the Gaussian kernel. By default
---  Silverman's rule on the pair distances up to rmax; "all_pairs" applies it to all, as the paper does.
---@field edge? "renormalize"|"none" By default the kernel is renormalized near 0. "none" is the paper's
---  choice, and halves g(0).

---@class WeightedOptions
---@field weighted? boolean Uses Cronie, Moradi and Mateu's F, G and J, with geometric weights.

-- The range within which a typical event of X has k neighbours.
function plan.range(X, metric, k, cost)
    local query = { metric = metric, k = math.min(k or PAIR_NEIGHBOURS, #X // 8), cost = cost }
    return core.summary.range(costs.handle(X.network, query), X._places, query)
end

-- That k, for a set of the names of summaries.
function plan.neighbours(wants)
    local has_spacing = wants.f or wants.g or wants.j
    return has_spacing and not (wants.k or wants.pcf) and SPACING_NEIGHBOURS or PAIR_NEIGHBOURS
end

function plan.check_ascending(values, name)
    for i = 1, #values do
        if not (values[i] >= 0 and values[i] < math.huge and (i == 1 or values[i] > values[i - 1])) then
            report.fail("%s must be finite, 0 or more and ascending, but %s[%d] is %s", name, name, i,
                format.number(values[i]))
        end
    end
end

function plan.distances(X, options, k)
    local r = options.r
    if not r then
        local rmax = options.rmax or plan.range(X, options.metric, k, options.cost)
        return core.array.range(0, math.min(rmax, 1e300), DISTANCES)
    elseif options.rmax then
        report.fail("give r or rmax, not both")
    elseif #r == 0 or #r > MOST_DISTANCES then
        report.fail("r must hold from 1 to %d distances, got %d", MOST_DISTANCES, #r)
    end
    plan.check_ascending(r, "r")
    return r
end

-- The bandwidth that suits the pairs of X; NaN if they are too few.
function plan.silverman(X, options, rmax)
    local handle = costs.handle(X.network, options)
    return core.summary.bandwidth(handle, X._places, { metric = options.metric, rmax = rmax,
        to = options.to and options.to._places, all_pairs = options.bandwidth ~= nil })
end

local function bandwidth(X, options, rmax)
    if type(options.bandwidth) == "number" then
        return options.bandwidth
    end
    local found = plan.silverman(X, options, rmax)
    if found ~= found then
        report.fail("too few pairs of events lie within %s to choose a bandwidth; give one, or a "
            .. "larger rmax", format.length(rmax, options.cost or X.network.unit))
    end
    return found
end

-- The sites of F: a grid, any points, or by default an even sample of the network.
local function sites_of(X, option)
    local net = X.network
    if api.class_of(option) == "Pattern" then
        net:_require_same(option.network, "grid")
        return option
    end
    return option and net:grid(option) or grid.spread(net, math.max(1000, math.min(4 * #X, 20000)))
end

local function least_intensity(X, rho)
    local least
    if api.class_of(rho) == "Array" then
        least = #X > 0 and intensity.at_events(X, rho):min() or 1
    else
        least = intensity.least(intensity.on(X.network, rho, "intensity"))
        least = #X > 0 and math.min(least, intensity.at_events(X, rho):min()) or least
    end
    if least <= 0 then
        report.fail("F, G and J need an intensity that is positive everywhere, but it falls to 0")
    end
    return least
end

local function global_spec(net, options)
    if not options.intensity or api.class_of(options.intensity) == "Array"
        or api.class_of(options.to_intensity) == "Array" then
        report.fail("global reweighting needs the intensity everywhere, as a number, a field or a function")
    end
    local function with_intensity(sites, rho)
        return { places = sites._places, rho = field.evaluate(intensity.on(net, rho, "intensity"), sites, "intensity") }
    end
    local fine = grid.fine(net)
    return { centres = with_intensity(grid.spread(net, 1000), options.intensity), cell = fine.cell,
        sites = with_intensity(fine, options.to_intensity or options.intensity) }
end

-- `wanted` lists names of summaries. Returns the settings, with the C plan in `handle`.
function plan.make(X, wanted, options)
    local wants = {}
    for _, name in ipairs(wanted) do
        wants[name] = true
    end
    if options.to then
        X.network:_require_same(options.to.network, "to")
    end
    local handle = costs.handle(X.network, options)
    local settings = { network = handle, wanted = wanted, weights = options.weights, cost = options.cost,
        unit = options.cost or X.network.unit, metric = options.metric or "resistance", weighted = options.weighted,
        has_pairs = wants.k or wants.pcf, counts_coincident = options.counts_coincident }
    local has_spacing = wants.f or wants.g or wants.j
    settings.r = plan.distances(X, options, plan.neighbours(wants))
    if wants.pcf then
        settings.bandwidth = bandwidth(X, options, settings.r[#settings.r])
        settings.edge = options.edge or "renormalize"
    end
    settings.global = settings.has_pairs and options.reweight == "global" and global_spec(X.network, options) or nil
    if has_spacing then
        settings.sites = (wants.f or wants.j) and sites_of(X, options.grid)._places or nil
        settings.rho_min = options.intensity and least_intensity(X, options.intensity) or nil
    end
    if options.npatterns and #wanted > 0 then
        settings.nballs = options.npatterns * (#X + (settings.sites and #settings.sites.seg or 0))
    end
    settings.handle = core.summary.plan(settings)
    return settings
end

-- The share of the network's length that lies in components no longer than r.
local function share_in_short_components(net, r)
    if net.ncomponents == 1 then
        return 0
    end
    local lengths = core.array.sum_by(net._drawing.length, net._drawing.component, net.ncomponents)
    return (lengths * lengths:_with("<", r)):sum() / net.length
end

-- Warns if a share of the network ends before rmax. `remedy` adds to the advice.
function plan.warn_of_reach(rmax, share, remedy)
    if share > SMALL_SHARE then
        report.warn("r = %s is beyond the reach of about %.0f%% of the network, which biases K and g "
            .. "low there; use a smaller rmax%s", format.number(rmax), 100 * share, remedy or "")
    end
end

-- Warns of what C noticed in the pairs of the data, which may be `cross`-type, or measured by a `cost`.
function plan.warn(X, rmax, notes, cross, cost)
    if notes.coincident > 0 then
        report.warn("left out %s at distance 0. Coincident events leave a hole near 0 that no Cox model fits; fit from "
            .. "an rmin beyond it, and for a map use estimate.risk",
            format.count(cross and notes.coincident or notes.coincident // 2, "pair"))
    end
    plan.warn_of_reach(rmax, math.max(notes.cut_short, cost and 0 or share_in_short_components(X.network, rmax)),
        X.network.ncomponents > 1 and " or the largest component" or nil)
end

return plan
