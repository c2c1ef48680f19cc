-- Divides events into those that maps are made from and those that they are scored on.
--
-- A split has the positions of the events that are `known` and of those `held_out`. One by period also has the
-- `periods`, of which the first `nknown` are known.
local core = require "lincox.core"
local calendar = require "lincox.time.calendar"
local filters = require "lincox.internal.filters"
local format = require "lincox.internal.format"
local periods = require "lincox.time.periods"
local report = require "lincox.internal.report"
local seeds = require "lincox.internal.seeds"

local splits = {}

local DEFAULT_FOLDS = 5
local FEW_HELD_OUT = 50
local LEAST_KNOWN = 2 -- periods, from which a drift can be fitted

local function is_date(option)
    return type(option) == "string" or type(option) == "number"
end

function splits.is_by_date(options)
    return options.period or is_date(options.before)
end

local function of_held_out(is_held_out)
    return { known = (1 - is_held_out):_which(), held_out = is_held_out:_which() }
end

local function once(X, before)
    local past = is_date(before) and X:_clock():_with("<", (calendar.parse(before, "before", X:_clock()))):_which()
        or filters.rows(X._marks, #X, before, X:_items(), "mark")
    if #past == 0 or #past == #X then
        report.fail("before holds for %s of %s, and must leave some on each side", format.number(#past),
            format.count(#X, "event"))
    end
    return { of_held_out(1 - core.array.sum_by(1, past, #X)) }, "maps from " .. format.count(#past, "event")
end

local function at_random(X, folds, seed)
    if folds < 2 or folds > #X then
        report.fail("folds must be from 2 to the number of events, %d; got %d", #X, folds)
    end
    local fold, list = core.array.random("order", seed, 1, #X) % folds, {}
    for k = 1, folds do
        list[k] = of_held_out(fold:_with("==", k - 1))
    end
    return list, ("%d folds, seed %d"):format(folds, seed)
end

local function rolling(X, options)
    local cut = periods.of(X:_clock(), options.period, core.limits.periods)
    local first, list = cut.n + 1 - (options.folds or 1), {}
    if options.before and not is_date(options.before) then
        report.fail("with period, before must be a date")
    elseif options.before then
        first = #cut.edges:_with("<", (calendar.parse(options.before, "before", X:_clock()))):_which() + 1
    end
    if first <= LEAST_KNOWN or first > cut.n then
        report.fail("a forecast needs %d periods before the first that is held out, and one to hold out; there are "
            .. "%d in "
            .. "all, from %s to %s", LEAST_KNOWN, cut.n, cut.labels[1], cut.labels[cut.n])
    end
    local nlater = #X - cut.index:_with("<", first):sum()
    if nlater < FEW_HELD_OUT then
        report.warn("with only %s held out, the scores and their errors say little; hold out more periods, with folds",
            format.count(nlater, "event"))
    end
    for k = first, cut.n do
        local held_out = cut.index:_with("==", k):_which()
        if #held_out > 0 then
            table.insert(list, { known = cut.index:_with("<", k):_which(), held_out = held_out, periods = cut,
                nknown = k - 1 })
        end
    end
    return list, (first == cut.n and "%s, from all before it" or "%s to %s, each from all before it")
        :format(cut.labels[first], cut.labels[cut.n])
end

-- The list of splits that the options of estimate.validate ask for, and that in words.
function splits.of(X, options)
    if options.before and options.folds then
        report.fail("give before or folds, not both")
    elseif options.period then
        return rolling(X, options)
    elseif options.before then
        return once(X, options.before)
    end
    return at_random(X, options.folds or DEFAULT_FOLDS, seeds.take(options.seed))
end

return splits
