-- The intensity as a smooth function of a covariate (Baddeley, Chang, Song and Turner, 2012): a kernel sum over the
-- events, divided by the same over the length.
--
-- Both are first gathered on a lattice of the covariate's values, for each of some independent units. Those are the
-- animals or the patterns of replicates, or else boxes of one network.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local covariates = require "lincox.trend.covariates"
local exposure = require "lincox.trend.exposure"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local grid = require "lincox.network.grid"
local ratios = require "lincox.replicates.ratios"
local replicates = require "lincox.replicates.replicates"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local scale = require "lincox.network.scale"
local units = require "lincox.network.units"

local estimate = api.functions("estimate")

local join, product, range, sum_by = core.array.join, core.array.product, core.array.range, core.array.sum_by

local MOST_BANDWIDTHS = 400 -- in the covariate's range
local LEAST_POINTS, POINTS_TO_A_BANDWIDTH, NODES_TO_A_POINT = 101, 2, 4
local BOXES, MOST_HALVINGS = 30, 12
local REACH = 2 -- bandwidths from the nearest value on the network, beyond which there is no curve
local FEWEST_VALUES = 4
local LEAST_FREEDOM, NORMAL = 3, 1.959964

---@class AgainstOptions: ExposureOptions
---@field bandwidth? positive The standard deviation of the kernel, in the covariate's unit; by default much as
---  Silverman's rule gives for its values at the events.
---@field name? string What to call a covariate that is a field or a function.

-- The `value` and the `weight` at those of some places where the covariate is known, the `rows` of those, and the
-- weight that is `lost`.
local function sample(source, name, places, weight)
    local value = frame.as_numbers(covariates.evaluate(source, name, places))
    if not value then
        report.fail("covariate %s is text; estimate.poisson gives the rate of each of its levels", name)
    end
    local known = value:_finite():_which()
    return { value = value:take(known), weight = weight:take(known), rows = known,
        lost = weight:sum() - weight:take(known):sum() }
end

