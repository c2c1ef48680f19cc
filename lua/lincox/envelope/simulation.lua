-- The summaries of the data, and of the simulations of a null hypothesis.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local contract = require "lincox.internal.contract"
local format = require "lincox.internal.format"
local intensity = require "lincox.model.intensity"
local monte_carlo = require "lincox.internal.monte_carlo"
local plan = require "lincox.summary.plan"
local rank = require "lincox.envelope.rank"
local report = require "lincox.internal.report"
local ties = require "lincox.network.ties"

local simulation = {}

-- The summaries that an option asks for, and the names of those that are built in.
function simulation.split(option)
    local all, built_in, seen = type(option) == "table" and option or { option }, {}, {}
    for _, summary in ipairs(all) do
        if seen[summary] then
            report.fail("summary names %s twice", contract.describe(summary))
        end
        seen[summary], built_in[#built_in + 1] = true, type(summary) == "string" and summary or nil
    end
    if #all == 0 then
        report.fail("summary must name at least one function")
    end
    return all, built_in
end

function simulation.require_cross_type(option)
    for _, summary in ipairs((select(2, simulation.split(option)))) do
        if summary ~= "k" and summary ~= "pcf" then
            report.fail("only K and the pair correlation are cross-type; leave out to for %q", summary)
        end
    end
end

-- The rows of a summary in Lua, one after another, and its distances.
local function lua_curves(summary, X, draw, nsim, r)
    local rows, own_r = {}, nil
    for i = 0, nsim do
        local values, distances = rank.values_of(summary(i == 0 and X or draw(i), r))
        rows[i + 1], own_r = values, own_r or distances
        if #rows[i + 1] ~= #rows[1] or #rows[1] == 0 then
            report.fail("a summary gave %d values for the data and %d for simulation %d", #rows[1], #rows[i + 1], i)
        end
        core.runtime.progress("simulating", i / nsim)
    end
    local n = #rows[1]
    return core.array.join(rows), own_r or n == #r and r or core.array.range(1, n, n)
end

-- Fixed places have a constant intensity, if the events are reweighted.
local function fixed_events(Y, is_reweighted)
    return { places = Y._places, rho = is_reweighted and Y.tp * 0 + #Y / Y.network.length or nil }
end

-- `null` has the `seed`, the C `simulator`, `draw(i)` and `data` for summaries in Lua, and for those in C
-- the pattern `points`, perhaps `others` or `fixed` places, and perhaps `rho`. Gives the curves, their layout and the
-- state of rank.test.
function simulation.curves(null, options)
    local nsim, X = options.nsim or 999, null.points
    local all, built_in = simulation.split(options.summary)
    monte_carlo.check(options, nsim)
    local to = null.others or null.fixed
    local settings = plan.make(X, built_in, api.merge(options, { intensity = null.rho or false, to = to,
        to_intensity = null.fixed and #to / X.network.length, npatterns = nsim + 1,
        counts_coincident = null.fixed ~= nil }))
    local r, from_c = settings.r, nil
    if #built_in > 0 then
        local notes
        from_c, notes = core.envelope.curves({ plan = settings.handle, simulator = null.simulator, nsim = nsim,
            points = X._places, others = null.others and null.others._places,
            fixed = null.fixed and fixed_events(to, null.rho),
            rho = null.rho and intensity.spec(null.rho) or nil }, null.seed)
        if null.fixed and notes.coincident > 0 then
            report.note("%s exactly at the places, where a model has none. If both were merely moved to the junctions, "
                .. "that alone can reject it", format.count(notes.coincident, "event lies", "events lie"))
            notes.coincident = 0
        end
        if settings.has_pairs then
            plan.warn(X, r[#r], notes, to, options.cost)
        elseif null.data == X and ties.stacked(X) > 0 then
            report.warn("some events coincide, which alone can reject a model by G or J; X:unique drops repeated "
                .. "records, and estimate.risk is the model for stacked ones")
        end
    end

    local blocks, distances, layout, taken = {}, {}, {}, 0
    for k, summary in ipairs(all) do
        if type(summary) == "function" then
            blocks[k], distances[k] = lua_curves(summary, null.data, null.draw, nsim, r)
        else
            blocks[k], distances[k], taken = core.array.columns(from_c, taken + 1, #r), r, taken + #r
        end
        layout[k] = { name = type(summary) == "string" and summary or "summary" .. k, n = #distances[k] }
    end
    return core.array.join(blocks, nsim + 1), layout,
        { r = core.array.join(distances), seed = null.seed, metric = settings.metric, cost = settings.cost,
            unit = settings.unit }
end

return simulation
