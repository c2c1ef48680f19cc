-- The places that a risk fit picks out, as tables whose rows know their parts.
local core = require "lincox.core"
local api = require "lincox.internal.api"
local drift = require "lincox.risk.drift"
local format = require "lincox.internal.format"
local frame = require "lincox.internal.frame"
local report = require "lincox.internal.report"
local rows = require "lincox.rows"
local seeds = require "lincox.internal.seeds"
local units = require "lincox.network.units"

local places = {}

local sum_by, order = core.array.sum_by, core.array.order

local DRAWS = 1000
local MOST_NAMES = 3 -- of a hotspot or a corridor
local EVENTS_FOR_A_CHANGE = 10 -- with fewer, the normal approximation overstates how sure one is
local STRETCHES_IN_A_CORRIDOR = 4

-- Each measure of a part is scale * lambda - shift, for its mean count lambda.
local MEASURES = {}

function MEASURES.expected()
    return { title = "expected events" }
end

function MEASURES.excess(risk)
    return { title = "events in excess of the trend", shift = risk.trend }
end

function MEASURES.rate(risk)
    local exposure, per, unit = risk._posterior.exposure, units.of_rates(risk.network)
    return { title = ("expected events per %s and unit of exposure"):format(unit),
        scale = core.array.choose(exposure, per / exposure, 0) }
end

function MEASURES.weighted(risk)
    if not risk._severity then
        report.fail('by = "weighted" needs a fit with weights')
    end
    return { title = "expected weight of events", scale = risk._severity.mean,
        further_variance = risk._severity.log_variance }
end

local function drift_of(risk, what)
    return risk._drift or report.fail('%s needs a fit with the option period, such as period = "year"', what)
end

function MEASURES.forecast(risk)
    local found = drift_of(risk, 'by = "forecast"')
    return { title = "events forecast for " .. found.next_label, further_variance = drift.log_variance(found),
        scale = core.array.choose(risk.expected, risk.forecast / risk.expected, 0) }
end

local function measure_of(risk, name)
    name = name or (risk._severity and "weighted" or "expected")
    local zeros = risk.expected * 0
    local measure = api.merge({ name = name, scale = zeros + 1, shift = zeros }, MEASURES[name](risk))
    measure.value = measure.scale * risk.expected - measure.shift
    measure.posterior = api.merge(risk._posterior, { further_variance = measure.further_variance })
    return measure
end

local function quantile(measure, parts, probability)
    local posterior = api.merge(measure.posterior)
    for _, name in ipairs { "count", "exposure", "group", "log_rate", "variance", "further_variance" } do
        posterior[name] = posterior[name] and posterior[name]:take(parts)
    end
    return measure.scale:take(parts) * core.risk.quantile(posterior, probability) - measure.shift:take(parts)
end

local function as_rows(risk, f, parts, heading)
    return rows.new(f, #parts, { parts = parts, heading = heading,
        _view = { kind = "parts", partition = risk.partition } })
end

local function of_kind(P, kind)
    local is_junction = P.degree:_with("min", 1)
    if kind == "junction" then
        return is_junction
    elseif kind == "stretch" then
        return 1 - is_junction
    end
    return is_junction * 0 + 1
end