local function observe(X, sites, source, name, options)
    local arms = X:_arms()
    if options.exposure then
        exposure.check_events(sum_by(exposure.at(options.exposure, arms), arms._event, #X), 1)
    end
    return { sites = sites, arms = arms, events = sample(source, name, arms, arms._share),
        length = sample(source, name, sites, sites.cell * exposure.at(options.exposure, sites)) }
end

-- Gives the samples their `unit`: the box that each lies in. Those are halved until they weigh as evenly as BOXES do.
local function box_up(seen)
    local sites, arms = seen.sites:take(seen.length.rows), seen.arms:take(seen.events.rows)
    local side, box = scale.diagonal(sites.network), nil
    for _ = 1, 2 * MOST_HALVINGS do
        side, box = side / math.sqrt(2), nil
        for _, axis in ipairs(sites.network:_axes()) do
            local step = (join { sites[axis], arms[axis] } - sites.network._drawing[axis]:min()) // side
            box = core.array.first_alike(box or step, step)
        end
        local lengths = sum_by(seen.sites.cell:take(seen.length.rows),
            core.array.slice(box, 1, #sites), #box)
        if lengths:sum() ^ 2 >= BOXES * (lengths ^ 2):sum() then
            break
        end
    end
    local _, unit = frame.levels(box)
    seen.length.unit, seen.events.unit = core.array.slice(unit, 1, #sites), core.array.slice(unit, #sites + 1, #arms)
    return seen
end

-- The samples of some patterns as one, in which each value has its pattern's `unit`.
local function joined(seen, which, unit_of)
    local values, weights, own_units, lost = {}, {}, {}, 0
    for i, pattern in ipairs(seen) do
        local own = pattern[which]
        values[i], weights[i], own_units[i], lost = own.value, own.weight, own.value * 0 + unit_of[i], lost + own.lost
    end
    return { value = join(values), weight = join(weights), unit = join(own_units), lost = lost }
end

-- The samples of the events and of the length, and what has their unit of length.
local function gather(X, source, name, options)
    if api.class_of(X) == "Pattern" then
        local seen = box_up(observe(X, grid.fine(X.network), source, name, options))
        return seen.events, seen.length, X.network
    end
    local R = replicates.of(X)
    local unit_of = R:_units()
    local seen = R:_each(function(Y) return observe(Y, grid.of_replicate(Y.network, #R), source, name, options) end)
    return joined(seen, "events", unit_of), joined(seen, "length", unit_of), R
end

-- Silverman's rule, but only half way to the quartiles: where most events crowd into one range, those leave the rest
-- ragged. For whole numbers it is no less than half a step, and it is never too fine for the lattice.
local function usual_bandwidth(events, span)
    local values = events.value
    local spread, quartiles = values:sd(), (values:quantile(0.75) - values:quantile(0.25)) / 1.34
    if quartiles > 0 and quartiles < spread then
        spread = math.sqrt(spread * quartiles)
    end
    local rule = 0.9 * spread * events.weight:sum() ^ -0.2
    local is_whole = values:map("floor"):_with("==", values):min() == 1
    return math.max(rule == rule and rule or 0, span / MOST_BANDWIDTHS, is_whole and 0.5 or 0)
end

-- The weight on each node, unit after unit.
local function on_lattice(values, nodes, nunits)
    local position = ((values.value - nodes[1]) / (nodes[2] - nodes[1])):_with("min", #nodes - 1)
    local below = position:map("floor"):_with("min", #nodes - 2)
    local cell, share = (values.unit - 1) * #nodes + below + 1, position - below
    local ncells = nunits * #nodes
    return sum_by(values.weight * (1 - share), cell, ncells) + sum_by(values.weight * share, cell + 1, ncells)
end

-- The band is that of a Poisson process, or where it is wider that of the variation between the units. It is symmetric
-- in the root of the intensity, whose variance does not depend on its mean.
local function band_at(x, events, length, bandwidth)
    local nodes = range(x[1], x[#x], NODES_TO_A_POINT * (#x - 1) + 1)
    local cell = range(0, #nodes * #x - 1, #nodes * #x)
    local apart = ((nodes:take(cell // #x + 1) - x:take(cell % #x + 1)) / bandwidth):map("abs")
    local kernel = (-apart ^ 2 / 2):map("exp")
    local nunits = math.tointeger(math.max(events.unit:max(), length.unit:max()))
    local lengths, all = on_lattice(length, nodes, nunits), range(1, 1, nunits)
    local found = core.pool.pool { top = product(on_lattice(events, nodes, nunits), kernel, #nodes),
        bottom = product(lengths, kernel, #nodes), nunits = nunits }
    lengths = product(all, lengths, nunits)
    local within = product(lengths, kernel, #nodes)
    local value = core.array.choose(product(lengths, apart:_with("<=", REACH), #nodes), found.value, 0 / 0)
    local one_event = product(lengths, kernel ^ 2, #nodes) / within ^ 2 -- the Poisson variance over the intensity
    local between = ratios.quantile((found.nunits - 1):_with("max", LEAST_FREEDOM))
        * (found.variance / (value + one_event)):map("sqrt")
    local margin = (NORMAL * one_event:map("sqrt")):_with("max", between) / 2
    return { value = value, lower = (value:map("sqrt") - margin):_with("max", 0) ^ 2,
        upper = ((value + one_event):map("sqrt") + margin) ^ 2 }
end

---Estimates the intensity as a smooth function of one covariate, such as the path distance from the soma, with a 95%
---band. That allows for clustering, by the variation between parts of the network, or between replicates.
---```lua
---local curve = lc.estimate.intensity_against(lc.data.chicago(), "y")
---print(curve)
---lc.plot(curve, "north.png")
---```
---@param X Pattern|replicates The events.
---@param covariate string|Field|function The name of an attribute or a coordinate, a field, or a function of a place.
---@param options? AgainstOptions
---@return Rows # The covariate, the `intensity` for a unit of length, and its `lower` and `upper`.
function estimate.intensity_against(X, covariate, options)
    local name = options.name or type(covariate) == "string" and covariate
        or api.class_of(covariate) and covariate.name ~= "value" and covariate.name or "covariate"
    local events, length, measured = gather(X, covariate, name, options)
    if #events.value == 0 or #length.value == 0 then
        report.fail("needs at least one event at which %s is known", name)
    elseif length.lost > 0 then
        report.warn("left out the %.2g%% of the length where %s is missing or infinite, with %s",
            100 * length.lost / (length.lost + length.weight:sum()), name,
            format.count(math.floor(events.lost + 0.5), "event"))
    end
    local low, high = core.array.limits(join { events.value, length.value })
    local nvalues = #frame.levels(length.value)
    if nvalues < FEWEST_VALUES then
        report.fail("%s takes just %s, too few for a curve; estimate.poisson gives the rate of each, if it is named in "
            .. "categorical", name, format.count(nvalues, "value"))
    end
    local bandwidth = options.bandwidth or usual_bandwidth(events, high - low)
    if bandwidth < (high - low) / MOST_BANDWIDTHS then
        report.fail("bandwidth must be at least %.3g, since %s runs from %s to %s; for a narrower one, take a part of "
            .. "the network", 1.01 * (high - low) / MOST_BANDWIDTHS, name, format.number(low), format.number(high))
    end
    local x = range(low, high, math.max(LEAST_POINTS, math.ceil(POINTS_TO_A_BANDWIDTH * (high - low) / bandwidth)))
    return rows.curve(name, x, "intensity", band_at(x, events, length, bandwidth), ("events per %s%s (bandwidth %s)")
        :format(units.singular(measured), options.exposure and " and exposure" or "", format.number(bandwidth, 3)))
end

return estimate
