-- The risk by period: the model of src/risk/drift.h, and the forecast that follows from it.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local atlas = require "lincox.network.atlas"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local model = require "lincox.risk.model"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"

local drift = {}

local slice, sum_by = core.array.slice, core.array.sum_by

local LEAST_FACTOR = 0.1 -- by which a part's share can fall; the model is linear in it
local IN_A_YEAR = { quarter = 4, month = 12, week = 52 }

-- Fits the events of the first n periods, given the `part` of each. The result is what is saved; see SavedDrift.
function drift.fit(P, part, periods, n, with_field)
    local within = periods.index:_with("<=", n):_which()
    local index = periods.index:take(within)
    local job = api.merge(model.scales(P), { nperiods = n, graph = with_field and P._layout.graph or nil,
        count = sum_by(1, part:take(within) + #P * (index - 1), #P * n) })
    local found = core.risk.drift(job)
    local lengths = slice(periods.edges, 2, n) - slice(periods.edges, 1, n)
    return api.merge(found, { period = periods.name, labels = table.move(periods.labels, 1, n, 1, {}),
        next_label = periods.labels[n + 1] or periods.next_label, start = slice(periods.edges, 1, n),
        events = sum_by(1, index, n), duration = slice(periods.covered, 1, n) * lengths / periods.days })
end

function drift.check(periods)
    if periods.n < 2 then
        report.fail("all the events fall in one %s, %s; choose a shorter period", periods.name, periods.labels[1])
    end
end

-- What to say of periods that hold no event, or of the search.
function drift.add_warnings(warnings, found)
    local empty = {}
    for _, k in ipairs(found.events:_with("==", 0):_which()) do
        table.insert(empty, found.labels[k])
    end
    if empty[1] then
        table.insert(warnings, ("no event falls in %s; if records are missing or a date is wrong, choose the events "
            .. "with "
            .. "X:during"):format(#empty > 3 and format.count(#empty, "period") .. ", from " .. empty[1] .. " on"
            or format.list(empty)))
    end
    if not found.settled then
        table.insert(warnings, "the search for the drift did not converge")
    end
end

-- Ways to foresee the events of period k in all, from the rates before it, each with how it is told.
local function rules(found)
    local rates, season = found.events / found.duration, IN_A_YEAR[found.period]
    local list = {
        { "as in the last one", function(k) return rates[k - 1] end },
        { "as on average", function(k)
            return slice(found.events, 1, k - 1):sum() / slice(found.duration, 1, k - 1):sum()
        end },
    }
    if season and #rates >= 2 * season then
        table.insert(list, { "as a year before", function(k) return rates[k - season] end })
    end
    return list, rates, #list > 2 and season + 1 or 2
end

-- The events of the next period in all, by the rule that would have done best so far, and that rule in words.
function drift.next_total(found)
    local list, rates, first = rules(found)
    local best, least = list[1], math.huge
    for _, rule in ipairs(list) do
        local missed = 0
        for k = first, #rates do
            missed = missed + found.duration[k] * (rates[k] - rule[2](k)) ^ 2
        end
        if missed < least then
            best, least = rule, missed
        end
    end
    if found.duration[#rates] < 0.5 then -- too little of the last period is known to go by it
        best = list[2]
    end
    return best[2](#rates + 1), best[1]
end

-- The expected events, given what lasts of Z in a period and the events of that in all.
local function spread(expected, z, total)
    local map = expected * (1 + z):_with("max", LEAST_FACTOR)
    return map * (total / map:sum())
end

function drift.forecast(found, expected)
    return spread(expected, found.next, (drift.next_total(found)))
end

-- The variance of the logarithm of a forecast, beyond that of the expected events.
function drift.log_variance(found)
    return (1 + found.next_variance / (1 + found.next):_with("max", 0.5) ^ 2):map("log")
end

function drift.maps(found, P, expected)
    local maps = {}
    for k = 1, #found.labels do
        local events = spread(expected, slice(found.by_period, (k - 1) * #P + 1, #P), found.events[k]
            / found.duration[k])
        maps[k] = (events / P.length):take(P._layout.pieces.part)
    end
    return atlas.new(api.merge(api.pick(found, { "labels", "start", "period" }),
        { sites = P._pieces, _values = core.array.join(maps) }))
end

-- The effect of each period: its rate over the mean of all, with an interval for the scatter of its count.
function drift.effects(found, level)
    local n, z = #found.labels, core.array.apply(core.array.from { (1 + level) / 2 }, "normal_quantile")[1]
    local usual = found.duration * found.events:sum() / found.duration:sum()
    local root = found.events:map("sqrt")
    local f = frame.add(frame.add(frame.new(), "period", frame.text(found.labels, n)), "events", found.events)
    frame.add(f, "ratio", found.events / usual)
    frame.add(f, "lower", (root - z / 2):_with("max", 0) ^ 2 / usual)
    frame.add(f, "upper", ((found.events + 1):map("sqrt") + z / 2) ^ 2 / usual)
    return rows.new(f, n, { _view = { kind = "effects" },
        heading = ("the rate in each %s over the mean, with %g%% intervals"):format(found.period, 100 * level) })
end

-- How many times higher a part's share is at the end than at the start, for a rise in Z; and the reverse.
function drift.ratio_of(rise)
    return (1 + rise / 2):_with("max", LEAST_FACTOR) / (1 - rise / 2):_with("max", LEAST_FACTOR)
end

function drift.rise_of(ratio)
    return 2 * (ratio - 1) / (ratio + 1)
end

function drift.describe(found, unit)
    local total, rule = drift.next_total(found)
    local moves = ("a part's share drifts by %.0f%% on its own"):format(100 * math.sqrt(found.own))
    if found.range then
        moves = ("%s, and with its neighbours over %s (sigma2 = %s)"):format(moves, format.length(found.range, unit),
            format.number(found.sigma2, 2))
    end
    return ("  by %s, from %s to %s: %s\n  the drift has a correlation of %.2f from one to the next; bursts that do "
        .. "not "
        .. "last add %.0f%%\n  forecast for %s: %s in all, %s"):format(found.period, found.labels[1],
        found.labels[#found.labels], moves, found.correlation, 100 * math.sqrt(found.burst), found.next_label,
        format.count(math.floor(total + 0.5), "event"), rule)
end

return drift