function places.rank(risk, options)
    local P, measure, seed = risk.partition, measure_of(risk, options.by), seeds.take(options.seed)
    local takes_part = of_kind(P, options.kind)
    local entrants = takes_part:_which()
    local n = math.min(options.n or 20, #entrants)
    local top = entrants:take(core.array.slice(order(-measure.value:take(entrants)), 1, n))

    local f = frame.extend(frame.add(frame.new(), "rank", core.array.range(1, n, n)), P:_identities(top, risk._names))
    frame.add(f, "events", risk.count:take(top))
    frame.add(f, "trend", risk.trend:take(top))
    frame.add(f, "expected", risk.expected:take(top))
    if not f.columns[measure.name] then
        frame.add(f, measure.name, measure.value:take(top))
    end
    frame.add(f, "lower", quantile(measure, top, (1 - risk.level) / 2))
    frame.add(f, "upper", quantile(measure, top, (1 + risk.level) / 2))
    local contest = { scale = measure.scale, shift = measure.shift, takes_part = takes_part, nwinners = n,
        ndraws = DRAWS, graph = risk.parameters.range and P._layout.graph }
    frame.add(f, "probability", core.risk.contest(measure.posterior, contest, seed):take(top))
    local parts = {}
    for k, part in ipairs(top) do
        parts[k] = core.array.from { part }
    end
    return as_rows(risk, frame.extend(f, P:_whereabouts(top)), parts,
        ("the top %d by %s, with %g%% intervals and the probability of truly being among them (seed %d)")
            :format(n, measure.title, 100 * risk.level, seed))
end

-- The streets that hold most of the value in these parts; a junction's own name serves only if there is no other.
local function name_of(names, parts, value, njunctions)
    local totals, found = {}, {}
    for _, part in ipairs(parts) do
        local name = names[part]
        if name ~= nil and (part > njunctions or parts[#parts] <= njunctions) then
            if not totals[name] then
                table.insert(found, name)
            end
            totals[name] = (totals[name] or 0) + value[part]
        end
    end
    table.sort(found, function(a, b)
        return totals[a] > totals[b] or (totals[a] == totals[b] and tostring(a) < tostring(b))
    end)
    for k, name in ipairs(found) do
        found[k] = tostring(name)
    end
    if found[1] then
        return table.concat(found, ", ", 1, math.min(#found, MOST_NAMES)) .. (#found > MOST_NAMES and ", ..." or "")
    end
end

-- A frame with a row for each set, by falling value, and the list of each one's parts; `set` is as C gives it.
-- Also gives functions for each set's `total` of an array by part, and its `best` part by one.
local function of_sets(risk, set, value)
    local P, members = risk.partition, set:_which()
    local own = set:take(members)
    local function total(by_part) return sum_by(by_part:take(members), own, #P) end
    local firsts = sum_by(1, own, #P):_which()
    firsts = firsts:take(order(-total(value):take(firsts)))

    local lists, parts, names, set_names = {}, {}, {}, {}
    local member_names = P:_identities(members, risk._names).columns.name
    for k, part in ipairs(members) do
        lists[own[k]] = lists[own[k]] or {}
        table.insert(lists[own[k]], part)
        names[part] = member_names and frame.value(member_names, k)
    end
    for k, first in ipairs(firsts) do
        parts[k], set_names[k] = core.array.from(lists[first]), name_of(names, lists[first], value, P.njunctions)
    end

    local f = frame.add(frame.new(), "rank", core.array.range(1, #firsts, #firsts))
    if member_names then
        frame.add(f, "name", frame.text(set_names, #firsts))
    end
    for _, column in ipairs { { "junctions", P.degree:_with("min", 1) }, { "length", P.length },
        { "events", risk.count }, { "trend", risk.trend }, { "expected", risk.expected } } do
        frame.add(f, column[1], total(column[2]):take(firsts))
    end
    local by_set = {}
    function by_set.total(by_part)
        return total(by_part):take(firsts)
    end
    function by_set.best(by_part)
        return members:take(core.array.best_by(by_part:take(members), own, #P):take(firsts))
    end
    return f, parts, by_set
end

local function percent(share)
    return format.number(100 * share, 3) .. "%"
end

function places.hotspots(risk, options)
    local P, ratio, fdr = risk.partition, options.ratio or 2, options.fdr or 0.1
    local probability = core.risk.exceedance(risk._posterior, ratio * risk.trend)
    local set = core.risk.hotspots(P._layout.graph, { probability = probability, fdr = fdr })
    local f, parts, by_set = of_sets(risk, set, risk.expected - risk.trend)
    frame.add(f, "ratio", f.columns.expected / f.columns.trend)
    frame.add(f, "probability", probability:take(by_set.best(probability)))
    frame.extend(f, P:_whereabouts(by_set.best(risk.expected - risk.trend)))
    local heading = ("%s with over %g times the trend, at a false discovery rate of %s: %s of the length"):format(
        format.count(#parts, "hotspot"), ratio, percent(fdr), percent(f.columns.length:sum() / P.network.length))
    return as_rows(risk, f, parts, heading)
end

function places.changes(risk, options)
    local P, found, ratio, fdr = risk.partition, drift_of(risk, "that"), options.ratio or 1.2, options.fdr or 0.1
    if ratio < 1 then
        report.fail("ratio must be at least 1, and serves for both directions; got %g", ratio)
    end
    local function beyond(sign)
        local z = (sign * found.rise - drift.rise_of(ratio)) / found.rise_variance:map("sqrt")
        local probability = core.array.apply(z, "normal_cdf")
        return core.risk.hotspots(P._layout.graph, { probability = probability, fdr = fdr }), probability
    end
    local worse, of_worse = beyond(1)
    local better, of_better = beyond(-1)
    local gained, probability = risk.expected * found.rise, of_worse:_with("max", of_better)
    local set = core.array.choose(of_worse:_with("<", of_better), better, worse)
    local held = core.array.slice(sum_by(risk.count, set + 1, #P + 1), 2, #P)
    set = set * core.array.combine(EVENTS_FOR_A_CHANGE, "<=", held:_take_or(set, 0))
    local f, parts, by_set = of_sets(risk, set, gained:map("abs"))
    local rise = by_set.total(gained) / f.columns.expected
    frame.add(f, "direction", { codes = 1 + rise:_with("<", 0), levels = { "worse", "better" } })
    frame.add(f, "change", drift.ratio_of(rise))
    frame.add(f, "forecast", by_set.total(risk.forecast))
    frame.add(f, "probability", probability:take(by_set.best(probability)))
    frame.extend(f, P:_whereabouts(by_set.best(gained:map("abs"))))
    return as_rows(risk, f, parts, ("%s whose share of the events has changed by over %g times from %s to %s, at a "
        .. "false "
        .. "discovery rate of %s"):format(format.count(#parts, "place"), ratio, found.labels[1],
        found.labels[#found.labels], percent(fdr)))
end

function places.corridors(risk, options)
    local P, measure = risk.partition, measure_of(risk, options.by)
    local budget = (options.share or 0.05) * P.network.length
    local least = options.length or STRETCHES_IN_A_CORRIDOR * (P.settings.length or 0)
    local set = core.risk.corridors(P._layout.graph, { value = measure.value, length = P.length,
        budget = budget * (1 + 1e-9), least_length = math.min(least, budget / 2) * (1 - 1e-9) })
    local f, parts, by_set = of_sets(risk, set, measure.value)
    local held = ("%s of the expected events"):format(percent(f.columns.expected:sum() / risk.expected:sum()))
    if not f.columns[measure.name] then
        frame.add(f, measure.name, by_set.total(measure.value))
        held = ("%s of the %s"):format(percent(f.columns[measure.name]:sum() / measure.value:sum()), measure.title)
    end
    frame.extend(f, P:_whereabouts(by_set.best(measure.value)))
    return as_rows(risk, f, parts, ("%s: %s of the length holds %s, and held %s of the past events"):format(
        format.count(#parts, "corridor"), percent(f.columns.length:sum() / P.network.length), held,
        percent(f.columns.events:sum() / risk.count:sum())))
end

return places
